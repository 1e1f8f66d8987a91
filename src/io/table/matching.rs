//! Which arc each row of a flow table means.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::roles::LABEL;
use super::sheet::Sheet;
use crate::data::network::Network;
use crate::data::network::names::quote;
use crate::error::Error;
use crate::io::lookup::{NodeIndex, clean};
use crate::io::notes::Notes;
use crate::io::write::cell::unguarded;

pub(super) struct Matcher<'a> {
    network: &'a Network,
    sheet: &'a Sheet<'a>,
    /// The grid's row and the ends that it names, for each data row.
    rows: Vec<(u32, [u32; 2])>,
    /// The node that each node's name finds, which differs only where two names look the same.
    alias: Vec<u32>,
}

impl<'a> Matcher<'a> {
    pub fn new(network: &'a Network, sheet: &'a Sheet<'a>, columns: [usize; 2]) -> Result<Self, Error> {
        let index = NodeIndex::new(network);
        let mut rows = Vec::with_capacity(sheet.row_count());
        sheet.each_row(|row| {
            let [from, to] = columns.map(|column| {
                let name = sheet.grid.cell(row, column);
                let node = index.get(&plain(name)).or_else(|| index.get(name));
                node.ok_or_else(|| sheet.name(row, column).map_or_else(|fault| fault, |name| index.unknown(name)))
            });
            rows.push((row as u32, [from? as u32, to? as u32]));
            Ok(())
        })?;
        let alias =
            network.names.iter().zip(0..).map(|(name, own)| index.get(&clean(name)).map_or(own, |node| node as u32));
        Ok(Self { network, sheet, rows, alias: alias.collect() })
    }

    /// The ends that the rows name.
    pub fn pairs(&self) -> impl Iterator<Item = (usize, usize)> {
        self.rows.iter().map(|&(_, [from, to])| (from as usize, to as usize))
    }

    /// The same rows, for the same network with more of its arcs held.
    pub fn on(self, network: &'a Network) -> Self {
        Self { network, ..self }
    }

    fn ends(&self, arc: usize) -> [u32; 2] {
        [self.network.tail[arc], self.network.head[arc]]
            .map(|node| self.alias.get(node as usize).copied().unwrap_or(node))
    }

