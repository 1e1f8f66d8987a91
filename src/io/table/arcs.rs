//! An arc table's rows as a network.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};
use unicode_normalization::UnicodeNormalization;

use super::numbers::Numbers;
use super::objectives;
use super::roles::{CAPACITY, FROM, LABEL, LOWER, TO, TWO_WAY, among, is_cost};
use super::sheet::Sheet;
use crate::error::Error;
use crate::io::draft::{Arcs, Draft};
use crate::io::limits;
use crate::io::text::number::Mark;
use crate::network::names::{self, list, quote};
use crate::network::rules;

pub(super) struct Columns {
    ends: [usize; 2],
    lower: Option<usize>,
    capacity: Option<usize>,
    two_way: Option<usize>,
    label: Option<usize>,
    objectives: Vec<usize>,
}

/// The draft, and the decimal mark that the table proved.
pub(super) fn read(mut sheet: Sheet, notes: &mut Vec<String>) -> Result<(Draft, Option<Mark>), Error> {
    let columns = Columns::find(&mut sheet, notes)?;
    let (sheet, grid, options) = (&sheet, sheet.grid, sheet.options);
    let objectives: Vec<String> = columns.objectives.iter().map(|&column| sheet.headers[column].into()).collect();
    rules::objectives(&objectives).map_err(|cause| sheet.header_fault(cause + "; choose with --objectives"))?;
    let count = sheet.row_count() as u64;
    limits::memory(grid.bytes() as u64 + limits::network_bytes(0, count, objectives.len()), options.memory_limit)?;
    notes.push(sheet.usage(&columns.uses("objectives")));
    let numeric: Vec<usize> = columns.objectives.iter().copied().chain(columns.lower).chain(columns.capacity).collect();
    let numbers = Numbers::settle(sheet, &numeric, options.parsed_decimal()?, None, notes)?;

    let mut arcs = Arcs::default();
    arcs.reserve(count, objectives.len());
    let mut index: FxHashMap<&str, u32> = FxHashMap::default();
    let (mut names, mut two_way) = (Vec::new(), Vec::new());
    let remedy = |column: usize| {
        let guessed = options.objectives.is_empty() && !is_cost(sheet.headers[column]);
        if guessed { "; if this column is no objective, name those with --objectives" } else { "" }
    };
    sheet.each_row(|row| {
        let mut ends = [0; 2];
        for (end, column) in ends.iter_mut().zip(columns.ends) {
            let name = sheet.name(row, column)?;
            *end = *index.entry(name).or_insert_with(|| {
                names.push(name.to_owned());
                names.len() as u32 - 1
            });
        }
        let lower = columns.lower.map_or(Ok(0.0), |column| numbers.amount(row, column, "lower bound", Some(0.0)))?;
        let capacity = match columns.capacity {
            Some(column) if !is_unlimited(grid.cell(row, column)) => numbers.optional(row, column)?,
            _ => None,
        };
        let hint = if capacity == Some(-1.0) { "; leave it empty for no capacity" } else { "" };
        arcs.push(ends, lower, capacity.unwrap_or(f64::INFINITY)).map_err(|cause| cause + hint)?;
        for &column in &columns.objectives {
            arcs.costs.push(numbers.amount(row, column, "cost", None).map_err(|cause| cause + remedy(column))?);
        }
        if let Some(column) = columns.two_way {
            two_way.push(
                yes_or_no(grid.cell(row, column)).map_err(|cause| format!("{}: {cause}", sheet.column_name(column)))?,
            );
        }
        Ok(())
    })?;
    drop(index);
    notes.extend(lookalikes(&names));
    let mut network = arcs.into_network(objectives, vec![0.0; names.len()])?.with_names(names)?;
    if let Some(column) = columns.label {
        network.labels = sheet.rows().map(|row| grid.cell(row, column)).collect();
    }
    Ok((Draft { two_way, ..Draft::new(network) }, numbers.proven))
}

