//! An arc table's rows as a network.

use rustc_hash::FxHashMap;

use super::arc_columns::Columns;
use super::numbers::Numbers;
use super::roles::{among, is_cost};
use super::sheet::Sheet;
use crate::data::network::names::quote;
use crate::data::network::{Labels, validity};
use crate::error::Error;
use crate::io::arc_list::Arcs;
use crate::io::draft::Draft;
use crate::io::limits;
use crate::io::notes::Notes;
use crate::io::text::number::{self, Mark};

/// The draft, and the decimal mark that the table proved.
pub(super) fn read(mut sheet: Sheet, notes: &mut Notes) -> Result<(Draft, Option<Mark>), Error> {
    let columns = Columns::find(&mut sheet, notes)?;
    let (sheet, grid, options) = (&sheet, sheet.grid, sheet.options);
    let objectives = headers(sheet, &columns.objectives);
    validity::objectives(&objectives).map_err(|cause| sheet.header_fault(cause + "; choose with --objectives"))?;
    let count = sheet.row_count() as u64;
    limits::memory(grid.bytes() as u64 + limits::network_bytes(0, count, objectives.len()), options.memory_limit)?;
    sheet.employ(&columns.uses("objectives"), notes)?;
    let ways_column = columns.direction.or(columns.reverse.first().map(|pair| pair[1]));
    if let Some(name) = ways_column.filter(|_| options.two_way).map(|column| sheet.column_name(column)) {
        return Err(sheet.header_fault(format!("{name} gives the reverse arcs, so --two-way cannot")));
    }
    if let Some(lanes) = columns.lanes.filter(|_| columns.capacity.is_some()) {
        let (title, name) = (grid.title(), sheet.column_name(lanes));
        notes.push(format!(
            "{title}: each capacity is multiplied by {name}. If it is for all lanes, give --column lanes=."
        ));
    }
    let reader = Rows::new(sheet, &columns, notes)?;

    let mut arcs = Arcs::default();
    arcs.reserve(count, objectives.len());
    let mut index: FxHashMap<&str, u32> = FxHashMap::default();
    let (mut names, mut two_way, mut origins) = (Vec::new(), Vec::new(), Vec::new());
    sheet.each_row(|row| {
        let mut ends = [0; 2];
        for (end, column) in ends.iter_mut().zip(columns.ends) {
            let name = sheet.name(row, column)?;
            *end = *index.entry(name).or_insert_with(|| {
                names.push(name.to_owned());
                names.len() as u32 - 1
            });
        }
        let stated = reader.is_two_way(row)?;
        if ways_column.is_none() {
            two_way.extend(stated);
            return reader.push(&mut arcs, row, ends, false);
        }
        let ways = reader.ways(row)?;
        if stated.is_some_and(|both| both != (ways == [true; 2])) {
            return Err("the row's reverse cost and its direction disagree; remove one of the two columns".into());
        }
        for (ends, is_reverse) in [(ends, false), ([ends[1], ends[0]], true)] {
            if ways[usize::from(is_reverse)] {
                reader.push(&mut arcs, row, ends, is_reverse)?;
                origins.push(row as u32);
            }
        }
        Ok(())
    })?;
    drop(index);
    if ways_column.is_some() {
        let rule =
            if columns.direction.is_some() { "" } else { " A negative cost means that the direction is absent." };
        notes.push(format!("Arcs, with the reverse ones: {}.{rule}", origins.len()));
    }
    let mut network = arcs.into_network(objectives, vec![0.0; names.len()])?.with_names(names)?;
    network.labels = match columns.label {
        None => Labels::default(),
        Some(column) if ways_column.is_none() => sheet.cells(column).collect(),
        Some(column) => origins.iter().map(|&row| grid.cell(row as usize, column)).collect(),
    };
    let mut draft = Draft { two_way, heading: columns.heading(sheet), ..Draft::new(network) };
    if let Some(column) = columns.product {
        let rows: Vec<usize> = if ways_column.is_none() {
            sheet.rows().collect()
        } else {
            origins.iter().map(|&row| row as usize).collect()
        };
        for (arc, row) in rows.into_iter().enumerate().filter(|&(_, row)| !grid.cell(row, column).is_empty()) {
            draft.products.named(grid.cell(row, column)).arcs.push(arc);
        }
    }
    Ok((draft, reader.numbers.proven))
}

pub(super) fn headers(sheet: &Sheet, columns: &[usize]) -> Vec<String> {
    columns.iter().map(|&column| sheet.headers[column].into()).collect()
}

/// Reads the cells of one row at a time.
struct Rows<'a> {
    sheet: &'a Sheet<'a>,
    columns: &'a Columns,
    numbers: Numbers<'a>,
    /// Whether a lower bound of −1 stands for none.
    minus_one_is_none: bool,
}

impl<'a> Rows<'a> {
    fn new(sheet: &'a Sheet<'a>, columns: &'a Columns, notes: &mut Notes) -> Result<Self, Error> {
        let bounds = columns.lower.into_iter().chain(columns.capacity).chain(columns.lanes);
        let mut numeric: Vec<usize> = columns.objectives.iter().copied().chain(bounds).collect();
        numeric.extend(columns.reverse.iter().flatten().filter(|column| !numeric.contains(column)).collect::<Vec<_>>());
        let numbers = Numbers::settle(sheet, &numeric, None, notes)?;
        numbers.warn_of_dashes(numeric.into_iter().filter(|&column| Some(column) != columns.lower), notes);
        let mut rows = Self { sheet, columns, numbers, minus_one_is_none: false };
        rows.settle_minus_one(notes);
        Ok(rows)
    }

