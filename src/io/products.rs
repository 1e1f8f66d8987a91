//! The products that the files name, between the tables and the network.

use rustc_hash::FxHashMap;

use crate::data::network::Product;

/// In the order of their first mention.
#[derive(Default)]
pub(super) struct Products {
    pub list: Vec<Product>,
    index: FxHashMap<String, usize>,
}

impl Products {
    pub fn position(&self, name: &str) -> Option<usize> {
        self.index.get(name).copied()
    }

    /// The product with this name, which is added if it is new.
    pub fn named(&mut self, name: &str) -> &mut Product {
        let position = self.position(name).unwrap_or_else(|| {
            self.index.insert(name.into(), self.list.len());
            self.list.push(Product::new(name));
            self.list.len() - 1
        });
        &mut self.list[position]
    }
}
