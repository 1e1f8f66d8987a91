//! A grid with its header found: which rows hold data, and which column has each role.

use super::grid::Grid;
use super::roles::{self, Fit, Named, Role, among};
use super::xlsx::UNCALCULATED;
use crate::error::Error;
use crate::io::options::ReadOptions;
use crate::network::names::{self, list, quote};

/// Rows between looks at the clock.
const POLL: usize = 1 << 14;
/// What spreadsheets show where a formula failed.
const SPREADSHEET_ERRORS: &str = "#N/A #REF! #VALUE! #NAME? #DIV/0! #NUM! #NULL! #SPILL!";

pub(super) struct Sheet<'a> {
    pub grid: &'a Grid,
    pub options: &'a ReadOptions,
    pub named: &'a Named<'a>,
    pub headers: Vec<&'a str>,
    header_row: usize,
    /// The grid's rows that hold data.
    rows: Vec<u32>,
}

impl<'a> Sheet<'a> {
    pub fn new(
        grid: &'a Grid,
        header_row: usize,
        options: &'a ReadOptions,
        named: &'a Named<'a>,
        notes: &mut Vec<String>,
    ) -> Result<Self, Error> {
        let headers: Vec<&str> = grid.cells(header_row).collect();
        let titled = headers.iter().rposition(|header| !header.is_empty()).map_or(0, |last| last + 1);
        let mut rows = Vec::with_capacity(grid.row_count() - header_row);
        for row in header_row + 1..grid.row_count() {
            let first = grid.cell(row, 0);
            if first.starts_with('#') && !is_failure(first) && grid.cells(row).skip(1).all(str::is_empty) {
                continue;
            }
            // In text, a missing or stray delimiter shifts the cells after it. In a workbook it cannot.
            let width = grid.width(row);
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
        if header_row > 0 {
            notes.push(format!(
                "{}: the header is line {}, and what is above it is skipped.",
                grid.title(),
                grid.line(header_row)
            ));
        }
        Ok(Self { grid, options, named, headers, header_row, rows })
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

    pub fn header_fault(&self, cause: impl Into<String>) -> Error {
        self.grid.fault(self.header_row, cause)
    }

    /// The column that the user named for a role, if the user spoke of the role.
    pub fn named_column(&self, role: &Role) -> Result<Option<Option<usize>>, Error> {
        let find = |header: &str| match header {
            "" => Ok(None),
            _ => names::find(&self.headers, header, "column").map(Some),
        };
        let found = self.named.get(role).map(find).transpose();
        found.map_err(|cause| self.header_fault(format!("--column {}: {cause}", role.name)))
    }

    /// A column for each role that has one. Columns `reserved` for other uses need more than a hint.
    pub fn columns<const N: usize>(&self, roles: [&Role; N], reserved: &[usize]) -> Result<[Option<usize>; N], Error> {
        let mut taken = self.named.columns(&roles, &self.headers);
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
        match self.grid.cell(row, column) {
            "" => Err(format!("{} is empty, where a node's name is needed", self.column_name(column))),
            text if is_failure(text) => {
                Err(format!("{} holds {}, not a node's name", self.column_name(column), quote(text)))
            }
            text => Ok(text),
        }
    }

    pub fn column_name(&self, column: usize) -> String {
        match self.headers[column] {
            "" => format!("column {}", column + 1),
            header => format!("column {}", quote(header)),
        }
    }

    /// Leaves out a last row that starts with "Total", if `is_data` does not claim it.
    pub fn drop_total(&mut self, is_data: impl Fn(usize) -> bool, notes: &mut Vec<String>) {
        let Some(row) = self.rows.last().map(|&row| row as usize) else { return };
        let first = self.grid.cells(row).find(|cell| !cell.is_empty()).unwrap_or_default();
        if among("total totals sum grandtotal summe gesamt", &names::key(first)) && !is_data(row) {
            self.rows.pop();
            notes.push(format!(
                "{}: line {} is a row of totals, and is skipped.",
                self.grid.title(),
                self.grid.line(row)
            ));
        }
    }

    /// Says which column serves each purpose, and which serve none.
    pub fn usage(&self, uses: &[(&str, Vec<usize>)]) -> String {
        let headers = |columns: &[usize]| {
            columns.iter().map(|&column| quote(self.headers[column])).collect::<Vec<_>>().join(", ")
        };
        let used = uses.iter().filter(|(_, columns)| !columns.is_empty());
        let used: Vec<String> = used.map(|(purpose, columns)| format!("{purpose} = {}", headers(columns))).collect();
        let mut filled: Vec<bool> = self.headers.iter().map(|header| !header.is_empty()).collect();
        for row in self.rows() {
            filled.resize(filled.len().max(self.grid.width(row)), false);
            for (column, filled) in filled.iter_mut().enumerate().take(self.grid.width(row)) {
                *filled = *filled || !self.grid.cell(row, column).is_empty();
            }
        }
        let idle = (0..filled.len())
            .filter(|column| filled[*column] && !uses.iter().any(|(_, columns)| columns.contains(column)));
        let ignored = list(idle.map(|column| match self.headers.get(column) {
            Some(&header) if !header.is_empty() => header.to_owned(),
            _ => format!("column {}", column + 1),
        }));
        let ignored = if ignored.is_empty() { ignored } else { format!(" Ignored: {ignored}.") };
        format!("{}: {}.{ignored}", self.grid.title(), used.join("; "))
    }
}

fn is_failure(text: &str) -> bool {
    text.starts_with('#') && (among(SPREADSHEET_ERRORS, text) || text == UNCALCULATED)
}
