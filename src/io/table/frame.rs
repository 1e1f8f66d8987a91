//! Column roles for tables that are already in memory, such as the Python package's data frames.

use super::contents;
use super::grid::Grid;
use super::roles::{DEMAND, NODE, Named, SUPPLY, X, Y};
use super::sheet::Sheet;
use super::{arc_columns, csv, node_columns};
use crate::error::Error;
use crate::io::notes::Notes;
use crate::io::options::ReadOptions;

/// A role which says that only [`read_tables`](crate::io::read_tables) can judge the table, from all of its rows.
const OTHER: &str = "other";

/// The roles that a file's columns would get, as pairs of role and position. `sample` is
/// comma-separated: a header line and some rows. Each objective has the role `objective`, and each
/// column that may name the nodes has the role `node`, likeliest first.
///
/// This serves the Python package and is not part of the stable interface.
#[doc(hidden)]
pub fn column_roles(sample: &str, of_nodes: bool, options: &ReadOptions) -> Result<Vec<(&'static str, usize)>, Error> {
    let mut grid = Grid::new(if of_nodes { "nodes" } else { "arcs" }, None, Some(b','));
    csv::split(sample, b',', usize::MAX, &mut grid, &options.control)?;
    if grid.row_count() == 0 {
        return Err(grid.fault_at_line(None, "the table is empty"));
    }
    let (named, mut notes) = (Named::new(options)?, Notes::default());
    let mut sheet = Sheet::new(&grid, 0, false, options, &named, &mut notes)?;
    if of_nodes { of_node_table(&sheet) } else { of_arc_table(&mut sheet, &mut notes) }
}

fn of_arc_table(sheet: &mut Sheet, notes: &mut Notes) -> Result<Vec<(&'static str, usize)>, Error> {
    let columns = arc_columns::Columns::find(sheet, notes)?;
    let roles =
        columns.uses("objective").into_iter().flat_map(|(role, columns)| columns.into_iter().map(move |at| (role, at)));
    let is_plain = columns.holds_for_more_rows(sheet) && notes.remarks.is_empty() && notes.warnings.is_empty();
    Ok(roles.chain((!is_plain).then_some((OTHER, 0))).collect())
}

fn of_node_table(sheet: &Sheet) -> Result<Vec<(&'static str, usize)>, Error> {
    let columns = node_columns::Columns::with_roles(sheet)?;
    let values = columns.fixed.into_iter().chain(columns.place.into_iter().flatten().map(Some));
    let nodes = sheet.named_column(NODE)?.map_or_else(|| NODE.ranked(&sheet.headers), Vec::from_iter);
    let nodes = nodes.into_iter().filter(|&column| !columns.is_used(column)).map(|column| (NODE.name, column));
    let roles = [SUPPLY, DEMAND, X, Y].into_iter().zip(values).filter_map(|(role, column)| Some((role.name, column?)));
    let roles: Vec<_> = roles.chain(nodes).collect();
    let is_plain = |column: usize| {
        columns.product != Some(column)
            && (roles.iter().any(|role| role.1 == column) || contents::stays_harmless(sheet, column))
    };
    let other = (0..sheet.headers.len()).find(|&column| !is_plain(column));
    Ok(roles.into_iter().chain(other.map(|column| (OTHER, column))).collect())
}