    fn label(&self, arc: usize) -> Cow<'a, str> {
        lower_case(clean(self.network.arc_label(arc).unwrap_or_default()))
    }

    /// Each row's arc, if the column numbers arcs with the rows' ends, none twice in a group. If not, it holds
    /// the planner's own ids or the numbers of another version of the network.
    pub fn by_number(&self, column: usize, groups: &[u32]) -> Option<Vec<u32>> {
        let (network, own, mut seen) = (self.network, self.network.own_arc_count(), FxHashSet::default());
        let held: FxHashMap<u64, usize> =
            (own..network.arc_count()).map(|arc| (network.arc_number(arc), arc)).collect();
        // An edit to a rate card renumbers its lanes, and lanes of two modes have the same ends.
        let label = if network.lists_all_arcs() { None } else { self.label_column() };
        let arc = |(&(row, ends), &group): (&(u32, [u32; 2]), &u32)| {
            let cell = |column| self.sheet.grid.cell(row as usize, column);
            let number = cell(column).parse::<u64>().ok().filter(|&number| number > 0)?;
            let arc = if number <= own as u64 { number as usize - 1 } else { *held.get(&number)? };
            let has_label = label.is_none_or(|column| lower_case(plain(cell(column))) == self.label(arc));
            (has_label && seen.insert((group, arc as u32)) && self.ends(arc) == ends).then_some(arc as u32)
        };
        self.rows.iter().zip(groups).map(arc).collect()
    }

    /// The column that holds the network's arc labels, if one does.
    pub fn label_column(&self) -> Option<usize> {
        let named = self.sheet.named_column(LABEL).ok().flatten().flatten();
        named.into_iter().chain(LABEL.ranked(&self.sheet.headers)).find(|&column| self.has_labels(column))
    }

    /// For each row, the arcs with its ends, and with its label if it has one.
    pub fn candidates(&self, label: Option<usize>) -> impl Iterator<Item = Vec<usize>> {
        let mut by_ends: FxHashMap<[u32; 2], Vec<usize>> = FxHashMap::default();
        (0..self.network.arc_count()).for_each(|arc| by_ends.entry(self.ends(arc)).or_default().push(arc));
        self.rows.iter().map(move |&(row, ends)| {
            let wanted = lower_case(plain(label.map_or("", |column| self.sheet.grid.cell(row as usize, column))));
            let mut arcs = by_ends.get(&ends).cloned().unwrap_or_default();
            if !wanted.is_empty() || (label.is_some() && arcs.iter().any(|&arc| self.label(arc).is_empty())) {
                arcs.retain(|&arc| self.label(arc) == wanted);
            }
            arcs
        })
    }

    fn has_labels(&self, column: usize) -> bool {
        let arcs = if self.network.labels.is_empty() { 0 } else { self.network.arc_count() };
        let labels: FxHashSet<_> = (0..arcs).map(|arc| self.label(arc)).filter(|label| !label.is_empty()).collect();
        self.sheet.rows().any(|row| labels.contains(&lower_case(plain(self.sheet.grid.cell(row, column)))))
    }

    /// Each row's arc by its ends and any label. Rows and arcs that agree in those pair up in order.
    pub fn by_ends(&self, label: Option<usize>, flows: &[f64], notes: &mut Notes) -> Result<Vec<u32>, Error> {
        let grid = self.sheet.grid;
        let arc_key = |arc: u32| (self.ends(arc as usize), label.map(|_| self.label(arc as usize)));
        let row_key = |at: u32| {
            let (row, ends) = self.rows[at as usize];
            (ends, label.map(|column| lower_case(plain(grid.cell(row as usize, column)))))
        };
        let mut arcs: Vec<u32> = (0..self.network.arc_count() as u32).collect();
        arcs.sort_by_key(|&arc| (arc_key(arc), self.network.arc_number(arc as usize)));
        self.sheet.options.control.check().map_err(Error::Stopped)?;
        let mut order: Vec<u32> = (0..self.rows.len() as u32).collect();
        order.sort_by_key(|&at| row_key(at));
        self.sheet.options.control.check().map_err(Error::Stopped)?;

        let mut matched = vec![0; order.len()];
        let (mut rest, mut paired_in_order) = (&arcs[..], false);
        for group in order.chunk_by(|&one, &other| row_key(one) == row_key(other)) {
            let key = row_key(group[0]);
            rest = &rest[rest.iter().take_while(|&&arc| arc_key(arc) < key).count()..];
            let parallel = rest.iter().take_while(|&&arc| arc_key(arc) == key).count();
            let row = |at: u32| self.rows[at as usize].0 as usize;
            let route = || {
                let [from, to] = key.0.map(|node| quote(&self.network.node_name(node as usize)));
                let label =
                    key.1.as_ref().map_or_else(String::new, |label| format!(" with the label {}", quote(label)));
                format!("from {from} to {to}{label}")
            };
            if parallel == 0 {
                return Err(grid.fault(row(group[0]), format!("the network has no arc {}", route())));
            } else if let Some(&extra) = group.get(parallel) {
                let first = grid.line(row(group[0]));
                return Err(grid.fault(row(extra), format!("the flow {} is repeated from line {first}", route())));
            } else if group.len() < parallel && group.iter().any(|&at| flows[at as usize] != 0.0) {
                let remedy = match label.is_none() && !self.network.lists_all_arcs() && !self.network.labels.is_empty()
                {
                    true => "add a mode column that tells them apart",
                    false => "give each a row, in the network's order, or add an arc column with their numbers from 1",
                };
                return Err(grid.fault(row(group[0]), format!("the network has {parallel} arcs {}; {remedy}", route())));
            }
            paired_in_order |= group.len() > 1;
            for (&at, &arc) in group.iter().zip(rest) {
                matched[at as usize] = arc;
            }
        }
        if paired_in_order {
            notes.push(format!("{}: the rows of parallel arcs are taken in the network's order.", grid.title()));
        }
        Ok(matched)
    }
}

/// A cell as it was before it was made safe for a spreadsheet.
pub(super) fn plain(cell: &str) -> Cow<'_, str> {
    clean(unguarded(cell))
}

fn lower_case(text: Cow<'_, str>) -> Cow<'_, str> {
    if text.chars().any(char::is_uppercase) { text.to_lowercase().into() } else { text }
}
