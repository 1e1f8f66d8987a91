//! The arcs of a streamed table, collected row by row whatever its format.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::Plan;
use crate::data::network::names::quote;
use crate::data::network::validity;
use crate::error::Error;
use crate::io::arc_list::Arcs;
use crate::io::draft::Draft;
use crate::io::lookup::clean;
use crate::io::options::ReadOptions;
use crate::io::spool::BLOCK;
use crate::io::table::arcs::{is_two_way, yes_or_no};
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

/// A fault that leaves a table to the reader of whole tables.
#[cold]
fn unusual(cell: &str, expected: &str) -> Fault {
    format!("{} is not {expected}", quote(cell)).into()
}

pub(super) struct Collector<'a> {
    plan: &'a Plan,
    options: &'a ReadOptions,
    arcs: Arcs,
    nodes: Nodes,
    /// Empty, or one entry an arc.
    two_way: Vec<bool>,
}

impl<'a> Collector<'a> {
    pub fn new(plan: &'a Plan, options: &'a ReadOptions) -> Self {
        let numbers =
            options.memory_limit.map_or(Nodes::NUMBERS, |limit| Nodes::NUMBERS.min(limit / Nodes::NUMBERS_SHARE));
        let nodes = Nodes { numbers: numbers as u32, ..Nodes::default() };
        Self { plan, options, arcs: Arcs::default(), nodes, two_way: Vec::new() }
    }

    #[inline(always)]
    pub fn push(&mut self, row: &mut impl Row) -> Result<(), Fault> {
        let (plan, columns, arcs) = (self.plan, &self.plan.columns, &mut self.arcs);
        let from = self.nodes.number(row.text(columns.ends[0]))?;
        let to = self.nodes.number(row.text(columns.ends[1]))?;
        let lower = columns.lower.map_or(Ok(0.0), |column| value(row, column, plan, 0.0))?;
        let capacity = columns.capacity.map_or(Ok(f64::INFINITY), |column| value(row, column, plan, f64::INFINITY))?;
        if lower == -1.0 {
            return Err("a lower bound of -1 may stand for none; write 0 if it does".into());
        }
        let capacity = if capacity == -1.0 && lower >= 0.0 { f64::INFINITY } else { capacity };
        arcs.push([from, to], lower, capacity)?;
        if let Some(column) = columns.label {
            let label = clean(row.text(column));
            if is_failure(&label) || comments::is_plainly_comment(&label, true) {
                return Err(unusual(&label, "plainly a label"));
            }
            arcs.label(&label);
        }
        if columns.two_way.or(columns.directed).is_some() {
            self.two_way.extend(is_two_way(columns, |column| yes_or_no(&clean(row.text(column))))?);
        }
        for &column in &columns.objectives {
            arcs.costs.push(validity::amount(value(row, column, plan, f64::NAN)?, "cost")?);
        }
        if arcs.len().is_multiple_of(BLOCK) {
            arcs.make_room(self.nodes.names.len(), columns.objectives.len(), self.options)?;
        }
        Ok(())
    }

    pub fn finish(self) -> Result<Draft, Error> {
        let names = self.nodes.into_names();
        let mut draft = self.arcs.into_draft(self.plan.objectives.clone(), vec![0.0; names.len()], self.options)?;
        (draft.network.names, draft.heading, draft.two_way) = (names.into(), self.plan.heading.clone(), self.two_way);
        Ok(draft)
    }
}

#[inline(always)]
fn value(row: &mut impl Row, column: usize, plan: &Plan, empty: f64) -> Result<f64, Fault> {
    if let Some(value) = row.stored_number(column) {
        return Ok(value);
    }
    match row.text(column) {
        "" => Ok(empty),
        text => plain_number(text, plan.marks[column])
            .ok_or_else(|| unusual(text, "a bare number with the decimal mark of the first rows, or of --decimal")),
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
    /// The numbers below this are small.
    numbers: u32,
    by_name: FxHashMap<Box<str>, u32>,
}

impl Nodes {
    /// The table for whole numbers takes at most four times this many bytes.
    const NUMBERS: u64 = 1 << 24;
    /// It has at most one entry for this many bytes of the memory limit.
    const NUMBERS_SHARE: u64 = 64;

    /// Frees the tables before the network is assembled.
    fn into_names(self) -> Vec<String> {
        self.names
    }

    /// Fails on a cell that may be no name.
    #[inline(always)]
    fn number(&mut self, cell: &str) -> Result<u32, Fault> {
        let is_bare = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_graphic);
        let is_clean = is_bare(cell.as_bytes().first()) && is_bare(cell.as_bytes().last()) && cell.is_ascii();
        let name = if is_clean { Cow::from(cell) } else { clean(cell) };
        if let Some(number) = whole(&name).filter(|&number| number < self.numbers && !name.starts_with('0')) {
            if number as usize >= self.by_number.len() {
                self.by_number.resize(number as usize + 1, 0);
            }
            let known = &mut self.by_number[number as usize];
            if *known == 0 {
                self.names.push(name.into());
                *known = self.names.len() as u32;
            }
            return Ok(*known - 1);
        }
        if let Some(&node) = self.by_name.get(&*name) {
            return Ok(node);
        }
        if name.is_empty() || name.starts_with('#') || is_failure(&name) {
            return Err(unusual(cell, "plainly a node's name"));
        }
        self.by_name.insert((&*name).into(), self.names.len() as u32);
        self.names.push(name.into());
        Ok(self.names.len() as u32 - 1)
    }
}
