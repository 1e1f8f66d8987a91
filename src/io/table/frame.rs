//! Column roles for tables that are already in memory, such as the Python package's data frames.

use super::contents::{self, Contents};
use super::grid::Grid;
use super::roles::{DEMAND, FROM, NODE, Named, SUPPLY, X, Y, is_cost};
use super::sheet::Sheet;
use super::unmodelled::Unmodelled;
use super::{arc_columns, csv, node_columns};
use crate::error::Error;
use crate::io::notes::Notes;
use crate::io::options::ReadOptions;

/// The role of a column that only [`read_tables`](crate::io::read_tables) can judge, from all of its rows.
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
    let (mut roles, unchosen) =
        if of_nodes { (of_node_table(&sheet)?, Vec::new()) } else { of_arc_table(&mut sheet, &mut notes)? };
    let is_plain = |&column: &usize| {
        let is_idle =
            contents::of(&sheet, column) == Contents::Harmless && sheet.cells(column).any(|cell| !cell.is_empty());
        roles.iter().any(|role| role.1 == column)
            || unchosen.contains(&column)
            || (is_idle && Unmodelled::of_header(sheet.headers[column]).is_none())
    };
    let others: Vec<usize> = (0..sheet.headers.len()).filter(|column| !is_plain(column)).collect();
    roles.extend(others.into_iter().map(|column| (OTHER, column)));
    Ok(roles)
}

/// The roles, and the costs that were not chosen.
type Found = (Vec<(&'static str, usize)>, Vec<usize>);

fn of_arc_table(sheet: &mut Sheet, notes: &mut Notes) -> Result<Found, Error> {
    let columns = arc_columns::Columns::find(sheet, notes)?;
    let uses = columns.uses("objective").into_iter();
    let mut roles: Vec<_> = uses.flat_map(|(role, columns)| columns.into_iter().map(move |at| (role, at))).collect();
    // Whole numbers under a header that names no cost may count periods, which a sample need not show.
    let may_count = |&&column: &&usize| {
        !is_cost(sheet.headers[column]) && sheet.cells(column).all(|cell| cell.parse::<u16>().is_ok())
    };
    let has_doubt = sheet.options.objectives.is_empty() && columns.objectives.iter().any(|column| may_count(&column));
    let is_banded = columns.lower.is_some_and(|column| Unmodelled::of_header(sheet.headers[column]).is_some());
    if has_doubt || is_banded || !notes.remarks.is_empty() || !notes.warnings.is_empty() {
        roles.extend(roles.iter().find(|role| role.0 == FROM.name).map(|role| (OTHER, role.1)));
    }
    Ok((roles, columns.unchosen))
}

fn of_node_table(sheet: &Sheet) -> Result<Vec<(&'static str, usize)>, Error> {
    let columns = node_columns::Columns::with_roles(sheet)?;
    let values = columns.fixed.into_iter().chain(columns.place.into_iter().flatten().map(Some));
    let nodes = sheet.named_column(NODE)?.map_or_else(|| NODE.ranked(&sheet.headers), Vec::from_iter);
    let nodes = nodes.into_iter().filter(|&column| !columns.is_used(column)).map(|column| (NODE.name, column));
    let roles = [SUPPLY, DEMAND, X, Y].into_iter().zip(values).filter_map(|(role, column)| Some((role.name, column?)));
    Ok(roles.chain(nodes).collect())
}
