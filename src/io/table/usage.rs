//! The step between finding a table's columns and reading its rows, which every kind of list takes.

use super::merges;
use super::sheet::Sheet;
use crate::data::network::names::{list, quote};
use crate::error::Error;
use crate::io::notes::Notes;

impl Sheet<'_> {
    /// Puts columns to their uses: checks that their cells can be read, and notes which column serves each purpose.
    pub fn employ(&self, uses: &[(&str, Vec<usize>)], notes: &mut Notes) -> Result<(), Error> {
        let is_new = |column: usize| uses.iter().all(|(_, columns)| !columns.contains(&column));
        let settled = self.settled.iter().filter(|own| is_new(own.1)).map(|&(role, column)| (role.name, vec![column]));
        let uses: &[_] = &uses.iter().cloned().chain(settled).collect::<Vec<_>>();
        let used: Vec<usize> = uses.iter().flat_map(|(_, columns)| columns).copied().collect();
        self.refuse_failures(&used)?;
        let costs = uses.iter().find(|(purpose, _)| *purpose == "objectives");
        merges::warn_of_spans(self, &used, costs.map_or(&[], |(_, columns)| columns), notes);
        notes.push(self.usage(uses));
        Ok(())
    }

    /// Refuses a formula's error, or a formula without a result, in any of these columns.
    fn refuse_failures(&self, columns: &[usize]) -> Result<(), Error> {
        if !self.grid.has_marks() {
            return Ok(());
        }
        self.each_row(|row| columns.iter().try_for_each(|&column| self.text(row, column).map(drop)))
    }

    /// Says which column serves each purpose, and which serve none.
    fn usage(&self, uses: &[(&str, Vec<usize>)]) -> String {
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
