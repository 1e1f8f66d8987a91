//! Tables of arcs, nodes and flows, from delimited text or a workbook.
//!
//! A file becomes a grid of text cells (`csv`, `xlsx`), the grid gets its header (`sheet`) and the
//! header its meaning (`roles`), and then the rows are read (`arcs`, `nodes`, `flows`). A table is
//! held in memory, because what `1,250` means can depend on any other cell.

mod arcs;
mod csv;
pub(super) mod flows;
pub(super) mod frame;
mod grid;
mod matching;
mod nodes;
mod numbers;
mod objectives;
mod open;
pub(super) mod roles;
mod sheet;
mod xlsx;

use self::open::Book;
use self::roles::Kind;
use super::draft::Draft;
use super::options::ReadOptions;
use super::text::number::Mark;
use super::text::source::Source;
use crate::error::Error;

/// Reads an arc table, and its workbook's node sheet unless a node file is named. Also gives the
/// decimal mark that the table's numbers proved.
pub(super) fn read_network(
    source: &mut Source,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<(Draft, Option<Mark>), Error> {
    let book = Book::open(source, Kind::Arcs, options, notes)?;
    let (mut draft, mark) = arcs::read(book.require(Kind::Arcs, options.sheet.as_deref(), notes)?, notes)?;
    if source.is_workbook
        && options.node_files().next().is_none()
        && let Some(sheet) = book.find(Kind::Nodes, options.node_sheet.as_deref(), notes)?
    {
        nodes::read(sheet, &mut draft, mark, notes)?;
    }
    Ok((draft, mark))
}

/// Reads a node table into a draft. `mark` is the one that the arc table proved.
pub(super) fn read_nodes(
    source: &mut Source,
    draft: &mut Draft,
    mark: Option<Mark>,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<(), Error> {
    let book = Book::open(source, Kind::Nodes, options, notes)?;
    nodes::read(book.require(Kind::Nodes, options.node_sheet.as_deref(), notes)?, draft, mark, notes)
}
