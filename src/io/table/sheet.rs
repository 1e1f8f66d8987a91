//! A grid with its header found: which rows hold data, and which column has each role.

use super::failure::{self, is_failure};
use super::grid::Grid;
use super::roles::{self, FROM, Fit, Named, PRODUCT, Role, TO, among};
use crate::data::network::names::{self, list, quote};
use crate::error::Error;
use crate::io::notes::Notes;
use crate::io::options::ReadOptions;
use crate::io::text::number;

/// Rows between looks at the clock.
const POLL: usize = 1 << 14;
/// What a row of totals starts with.
const TOTALS: &str =
    "total totals sum grandtotal totalcost totalcosts summe gesamt gesamtsumme totale totaal somme suma";

pub(super) struct Sheet<'a> {
    pub grid: &'a Grid,
    pub options: &'a ReadOptions,
    pub named: &'a Named<'a>,
    pub headers: Vec<&'a str>,
    /// Whether a header that the user named may be another table's.
    pub is_one_of_several: bool,
    /// The roles that an earlier look at the table has given to columns. They count as named.
    pub settled: Vec<(&'static Role, usize)>,
    pub header_row: usize,
    /// The grid's rows that hold data.
    rows: Vec<u32>,
}

impl<'a> Sheet<'a> {
    /// The last row may lack its last cell if `open_corner`, as under a matrix's margins.
    pub fn new(
        grid: &'a Grid,
        header_row: usize,
        open_corner: bool,
        options: &'a ReadOptions,
        named: &'a Named<'a>,
        notes: &mut Notes,
    ) -> Result<Self, Error> {
        let headers: Vec<&str> = grid.cells(header_row).collect();
        let titled = headers.iter().rposition(|header| !header.is_empty()).map_or(0, |last| last + 1);
        let mut rows = Vec::with_capacity(grid.row_count() - header_row);
        let end = (header_row + 1..grid.row_count()).find(|&row| is_fence(grid, row)).unwrap_or(grid.row_count());
        if let Some(row) = (end..grid.row_count()).find(|&row| !is_fence(grid, row)) {
            notes.warn(format!(
                "{}: the table ends at its fence, and line {} on is not read.",
                grid.title(),
                grid.line(row)
            ));
        }
        for row in header_row + 1..end {
            if row == header_row + 1 && grid.is_rule(row) {
                continue;
            }
            // In text, a missing or stray delimiter shifts the cells after it. In a workbook it cannot.
            let width = grid.width(row) + usize::from(open_corner && row + 1 == end && grid.width(row) < titled);
            if let Some(delimiter) = grid.delimiter
                && (width < titled || (titled..width).any(|column| !grid.cell(row, column).is_empty()))
            {
                let remark = match (width < titled, delimiter) {
                    (true, _) if row + 1 == grid.row_count() => "; the file may be truncated",
                    (false, b',') => "; a number or name with a comma in it needs quotes",
                    _ => "",
                };
                return Err(grid.fault(row, format!("the header has {titled} cells, but this row has {width}{remark}")));
            }
            rows.push(row as u32);
        }
        notes.read_table(grid.title());
        notes.extend(grid.notes.iter().cloned());
        grid.warnings.iter().for_each(|warning| notes.warn(warning.clone()));
        if (0..header_row).any(|row| !is_fence(grid, row)) {
            notes.push(format!(
                "{}: the header is line {}, and what is above it is skipped.",
                grid.title(),
                grid.line(header_row)
            ));
        }
        let sheet =
            Self { grid, options, named, headers, header_row, rows, is_one_of_several: false, settled: Vec::new() };
        sheet.refuse_failed_headers()?;
        sheet.warn_of_hidden(notes);
        Ok(sheet)
    }

    /// A column whose header is lost may have had any role.
    fn refuse_failed_headers(&self) -> Result<(), Error> {
        let is_lost =
            |&column: &usize| is_failure(self.headers[column]) && self.cells(column).any(|cell| !cell.is_empty());
        (0..self.headers.len()).find(is_lost).map_or(Ok(()), |column| {
            Err(self.header_fault(format!(
                "the header of column {}: {}",
                column + 1,
                failure::refusal(self.headers[column])
            )))
        })
    }

