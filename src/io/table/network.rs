//! A network from tables: its tiers, joined, and then its workbooks' own node sheets.

use super::kinds::Kinds;
use super::matrix::Matrix;
use super::node_files::NodeFiles;
use super::open::Book;
use super::rates::{self, Card};
use super::roles::Kind;
use super::stream::{self, Streamed};
use super::tiers::Tiers;
use super::{nodes, placeholders, twins};
use crate::error::Error;
use crate::io::detect::{is_table, misplaced};
use crate::io::draft::Draft;
use crate::io::limits;
use crate::io::notes::Notes;
use crate::io::options::ReadOptions;
use crate::io::spool::Spooling;
use crate::io::text::number::Mark;
use crate::io::text::source::Source;
use crate::io::tiers::merge::merge;

/// One of the network's files.
enum File<'a> {
    Streamed(Box<(Draft, Option<Mark>)>),
    Held(Book<'a>),
    Matrix(Matrix),
}

fn open<'a>(source: &mut Source, options: &'a ReadOptions, notes: &mut Notes) -> Result<File<'a>, Error> {
    if let Some(matrix) = source.frame.as_ref().map(|frame| frame.matrix(options)).transpose()?.flatten() {
        return Ok(File::Matrix(matrix));
    }
    match stream::read(source, options, notes)? {
        Streamed::Read(read) => Ok(File::Streamed(read)),
        Streamed::Left(obstacle) => match (Book::open(source, Kind::Arcs, options, notes), obstacle) {
            (Err(error), Some(obstacle)) if options.may_spool() && limits::is_for_size(&error) => {
                Err(stream::refusal(obstacle))
            }
            (book, _) => book.map(File::Held),
        },
    }
}

/// Reads the first file and the further ones. Also gives the decimal mark that their numbers proved, and the node files,
/// which may tell the kinds of node and are still to be read. With a rate card, so are the workbooks' own node sheets.
pub(in crate::io) fn read<'a>(
    source: &mut Source,
    options: &'a ReadOptions,
    notes: &mut Notes,
) -> Result<(Draft, Option<Mark>, NodeFiles<'a>, Option<Card<'a>>), Error> {
    let mut files = vec![([source.stem(), source.name.clone()], open(source, options, notes)?)];
    for path in &options.gr {
        let mut source = Source::open(path, options)?;
        if !is_table(&source) {
            return Err(misplaced(&mut source, options));
        }
        files.push(([source.stem(), source.name.clone()], open(&mut source, options, notes)?));
    }
    let node_files = NodeFiles::open(false, options, notes)?;
    let (mut books, mut streamed, mut matrices) = (Vec::new(), Vec::new(), Vec::new());
    for (names, file) in files {
        match file {
            File::Streamed(read) => streamed.push((names, Some(*read))),
            File::Held(book) => {
                books.push(book);
                streamed.push((names, None));
            }
            File::Matrix(matrix) => matrices.push(matrix),
        }
    }
    let card = Card::find(&mut books, options, notes)?;
    if card.is_some() && matrices.is_empty() && streamed.len() == books.len() && !books.iter().any(rates::has_arcs) {
        return Ok((Card::blank_draft(), None, node_files, card.map(|card| card.with_sheets_of(books, options))));
    }
    let has_node_files = options.node_files().next().is_some();
    let own: Vec<&Book> = books.iter().filter(|book| book.is_workbook() && !has_node_files).collect();
    let node_books: Vec<&Book> = node_files.books().chain(own.iter().copied()).collect();
    let kinds = Kinds::new(node_books.iter().flat_map(|book| book.node_grids().map(|grid| (grid, &book.named))));

    let (mut tiers, mut held) = (Tiers::new(&kinds, options), books.iter());
    for (number, (names, read)) in streamed.into_iter().enumerate() {
        if let Some(read) = read {
            tiers.add_lanes(names, false, read, false);
        } else if let Some(book) = held.next() {
            let sheet = options.sheet.as_deref().filter(|_| number == 0);
            if !tiers.add_book(book, &names[0], sheet, notes)? {
                return Err(book.has_no_arcs(sheet, number > 0));
            }
        }
    }
    // The flows of an array's cells can be put back in its shape.
    let keeps_diagonal = !matrices.is_empty();
    matrices.into_iter().for_each(|matrix| tiers.add_matrix(matrix));
    let has_amounts = has_node_files
        || !options.supply.is_empty()
        || options.trips.is_some()
        || own.iter().any(|book| book.has_amounts(notes));
    let mark = tiers.mark;
    let mut tiers = tiers.finish(has_amounts, notes)?;
    if options.spooling == Spooling::Always {
        tiers.iter_mut().try_for_each(|tier| tier.draft.spool_arcs(options))?;
    }
    tiers.iter_mut().try_for_each(|tier| placeholders::settle(tier, options, notes))?;
    let is_one_tier = tiers.len() == 1;
    let (mut draft, mut margins) = merge(tiers, options, notes)?;
    if is_one_tier {
        twins::part(&mut draft, &mut margins, &node_books, options, notes)?;
    }
    if !keeps_diagonal {
        draft.drop_free_diagonal(options)?;
    }
    draft.set_margins(margins, !is_one_tier);
    for book in own.into_iter().filter(|_| card.is_none()) {
        for sheet in book.node_sheets(&draft, notes)? {
            nodes::read(sheet, &mut draft, mark, notes)?;
        }
    }
    Ok((draft, mark, node_files, card.map(|card| card.with_sheets_of(books, options))))
}