    fn settle_minus_one(&mut self, notes: &mut Notes) {
        let Some(lower) = self.columns.lower else { return };
        let values = |column: usize| {
            self.sheet.rows().filter_map(|row| self.numbers.limit(row, column).ok()?).collect::<Vec<_>>()
        };
        let lowers = values(lower);
        if !lowers.contains(&-1.0) {
            return;
        }
        let is_plain = lowers.iter().all(|&value| value == -1.0)
            || self.columns.capacity.is_some_and(|at| values(at).contains(&-1.0));
        self.minus_one_is_none = is_plain || lowers.iter().all(|&value| value >= 0.0 || value == -1.0);
        let text = format!("{}: a lower bound of -1 is read as none, which is 0.", self.sheet.grid.title());
        if is_plain {
            notes.push(text);
        } else if self.minus_one_is_none {
            notes.warn(text + " For flow against an arc, add its reverse.");
        }
    }

    /// What the row's own cells say of its direction, if the table has a column for that.
    fn is_two_way(&self, row: usize) -> Result<Option<bool>, String> {
        is_two_way(self.columns, |column| {
            yes_or_no(self.sheet.grid.cell(row, column))
                .map_err(|cause| format!("{}: {cause}", self.sheet.column_name(column)))
        })
    }

    /// Whether the forward arc exists, and whether the reverse one does.
    fn ways(&self, row: usize) -> Result<[bool; 2], String> {
        let Some(column) = self.columns.direction else { return Ok([self.has_way(row, 0)?, self.has_way(row, 1)?]) };
        let cell = self.sheet.grid.cell(row, column);
        match number::roughly(cell) {
            Some(1.0) => Ok([true, false]),
            Some(0.0) => Ok([true, true]),
            Some(-1.0) => Ok([false, true]),
            _ => Err(format!(
                "{}: {} is not 1, 0 or -1; if the column is no direction, give --column direction=",
                self.sheet.column_name(column),
                quote(cell)
            )),
        }
    }

    /// Whether the forward (0) or reverse (1) arc exists, in a table with reverse columns.
    fn has_way(&self, row: usize, way: usize) -> Result<bool, String> {
        let has_costs = self.columns.reverse.iter().any(|pair| Some(pair[0]) != self.columns.capacity);
        let mut is_stated = false;
        for pair in self.columns.reverse.iter().filter(|pair| !has_costs || Some(pair[0]) != self.columns.capacity) {
            let value = match self.sheet.grid.cell(row, pair[way]) {
                "" => continue,
                _ if has_costs => self.numbers.cost(row, pair[way], None)?,
                _ => self.numbers.limit(row, pair[way])?.unwrap_or_default(),
            };
            if value < 0.0 {
                return Ok(false);
            }
            is_stated = true;
        }
        Ok(is_stated || (way == 0 && !has_costs))
    }

    #[inline]
    fn push(&self, arcs: &mut Arcs, row: usize, ends: [u32; 2], is_reverse: bool) -> Result<(), String> {
        let (columns, numbers) = (self.columns, &self.numbers);
        let own = |column: usize| if is_reverse { columns.reverse_of(column) } else { column };
        let lower =
            match columns.lower.map_or(Ok(0.0), |column| numbers.amount(row, column, "lower bound", Some(0.0)))? {
                -1.0 if self.minus_one_is_none => 0.0,
                lower if lower != 0.0 && is_reverse => {
                    return Err("a lower bound needs a direction; give each way a row".into());
                }
                lower => lower,
            };
        let capacity = match columns.capacity.map_or(Ok(None), |column| numbers.limit(row, own(column)))? {
            // Beside reverse capacities, a negative one closes its direction.
            Some(..0.0) if columns.reverse.iter().any(|pair| Some(pair[0]) == columns.capacity) => 0.0,
            Some(-1.0) if lower >= 0.0 => f64::INFINITY,
            capacity => capacity.unwrap_or(f64::INFINITY),
        };
        let lanes =
            columns.lanes.map_or(Ok(1.0), |column| numbers.amount(row, own(column), "number of lanes", Some(1.0)))?;
        arcs.push(ends, lower, if capacity.is_finite() { lanes * capacity } else { capacity })?;
        for &column in &columns.objectives {
            let remedy = |cause: String| {
                let guessed = self.sheet.options.objectives.is_empty() && !is_cost(self.sheet.headers[column]);
                cause + if guessed { "; if this column is no objective, name those with --objectives" } else { "" }
            };
            arcs.costs.push(numbers.cost(row, own(column), None).map_err(remedy)?);
        }
        Ok(())
    }
}

/// Whether a row runs both ways, if a column tells. `says` reads the row's cell in a column.
#[inline]
pub(super) fn is_two_way(
    columns: &Columns,
    mut says: impl FnMut(usize) -> Result<Option<bool>, String>,
) -> Result<Option<bool>, String> {
    let mut read =
        |column: Option<usize>, empty| column.map(|at| says(at).map(|said| said.unwrap_or(empty))).transpose();
    match (read(columns.two_way, false)?, read(columns.directed, true)?) {
        (Some(two_way), Some(directed)) if two_way == directed => {
            Err("the two-way and directed columns disagree".into())
        }
        (two_way, directed) => Ok(two_way.or(directed.map(|directed| !directed))),
    }
}

/// `None` for an empty cell.
pub(super) fn yes_or_no(cell: &str) -> Result<Option<bool>, String> {
    match cell.to_lowercase().as_str() {
        "" => Ok(None),
        word if among("yes y true t 1 1.0 x", word) => Ok(Some(true)),
        word if among("no n false f 0 0.0", word) => Ok(Some(false)),
        _ => Err(format!("{} is neither yes nor no", quote(cell))),
    }
}
