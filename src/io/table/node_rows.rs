//! What one row of a node table says.

use super::node_columns::Columns;
use super::numbers::Numbers;
use super::sheet::Sheet;
use crate::data::network::{NodeRule, validity};
use crate::io::text::number::{self, Mark};

pub(super) struct Statement {
    /// The fixed supply and the fixed demand.
    pub fixed: [Option<f64>; 2],
    pub rule: NodeRule,
}

impl Statement {
    pub fn net(&self) -> Option<f64> {
        let [supply, demand] = self.fixed;
        supply.or(demand).map(|_| supply.unwrap_or(0.0) - demand.unwrap_or(0.0))
    }

    pub fn must_move(&self) -> bool {
        let ranges = self.rule.supply.into_iter().chain(self.rule.demand);
        self.net().is_some_and(|net| net != 0.0)
            || ranges.map(|range| range.0).chain(self.rule.min_throughput).any(|least| least > 0.0)
    }

    /// What it says of a name that ships, and of the same name as it receives. Its throughput is the first one's, unless
    /// the row is about receiving alone.
    pub fn parted(self) -> [Self; 2] {
        let ([supply, demand], mut rule) = (self.fixed, self.rule);
        let (supply, demand) = match supply {
            Some(net @ ..0.0) => (None, Some(demand.unwrap_or(0.0) - net)),
            _ => (supply, demand),
        };
        let mut receiving = NodeRule::new().shortage_penalty(std::mem::take(&mut rule.shortage_penalty));
        receiving.demand = rule.demand.take();
        if supply.or(rule.capacity).is_none() && rule.supply.is_none() && (demand.is_some() || receiving.has_range()) {
            (receiving.costs, receiving.min_throughput) = (std::mem::take(&mut rule.costs), rule.min_throughput.take());
        }
        [Self { fixed: [supply, None], rule }, Self { fixed: [None, demand], rule: receiving }]
    }
}

/// Reads the cells of one row at a time.
pub(super) struct Rows<'a> {
    pub sheet: &'a Sheet<'a>,
    pub columns: &'a Columns,
    pub numbers: Numbers<'a>,
    pub objectives: usize,
}

impl Rows<'_> {
    pub fn read(&self, row: usize) -> Result<Statement, String> {
        let columns = self.columns;
        let [supply, demand] =
            [self.amount(row, columns.fixed[0], "supply")?, self.amount(row, columns.fixed[1], "demand")?];
        let net = supply.or(demand).map(|_| supply.unwrap_or(0.0) - demand.unwrap_or(0.0));
        let net = net.map(|net| validity::amount(net, "supply")).transpose()?;
        let rule = NodeRule {
            capacity: self.limit(row, columns.capacity)?,
            min_throughput: self.amount(row, columns.min_throughput, "least throughput")?,
            costs: self.by_objective(row, &columns.costs)?,
            supply: self.range(row, columns.ranges[0], "supply", net.is_some_and(|net| net > 0.0))?,
            demand: self.range(row, columns.ranges[1], "demand", net.is_some_and(|net| net < 0.0))?,
            shortage_penalty: self.by_objective(row, &columns.penalties)?,
        };
        // A capacity of "unlimited" is kept, since at a source it is a supply.
        let checked = rule.clone().checked(self.objectives)?;
        Ok(Statement { fixed: [supply, demand], rule: NodeRule { capacity: rule.capacity, ..checked } })
    }

    fn amount(&self, row: usize, column: Option<usize>, what: &str) -> Result<Option<f64>, String> {
        let column = column.filter(|&column| !self.sheet.grid.cell(row, column).is_empty());
        column.map(|column| self.numbers.amount(row, column, what, None)).transpose()
    }

    /// Refuses a bare dash where 0 and nothing differ.
    fn no_dash(&self, row: usize, column: usize) -> Result<(), String> {
        let cell = self.sheet.grid.cell(row, column);
        if number::is_dash(cell) && number::currency(cell).is_none() {
            return Err(format!(
                "{}: a dash may mean 0 or none; write 0, or leave it empty",
                self.sheet.column_name(column)
            ));
        }
        Ok(())
    }

    fn limit(&self, row: usize, column: Option<usize>) -> Result<Option<f64>, String> {
        let Some(column) = column else { return Ok(None) };
        self.no_dash(row, column)?;
        Ok(self.numbers.limit(row, column)?.filter(|&limit| limit != -1.0))
    }

    fn range(
        &self,
        row: usize,
        [least, most]: [Option<usize>; 2],
        what: &str,
        is_fixed: bool,
    ) -> Result<Option<(f64, f64)>, String> {
        let least = self.amount(row, least, &format!("least {what}"))?.unwrap_or(0.0);
        let is_minus_one = most.is_some_and(|column| self.numbers.limit(row, column) == Ok(Some(-1.0)));
        let range = match self.limit(row, most)? {
            None if least == 0.0 && !is_minus_one => return Ok(None),
            Some(0.0) if least == 0.0 => return Ok(None),
            most => (least, most.unwrap_or(f64::INFINITY)),
        };
        if is_fixed {
            return Err(format!(
                "the row has both a fixed {what} and a range for it; give min {what} and max {what} alone"
            ));
        }
        Ok(Some(range))
    }

    /// The sum of these columns for each objective, or nothing if all are empty.
    fn by_objective(&self, row: usize, columns: &[(usize, usize)]) -> Result<Vec<f64>, String> {
        let mut sums = Vec::new();
        for &(column, k) in columns.iter().filter(|pair| !self.sheet.grid.cell(row, pair.0).is_empty()) {
            if self.columns.penalties.contains(&(column, k)) {
                self.no_dash(row, column)?;
            }
            sums.resize(self.objectives, 0.0);
            sums[k] += self.numbers.cost(row, column, None)?;
        }
        Ok(sums)
    }
}

/// Coordinates are often pasted from a map whatever the sheet's locale, and have no thousands
/// separators, so a lone point or comma is the decimal mark.
pub(super) fn position(sheet: &Sheet, row: usize, columns: [usize; 2]) -> Result<Option<[f64; 2]>, String> {
    if columns.iter().all(|&column| sheet.grid.cell(row, column).is_empty()) {
        return Ok(None);
    }
    let [x, y] = columns.map(|column| {
        let text = sheet.grid.cell(row, column);
        let mark = if text.contains(',') { Mark::Comma } else { Mark::Point };
        let value = number::parse(text, mark).or_else(|| number::parse(text, mark.other()));
        let value =
            value.ok_or_else(|| number::refusal(text, mark)).and_then(|value| validity::amount(value, "coordinate"));
        value.map_err(|cause| format!("{}: {cause}", sheet.column_name(column)))
    });
    Ok(Some([x?, y?]))
}
