//! The arcs of a streamed table, collected row by row whatever its format.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::Plan;
use crate::data::network::{Labels, validity};
use crate::error::Error;
use crate::io::arc_list::Arcs;
use crate::io::draft::Draft;
use crate::io::limits;
use crate::io::lookup::clean;
use crate::io::options::ReadOptions;
use crate::io::table::comments;
use crate::io::table::failure::is_failure;
use crate::io::text::lines::Fault;
use crate::io::text::number::{self, Mark};

/// The cells of one row.
pub(super) trait Row {
    fn text(&mut self, column: usize) -> &str;

    /// The cell's value, if it is stored as a number.
    fn stored_number(&self, column: usize) -> Option<f64>;
}

/// The fault that leaves a table to the reader of whole tables.
pub(super) fn unusual() -> Fault {
    "the row is not plain".into()
}

pub(super) struct Collector<'a> {
    plan: &'a Plan,
    options: &'a ReadOptions,
    arcs: Arcs,
    nodes: Nodes,
    labels: Labels,
}

impl<'a> Collector<'a> {
    pub fn new(plan: &'a Plan, options: &'a ReadOptions) -> Self {
        Self { plan, options, arcs: Arcs::default(), nodes: Nodes::default(), labels: Labels::default() }
    }

    #[inline(always)]
    pub fn push(&mut self, row: &mut impl Row) -> Result<(), Fault> {
        let (plan, columns, arcs) = (self.plan, &self.plan.columns, &mut self.arcs);
        let from = self.nodes.number(row.text(columns.ends[0])).ok_or_else(unusual)?;
        let to = self.nodes.number(row.text(columns.ends[1])).ok_or_else(unusual)?;
        let lower = columns.lower.map_or(Ok(0.0), |column| value(row, column, plan, 0.0))?;
        let capacity = columns.capacity.map_or(Ok(f64::INFINITY), |column| value(row, column, plan, f64::INFINITY))?;
        if lower == -1.0 {
            return Err(unusual());
        }
        let capacity = if capacity == -1.0 && lower >= 0.0 { f64::INFINITY } else { capacity };
        if let Some(column) = columns.label {
            let label = clean(row.text(column));
            if is_failure(&label) || comments::is_plainly_comment(&label, true) {
                return Err(unusual());
            }
            self.labels.set_last(arcs.len(), &label);
        }
        arcs.push([from, to], lower, capacity)?;
        for &column in &columns.objectives {
            arcs.costs.push(validity::amount(value(row, column, plan, f64::NAN)?, "cost")?);
        }
        if arcs.len().is_multiple_of(1 << 16) {
            let (nodes, arcs) = (self.nodes.names.len() as u64, arcs.len() as u64);
            validity::size(nodes, arcs)?;
            limits::memory(limits::network_bytes(nodes, arcs, columns.objectives.len()), self.options.memory_limit)?;
        }
        Ok(())
    }

    pub fn finish(self) -> Result<Draft, Error> {
        let names = self.nodes.into_names();
        let mut network = self.arcs.into_network(self.plan.objectives.clone(), vec![0.0; names.len()])?;
        (network.names, network.labels) = (names, self.labels);
        Ok(Draft { heading: self.plan.heading.clone(), ..Draft::new(network) })
    }
}

#[inline(always)]
fn value(row: &mut impl Row, column: usize, plan: &Plan, empty: f64) -> Result<f64, Fault> {
    if let Some(value) = row.stored_number(column) {
        return Ok(value);
    }
    match row.text(column) {
        "" => Ok(empty),
        text => plain_number(text, plan.marks[column]).ok_or_else(unusual),
    }
}

#[inline(always)]
fn whole(text: &str) -> Option<u32> {
    let digit = |number: u32, byte: u8| byte.is_ascii_digit().then(|| 10 * number + u32::from(byte - b'0'));
    if (1..=9).contains(&text.len()) { text.bytes().try_fold(0, digit) } else { None }
}

/// A number without any dressing.
#[inline(always)]
fn plain_number(text: &str, mark: Option<Mark>) -> Option<f64> {
    whole(text).map(f64::from).or_else(|| match (text.trim_ascii(), mark) {
        (text, Some(Mark::Comma))
            if text.bytes().all(|byte| byte.is_ascii_digit() || b",-".contains(&byte)) && text.len() > 2 =>
        {
            number::parse(text, Mark::Comma)
        }
        (text, _) if mark == Some(Mark::Point) || !text.contains('.') => fast_float2::parse(text).ok(),
        _ => None,
    })
}

/// The nodes in the order that they appear.
#[derive(Default)]
struct Nodes {
    names: Vec<String>,
    /// One more than the node that each small whole number names, which spares hashing.
    by_number: Vec<u32>,
    by_name: FxHashMap<Box<str>, u32>,
}

impl Nodes {
    /// The table for whole numbers takes at most four times this many bytes.
    const NUMBERS: u32 = 1 << 24;

    /// Frees the tables before the network is assembled.
    fn into_names(self) -> Vec<String> {
        self.names
    }

    /// `None` for a cell that may be no name.
    #[inline(always)]
    fn number(&mut self, cell: &str) -> Option<u32> {
        let is_bare = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_graphic);
        let is_clean = is_bare(cell.as_bytes().first()) && is_bare(cell.as_bytes().last()) && cell.is_ascii();
        let name = if is_clean { Cow::from(cell) } else { clean(cell) };
        if let Some(number) = whole(&name).filter(|&number| number < Self::NUMBERS && !name.starts_with('0')) {
            if number as usize >= self.by_number.len() {
                self.by_number.resize(number as usize + 1, 0);
            }
            let known = &mut self.by_number[number as usize];
            if *known == 0 {
                self.names.push(name.into());
                *known = self.names.len() as u32;
            }
            return Some(*known - 1);
        }
        if let Some(&node) = self.by_name.get(&*name) {
            return Some(node);
        }
        (!name.is_empty() && !name.starts_with('#') && !is_failure(&name)).then(|| {
            self.by_name.insert((&*name).into(), self.names.len() as u32);
            self.names.push(name.into());
            self.names.len() as u32 - 1
        })
    }
}