impl Columns {
    pub fn find(sheet: &mut Sheet, notes: &mut Vec<String>) -> Result<Self, Error> {
        let chosen = sheet.options.objectives.iter().map(|name| names::find(&sheet.headers, name, "column"));
        let chosen = chosen
            .collect::<Result<Vec<_>, _>>()
            .map_err(|cause| sheet.header_fault(format!("--objectives: {cause}")))?;
        let [from, to, mut lower, capacity, two_way] = sheet.columns([FROM, TO, LOWER, CAPACITY, TWO_WAY], &chosen)?;
        let ends = [sheet.required(FROM, from)?, sheet.required(TO, to)?];
        // Alone, "min" may be minutes. Beside "max" it is the lower bound.
        let called = |column: usize, name: &str| names::key(names::without_unit(sheet.headers[column])) == name;
        if lower.is_none() && sheet.named.get(LOWER).is_none() && capacity.is_some_and(|column| called(column, "max")) {
            lower = (0..sheet.headers.len()).find(|column| called(*column, "min") && !chosen.contains(column));
        }
        let grid = sheet.grid;
        sheet.drop_total(|row| ends.iter().all(|&column| !grid.cell(row, column).is_empty()), notes);
        if sheet.row_count() == 0 {
            return Err(sheet.header_fault("the table has no rows under its header"));
        }
        let mut taken: Vec<usize> = [from, to, lower, capacity, two_way].into_iter().flatten().collect();
        let label = sheet.named_column(LABEL)?.unwrap_or_else(|| {
            LABEL.ranked(&sheet.headers).into_iter().find(|column| !taken.contains(column) && !chosen.contains(column))
        });
        taken.extend(label);
        let objectives = if chosen.is_empty() { objectives::detect(sheet, &taken) } else { chosen };
        if objectives.is_empty() {
            let headers = list(sheet.headers.iter().filter(|header| !header.is_empty()));
            return Err(
                sheet.header_fault(format!("there is no cost column among {headers}; name one with --objectives"))
            );
        }
        Ok(Self { ends, lower, capacity, two_way, label, objectives })
    }

    /// The columns by role, with the objectives last and under the name given.
    pub fn uses(&self, objectives: &'static str) -> [(&'static str, Vec<usize>); 7] {
        [
            (FROM.name, vec![self.ends[0]]),
            (TO.name, vec![self.ends[1]]),
            (LOWER.name, Vec::from_iter(self.lower)),
            (CAPACITY.name, Vec::from_iter(self.capacity)),
            (TWO_WAY.name, Vec::from_iter(self.two_way)),
            (LABEL.name, Vec::from_iter(self.label)),
            (objectives, self.objectives.clone()),
        ]
    }
}

fn is_unlimited(cell: &str) -> bool {
    ["unlimited", "none", "no limit", "infinite"].iter().any(|word| cell.eq_ignore_ascii_case(word))
}

fn yes_or_no(cell: &str) -> Result<bool, String> {
    match cell.to_lowercase().as_str() {
        word if among("yes y true t 1 1.0 x", word) => Ok(true),
        word if word.is_empty() || among("no n false f 0 0.0", word) => Ok(false),
        _ => Err(format!("{} is neither yes nor no", quote(cell))),
    }
}

/// A warning if two nodes' names differ only as a slip of the hand would make them.
fn lookalikes(names: &[String]) -> Option<String> {
    // Hashes stand in for the simplified names, which would take more room than the arcs.
    let mut seen = FxHashMap::default();
    let (first, second) = names.iter().find_map(|name| {
        let first: &String = seen.insert(FxBuildHasher.hash_one(simplified(name)), name)?;
        (simplified(first) == simplified(name)).then_some((first, name))
    })?;
    Some(format!(
        "{} and {} are different nodes; if they are meant to be one, spell them alike.",
        quote(first),
        quote(second)
    ))
}

/// A name without case, spacing, typographic punctuation, or a spreadsheet's ".0".
fn simplified(name: &str) -> String {
    let stem = name.strip_suffix(".0").unwrap_or(name).trim_end_matches('.');
    let mut plain = if stem.is_ascii() {
        stem.to_ascii_lowercase()
    } else {
        stem.nfkc().collect::<String>().to_lowercase().replace('’', "'").replace('–', "-")
    };
    plain.retain(|letter| !letter.is_whitespace());
    plain
}