    /// A cell's text, unless it is a formula's error.
    pub fn text(&self, row: usize, column: usize) -> Result<&'a str, String> {
        match self.grid.cell(row, column) {
            text if is_failure(text) => Err(format!("{}: {}", self.column_name(column), failure::refusal(text))),
            text => Ok(text),
        }
    }

    fn warn_of_hidden(&self, notes: &mut Notes) {
        let (grid, title) = (self.grid, self.grid.title());
        let mut lines = self.rows().map(|row| grid.line(row)).filter(|&line| grid.looks.is_hidden_line(line));
        if let Some(first) = lines.next() {
            let count = 1 + lines.count();
            notes.warn(format!(
                "{title}: hidden rows are read like the others; delete those that do not count. There are {count}, \
                 from line {first} on."
            ));
        }
        let hidden = (0..self.headers.len()).filter(|&column| grid.looks.is_hidden_column(column));
        let hidden = list(hidden.map(|column| self.headers[column]).filter(|header| !header.is_empty()));
        if !hidden.is_empty() {
            notes.warn(format!("{title}: hidden columns are read like the others: {hidden}."));
        }
    }

    /// A column's cells from the top.
    pub fn cells(&self, column: usize) -> impl Iterator<Item = &'a str> + Clone {
        self.rows().map(move |row| self.grid.cell(row, column))
    }

    /// Whether a column has dates and nothing else.
    pub fn holds_dates(&self, column: usize) -> bool {
        let mut filled = self.cells(column).filter(|cell| !cell.is_empty()).peekable();
        filled.peek().is_some() && filled.all(number::is_date)
    }

    /// The number of columns, with those that have cells but no header.
    pub fn width(&self) -> usize {
        self.rows().map(|row| self.grid.width(row)).fold(self.headers.len(), usize::max)
    }

    pub fn header(&self, column: usize) -> &'a str {
        self.headers.get(column).copied().unwrap_or_default()
    }

    /// Leaves out a first row that has no number, and no name in the columns `names` but their headers again.
    pub fn drop_units(&mut self, names: &[usize], notes: &mut Notes) {
        let (grid, Some(row)) = (self.grid, self.rows().next()) else { return };
        // Headers beside a row of units are often merged down over it.
        let others = names.iter().copied().filter(|&column| grid.cell(row, column) != self.header(column));
        if grid.is_units(row, &others.collect::<Vec<_>>()) {
            self.rows.remove(0);
            notes.push(format!("{}: line {} is a row of units, and is skipped.", grid.title(), grid.line(row)));
        }
    }

    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    pub fn rows(&self) -> impl Iterator<Item = usize> + Clone {
        self.rows.iter().map(|&row| row as usize)
    }

    /// Calls `visit` with each data row, puts the file and line to its faults, and heeds a stop.
    pub fn each_row(&self, mut visit: impl FnMut(usize) -> Result<(), String>) -> Result<(), Error> {
        for (count, row) in self.rows().enumerate() {
            if count % POLL == 0 {
                self.options.control.check().map_err(Error::Stopped)?;
            }
            visit(row).map_err(|cause| self.grid.fault(row, cause))?;
        }
        Ok(())
    }

    pub fn header_line(&self) -> u64 {
        self.grid.line(self.header_row)
    }

    pub fn header_fault(&self, cause: impl Into<String>) -> Error {
        self.grid.fault(self.header_row, cause)
    }

    /// The column that the user named for a role, if the user spoke of the role.
    pub fn named_column(&self, role: &Role) -> Result<Option<Option<usize>>, Error> {
        if let Some(&(_, column)) = self.settled.iter().find(|settled| settled.0 == role) {
            return Ok(Some(Some(column)));
        }
        let find = |header: &str| match header {
            "" => Ok(None),
            _ => names::find(&self.headers, header, "column").map(Some),
        };
        let found = self.named.get(role).map(find).transpose();
        let found = if self.is_one_of_several { found.or(Ok(None)) } else { found };
        found.map_err(|cause| self.header_fault(format!("--column {}: {cause}", role.name)))
    }

    /// The columns `from` and `to` of a table beside the arc table, whose named headers need not be this one's too.
    pub fn ends(&self) -> Result<[usize; 2], Error> {
        let [from, to] = [FROM, TO].map(|role| match self.named_column(role) {
            Ok(Some(column)) => Ok(column),
            _ => roles::choose(role, &self.headers, |_, _| true).map_err(|cause| self.header_fault(cause)),
        });
        Ok([self.required(FROM, from?)?, self.required(TO, to?)?])
    }

    /// The column of products. A header that the user named for them need not be in every table.
    pub fn product_column(&self) -> Option<usize> {
        match self.named.get(PRODUCT) {
            Some("") => None,
            Some(header) if let Ok(column) = names::find(&self.headers, header, "column") => Some(column),
            _ => PRODUCT.ranked(&self.headers).first().copied(),
        }
    }

    /// A column for each role that has one. Columns `reserved` for other uses need more than a hint.
    pub fn columns<const N: usize>(&self, roles: [&Role; N], reserved: &[usize]) -> Result<[Option<usize>; N], Error> {
        self.columns_besides(roles, reserved, Vec::new())
    }

    /// The same among the columns that are not `taken`.
    pub fn columns_besides<const N: usize>(
        &self,
        roles: [&Role; N],
        reserved: &[usize],
        mut taken: Vec<usize>,
    ) -> Result<[Option<usize>; N], Error> {
        taken.extend(self.named.columns(&roles, &self.headers));
        let mut columns = [None; N];
        for (at, role) in roles.into_iter().enumerate() {
            let free = |column, fit| !taken.contains(&column) && (fit > Fit::Hint || !reserved.contains(&column));
            let column = match self.named_column(role)? {
                Some(column) => column,
                None => roles::choose(role, &self.headers, free).map_err(|cause| self.header_fault(cause))?,
            };
            if let Some(column) = column.filter(|&column| columns.contains(&Some(column))) {
                return Err(self.header_fault(format!("--column gives {} two roles", quote(self.headers[column]))));
            }
            columns[at] = column;
            taken.extend(column);
        }
        Ok(columns)
    }

    pub fn required(&self, role: &Role, column: Option<usize>) -> Result<usize, Error> {
        column.ok_or_else(|| {
            let (role, headers) = (role.name, list(self.headers.iter().filter(|header| !header.is_empty())));
            self.header_fault(format!("there is no {role} column among {headers}; name it with --column {role}=HEADER"))
        })
    }

    /// A cell that names a node.
    pub fn name(&self, row: usize, column: usize) -> Result<&'a str, String> {
        match self.text(row, column)? {
            "" => Err(format!("{} is empty, where a node's name is needed", self.column_name(column))),
            text => Ok(text),
        }
    }

    pub fn column_name(&self, column: usize) -> String {
        match self.header(column) {
            "" => format!("column {}", column + 1),
            header => format!("column {}", quote(header)),
        }
    }

    /// Leaves out a last row that starts with "Total", if `is_data` does not claim it.
    pub fn drop_total(&mut self, is_data: impl Fn(usize) -> bool, notes: &mut Notes) {
        let Some(row) = self.rows.last().map(|&row| row as usize) else { return };
        let first = self.grid.cells(row).find(|cell| !cell.is_empty()).unwrap_or_default();
        if among(TOTALS, &names::key(names::without_unit(first))) && !is_data(row) {
            self.rows.pop();
            notes.push(format!(
                "{}: line {} is a row of totals, and is skipped.",
                self.grid.title(),
                self.grid.line(row)
            ));
        }
    }

    /// Leaves out both in a table whose rows of data each name two ends.
    pub fn drop_units_and_total(&mut self, ends: [usize; 2], notes: &mut Notes) {
        let grid = self.grid;
        self.drop_units(&ends, notes);
        self.drop_total(|row| ends.iter().all(|&column| !grid.cell(row, column).is_empty()), notes);
    }
}

/// Whether a row opens or closes a block of code in Markdown.
fn is_fence(grid: &Grid, row: usize) -> bool {
    grid.width(row) == 1 && ["```", "~~~"].iter().any(|fence| grid.cell(row, 0).starts_with(fence))
}
