//! Tables of arcs, nodes, trips and flows, from delimited text or a workbook.
//!
//! A file becomes a grid of text cells (`csv`, `xlsx`), the grid gets its header (`open`, `sheet`) and each column its
//! meaning (`arc_columns`, `node_columns`), and then the rows are read (`arcs`, `nodes`, `matrix`, `flows`). A table is
//! held in memory, because what `1,250` means can depend on any other cell. A large and plain one need not be (`stream`).

mod arc_columns;
mod arcs;
mod comments;
mod contents;
mod csv;
mod failure;
pub(super) mod flows;
pub(super) mod frame;
mod grid;
mod header;
mod looks;
mod matching;
mod matrix;
mod merges;
mod node_columns;
mod nodes;
mod numbers;
mod open;
pub(super) mod product_costs;
pub(super) mod roles;
mod sheet;
pub(super) mod stream;
mod transport;
pub(super) mod trips;
mod unmodelled;
mod xlsx;

use self::open::Book;
use self::roles::Kind;
use super::draft::Draft;
use super::notes::Notes;
use super::options::ReadOptions;
use super::text::number::Mark;
use super::text::source::Source;
use crate::error::Error;

/// Reads an arc table or matrices, and the workbook's node sheets unless a node file is named. Also gives the decimal
/// mark that the numbers proved.
pub(super) fn read_network(
    source: &mut Source,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<(Draft, Option<Mark>), Error> {
    let book = Book::open(source, Kind::Arcs, options, notes)?;
    let has_own_nodes = source.is_workbook && options.node_files().next().is_none();
    let mut matrices = book.matrices(&source.stem(), options.sheet.as_deref(), notes)?;
    let (mut draft, mark) = if let Some((_, first)) = matrices.first() {
        let mark = first.mark;
        for path in &options.gr {
            let mut source = Source::open(path, options)?;
            let further = Book::open(&mut source, Kind::Arcs, options, notes)?.matrices(&source.stem(), None, notes)?;
            if further.is_empty() {
                return Err(Error::input(
                    &source.name,
                    None,
                    "this is not a matrix like the first; give a node table with --nodes",
                ));
            }
            matrices.extend(further);
        }
        let has_amounts = options.node_files().next().is_some()
            || !options.supply.is_empty()
            || options.trips.is_some()
            || (has_own_nodes && book.has_amounts(notes));
        (transport::combine(matrices, has_amounts, options, notes)?, mark)
    } else {
        arcs::read(book.require(Kind::Arcs, options.sheet.as_deref(), notes)?, notes)?
    };
    if has_own_nodes {
        for sheet in book.node_sheets(&draft.network, notes)? {
            nodes::read(sheet, &mut draft, mark, notes)?;
        }
    }
    Ok((draft, mark))
}

/// Reads a file's node tables into a draft. `mark` is the one that the arc table proved.
pub(super) fn read_nodes(
    source: &mut Source,
    draft: &mut Draft,
    mark: Option<Mark>,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<(), Error> {
    let book = Book::open(source, Kind::Nodes, options, notes)?;
    let sheets = book.node_sheets(&draft.network, notes)?;
    if sheets.is_empty() {
        return Err(book.lacks(Kind::Nodes));
    }
    sheets.into_iter().try_for_each(|sheet| nodes::read(sheet, draft, mark, notes))
}
