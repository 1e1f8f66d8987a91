//! Node names in one buffer, since a string each would take several times their text.

use std::ops::Index;

use super::Labels;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct NodeNames {
    texts: Labels,
    len: usize,
}

impl NodeNames {
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub fn bytes(&self) -> usize {
        self.texts.bytes()
    }

    pub fn get(&self, node: usize) -> Option<&str> {
        (node < self.len).then(|| self.texts.get(node).unwrap_or_default())
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &str> + ExactSizeIterator + Clone {
        (0..self.len).map(|node| &self[node])
    }
}

impl Index<usize> for NodeNames {
    type Output = str;

    fn index(&self, node: usize) -> &str {
        self.get(node).expect("the node has a name")
    }
}

impl From<Vec<String>> for NodeNames {
    fn from(names: Vec<String>) -> Self {
        Self { len: names.len(), texts: names.into_iter().collect() }
    }
}
