//! What one row of a rate card says.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::super::arcs::yes_or_no;
use super::super::numbers::Numbers;
use super::super::sheet::Sheet;
use super::columns::{Columns, Objective};
use super::ruler::Ruler;
use super::types::Types;
use crate::data::network::names::quote;
use crate::data::network::{Network, Rate, validity};
use crate::error::Error;
use crate::io::lookup::NodeIndex;
use crate::io::notes::Notes;
use crate::io::text::number::{self, Mark};

pub(super) struct Rule {
    /// In the card's grid.
    pub row: usize,
    /// `None` for every node that ships, or that receives.
    pub ends: [Option<Rc<[u32]>>; 2],
    pub product: String,
    pub is_two_way: bool,
    /// Without its nodes.
    pub rate: Rate,
}

pub(super) struct Rows<'a> {
    pub sheet: &'a Sheet<'a>,
    pub columns: &'a Columns,
    pub numbers: Numbers<'a>,
    /// For each of the network's objectives, the card's own, if it has it.
    pub objectives: Vec<Option<usize>>,
    pub ruler: Ruler,
}

pub(super) fn numbers<'a>(
    sheet: &'a Sheet<'a>,
    columns: &Columns,
    mark: Option<Mark>,
    notes: &mut Notes,
) -> Result<Numbers<'a>, Error> {
    let costs = columns.objectives.iter().flat_map(Objective::columns).chain(columns.capacity);
    let mut numeric: Vec<usize> = costs.collect();
    let costs = numeric.len();
    numeric.extend(columns.range.iter().flatten().map(|own| own.0).chain(columns.detour));
    let numbers = Numbers::settle(sheet, &numeric, mark, notes)?;
    numbers.warn_of_dashes(numeric.into_iter().take(costs), notes);
    Ok(numbers)
}

impl Rows<'_> {
    pub fn read(&self, types: &Types, network: &Network, notes: &mut Notes) -> Result<Vec<Rule>, Error> {
        let (sheet, grid, columns, index) = (self.sheet, self.sheet.grid, self.columns, NodeIndex::new(network));
        let (mut rules, mut selected, title) = (Vec::new(), FxHashMap::<&str, Rc<[u32]>>::default(), grid.title());
        sheet.each_row(|row| {
            let mut ends = [None, None];
            for (end, column) in ends.iter_mut().zip(columns.ends) {
                let cell = grid.cell(row, column);
                if !cell.is_empty() && !selected.contains_key(cell) {
                    let at_column = |cause| format!("{}: {cause}", sheet.column_name(column));
                    let (nodes, has_rival) = types.select(cell, network, &index).map_err(at_column)?;
                    if has_rival {
                        notes.warn(format!(
                            "{title}: {} is the one node of that name. For all of the type, spell it as the node table does.",
                            quote(cell)
                        ));
                    }
                    selected.insert(cell, nodes);
                }
                *end = selected.get(cell).cloned();
            }
            let product = columns.product.map_or("", |column| grid.cell(row, column)).into();
            rules.push(Rule { row, ends, product, is_two_way: self.is_two_way(row)?, rate: self.rate(row)? });
            Ok(())
        })?;
        for objective in &columns.objectives {
            if let Some(line) = sheet.rows().find(|&row| self.lacks(row, objective)).map(|row| grid.line(row)) {
                let name = quote(&objective.name);
                notes.warn(format!(
                    "{title}: line {line} has no {name}, so its lanes add 0 to that. Write 0 to say so."
                ));
            }
        }
        if let Some(short) = rules.iter().find(|rule| rule.rate.detour < 1.0) {
            let (line, detour) = (grid.line(short.row), short.rate.detour);
            notes.warn(format!(
                "{title}: the detour of {detour} on line {line} makes lanes shorter than the direct way. For 30% more, write 1.3."
            ));
        }
        Ok(rules)
    }

    fn lacks(&self, row: usize, objective: &Objective) -> bool {
        objective.columns().all(|column| self.sheet.grid.cell(row, column).is_empty())
    }

    fn is_two_way(&self, row: usize) -> Result<bool, String> {
        let says = |column: Option<usize>, word: bool| {
            let Some(column) = column.filter(|&column| !self.sheet.grid.cell(row, column).is_empty()) else {
                return Ok(false);
            };
            let said = yes_or_no(self.sheet.grid.cell(row, column));
            said.map(|said| said == Some(word)).map_err(|cause| format!("{}: {cause}", self.sheet.column_name(column)))
        };
        Ok(self.sheet.options.two_way | says(self.columns.two_way, true)? | says(self.columns.directed, false)?)
    }

    /// A number that is not negative. An empty cell or a dash is none, and so is −1 for an upper limit.
    fn size(&self, row: usize, column: Option<usize>, is_limit: bool) -> Result<Option<f64>, String> {
        let cell = column.map_or("", |column| self.sheet.grid.cell(row, column));
        let is_none = number::is_dash(cell) && column != self.columns.capacity;
        let Some(column) = column.filter(|_| !is_none) else { return Ok(None) };
        match self.numbers.limit(row, column)? {
            Some(-1.0 | f64::INFINITY) if is_limit => Ok(None),
            Some(size) if !(size >= 0.0 && size.is_finite()) => {
                Err(format!("{}: {} is not a number from 0 up", self.sheet.column_name(column), quote(cell)))
            }
            size => Ok(size),
        }
    }

    fn rate(&self, row: usize) -> Result<Rate, String> {
        let columns = self.columns;
        if columns.objectives.iter().chain(&columns.unchosen).all(|objective| self.lacks(row, objective)) {
            return Err("the rate has no cost; write 0 if its lanes are free".into());
        }
        let mut rate = Rate::new([], [], []);
        for objective in self.objectives.iter().map(|own| own.map(|own| &columns.objectives[own])) {
            let cost = |column: usize| self.numbers.cost(row, column, Some(0.0));
            let for_length = |(column, length)| validity::amount(cost(column)? / self.ruler.size(length), "cost");
            rate.per_distance.push(objective.and_then(|own| own.per_distance).map_or(Ok(0.0), for_length)?);
            rate.per_unit.push(objective.and_then(|own| own.per_unit).map_or(Ok(0.0), cost)?);
        }
        let [least, most] = [0, 1].map(|side| match columns.range[side] {
            Some((column, length)) => {
                Ok(self.size(row, Some(column), side == 1)?.map(|size| size * self.ruler.size(length)))
            }
            None => Ok::<_, String>(None),
        });
        (rate.min_distance, rate.max_distance) = (validity::amount(least?.unwrap_or(0.0), "least distance")?, most?);
        rate.detour = validity::amount(self.size(row, columns.detour, false)?.unwrap_or(1.0), "detour")?;
        rate.capacity = self.size(row, columns.capacity, true)?;
        rate.capacity.take_if(|capacity| self.sheet.options.ignore_capacity && *capacity > 0.0);
        rate.mode = columns.label.map_or("", |column| self.sheet.grid.cell(row, column)).into();
        if rate.detour == 0.0 {
            Err("the detour is 0; write 1, or leave it empty, for the direct distance".into())
        } else if rate.max_distance.is_some_and(|most| most < rate.min_distance) {
            Err("the greatest distance is below the least".into())
        } else {
            Ok(rate)
        }
    }
}
