//! Arc labels in one buffer, since a string each would take more room than the arcs.

/// An optional text for each arc. It takes no room while no arc has one.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Labels {
    text: String,
    /// Where each arc's label ends in `text`, up to the last arc that has one.
    ends: Vec<usize>,
}

impl Labels {
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    pub fn bytes(&self) -> usize {
        self.text.capacity() + self.ends.capacity() * size_of::<usize>()
    }

    pub fn get(&self, arc: usize) -> Option<&str> {
        let end = *self.ends.get(arc)?;
        Some(&self.text[self.start(arc)..end]).filter(|label| !label.is_empty())
    }

    /// Labels an arc, and drops the labels of any later ones. An empty label is none.
    pub fn set_last(&mut self, arc: usize, label: &str) {
        if arc < self.ends.len() {
            self.text.truncate(self.start(arc));
            self.ends.truncate(arc);
        }
        if !label.is_empty() {
            self.ends.resize(arc, self.text.len());
            self.text.push_str(label);
            self.ends.push(self.text.len());
        }
    }

    /// Without room for more.
    pub fn shrunk(mut self) -> Self {
        self.text.shrink_to_fit();
        self.ends.shrink_to_fit();
        self
    }

    fn start(&self, arc: usize) -> usize {
        arc.checked_sub(1).map_or(0, |previous| self.ends[previous])
    }
}

impl<S: AsRef<str>> FromIterator<S> for Labels {
    fn from_iter<I: IntoIterator<Item = S>>(texts: I) -> Self {
        let mut labels = Self::default();
        for (arc, text) in texts.into_iter().enumerate() {
            labels.set_last(arc, text.as_ref());
        }
        labels.shrunk()
    }
}
