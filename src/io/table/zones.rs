//! The zones that a node table gives its nodes, and that trips may run between, as in GMNS.

use rustc_hash::FxHashMap;

use super::roles::{among, says};
use super::sheet::Sheet;
use crate::data::network::names::{self, quote};

/// By zone: its nodes, each with whether it is marked as a centroid.
#[derive(Default)]
pub(in crate::io) struct Zones(FxHashMap<String, Vec<(usize, bool)>>);

/// A data frame writes whole numbers with a point where some cells of their column are empty.
fn id(cell: &str) -> &str {
    cell.strip_suffix(".0").unwrap_or(cell)
}

pub(super) fn is_centroid(sheet: &Sheet, row: usize) -> bool {
    sheet.headers.iter().zip(sheet.grid.cells(row)).any(|(header, cell)| {
        cell.eq_ignore_ascii_case("centroid") || (among("1 10 true yes", &names::key(cell)) && says(header, "centroid"))
    })
}

impl Zones {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn add(&mut self, zone: &str, node: usize, is_centroid: bool) {
        if !zone.is_empty() {
            let nodes = self.0.entry(id(zone).into()).or_default();
            nodes.extend(nodes.last().is_none_or(|last| last.0 != node).then_some((node, is_centroid)));
        }
    }

    /// The node at which a zone's trips start and end.
    pub fn node(&self, zone: &str) -> Result<usize, String> {
        let nodes = self.0.get(id(zone)).ok_or_else(|| format!("no node is in zone {}", quote(zone)))?;
        let centroids: Vec<_> = nodes.iter().filter(|node| node.1 || nodes.len() == 1).collect();
        match centroids[..] {
            [only] => Ok(only.0),
            _ => Err(format!(
                "zone {} has {} nodes, and its trips need one; give one of them the node_type centroid, or leave the \
                 others' zone empty",
                quote(zone),
                nodes.len()
            )),
        }
    }
}
