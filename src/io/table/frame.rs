//! Column roles for tables that are already in memory, such as the Python package's data frames.

use super::arcs::Columns;
use super::csv;
use super::grid::Grid;
use super::nodes::value_columns;
use super::roles::{DEMAND, NODE, Named, SUPPLY, X, Y};
use super::sheet::Sheet;
use crate::error::Error;
use crate::io::options::ReadOptions;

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
    let (named, mut notes) = (Named::new(options)?, Vec::new());
    let mut sheet = Sheet::new(&grid, 0, options, &named, &mut notes)?;
    if !of_nodes {
        let uses = Columns::find(&mut sheet, &mut notes)?.uses("objective");
        return Ok(uses
            .into_iter()
            .flat_map(|(role, columns)| columns.into_iter().map(move |at| (role, at)))
            .collect());
    }
    let values = value_columns(&sheet)?;
    let nodes = sheet.named_column(NODE)?.map_or_else(|| NODE.ranked(&sheet.headers), Vec::from_iter);
    let nodes = nodes.into_iter().filter(|&column| !values.contains(&Some(column))).map(|column| (NODE.name, column));
    let roles = [SUPPLY, DEMAND, X, Y].into_iter().zip(values).filter_map(|(role, column)| Some((role.name, column?)));
    Ok(roles.chain(nodes).collect())
}
