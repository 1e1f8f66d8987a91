//! The supplies that the user names beside the files, and that replace theirs.

use rustc_hash::FxHashSet;

use super::draft::Draft;
use super::lookup::{NodeIndex, clean};
use super::notes::Notes;
use super::options::ReadOptions;
use crate::data::network::names::{list, quote};
use crate::data::network::{Product, validity};
use crate::error::Error;

impl Draft {
    pub fn set_named_supplies(&mut self, options: &ReadOptions, notes: &mut Notes) -> Result<(), Error> {
        let supplies = self.named_supplies(&options.supply)?;
        self.stated_zero.extend(supplies.iter().filter(|supply| supply.1 == 0.0).map(|supply| supply.0));
        self.clear_products_at(&supplies, notes)?;
        self.set_supplies(supplies, "--supply", notes);
        Ok(())
    }

    /// A named supply replaces what every product ships and receives at its node. Only 0 says what each then does.
    fn clear_products_at(&mut self, supplies: &[(usize, f64)], notes: &mut Notes) -> Result<(), Error> {
        let is_single = matches!(&self.products.list[..], [only] if only.trips.is_empty());
        let has_amounts =
            |product: &Product| !(product.supplies.is_empty() && product.rules.is_empty() && product.trips.is_empty());
        if supplies.is_empty() || !self.products.list.iter().any(has_amounts) {
            return Ok(());
        } else if let Some(&(node, _)) = supplies.iter().find(|supply| supply.1 != 0.0 && !is_single) {
            let name = quote(&self.network.node_name(node));
            let cause = format!(
                "the amount for {name} names no product or trip; change its row in the table. Only 0 holds for all"
            );
            return Err(Error::setting("supply", cause));
        }
        let named: FxHashSet<usize> = supplies.iter().map(|supply| supply.0).collect();
        self.products.list.iter_mut().for_each(|product| product.close(&named));
        let nodes = list(supplies.iter().map(|supply| self.network.node_name(supply.0)));
        notes.push(format!("--supply replaces what every product ships and receives at {nodes}."));
        Ok(())
    }

    fn named_supplies(&self, named: &[(String, f64)]) -> Result<Vec<(usize, f64)>, Error> {
        if named.is_empty() {
            return Ok(Vec::new());
        }
        let mut index = NodeIndex::new(&self.network);
        let parted = self.aliases.iter().filter(|alias| alias.kind.is_none());
        parted.for_each(|alias| index.add_alias(&alias.name, alias.node));
        let mut seen = vec![false; self.network.node_count()];
        let resolve = |(name, amount): &(String, f64)| {
            let node = index.get(&clean(name)).ok_or_else(|| index.unknown(name))?;
            if std::mem::replace(&mut seen[node], true) {
                return Err(format!("node {} is given twice", quote(name)));
            }
            let amount = validity::amount(*amount, "supply")?;
            // A name that is two nodes stands for both.
            Ok(match self.receivers.get(&node).filter(|_| self.network.node_name(node) != clean(name)) {
                Some(&receiver) => vec![(node, amount.max(0.0)), (receiver, amount.min(0.0))],
                None => vec![(node, amount)],
            })
        };
        let supplies: Result<Vec<_>, String> = named.iter().map(resolve).collect();
        Ok(supplies.map_err(|cause| Error::setting("supply", cause))?.concat())
    }
}
