//! The files that `--nodes` names, opened before they are read.

use super::nodes;
use super::open::Book;
use super::roles::Kind;
use crate::error::Error;
use crate::io::coordinates;
use crate::io::draft::Draft;
use crate::io::notes::Notes;
use crate::io::options::ReadOptions;
use crate::io::text::number::Mark;
use crate::io::text::source::Source;

enum NodeFile<'a> {
    Coordinates(Source<'static>),
    Tables(Book<'a>),
}

pub(in crate::io) struct NodeFiles<'a>(Vec<NodeFile<'a>>);

impl<'a> NodeFiles<'a> {
    pub fn open(of_tntp: bool, options: &'a ReadOptions, notes: &mut Notes) -> Result<Self, Error> {
        let mut files = Vec::new();
        for path in options.node_files() {
            let mut source = Source::open(path, options)?;
            files.push(match coordinates::recognizes(&source, of_tntp) {
                true => NodeFile::Coordinates(source),
                false => NodeFile::Tables(Book::open(&mut source, Kind::Nodes, options, notes)?),
            });
        }
        Ok(Self(files))
    }

    pub(super) fn books(&self) -> impl Iterator<Item = &Book<'a>> {
        self.0.iter().filter_map(|file| if let NodeFile::Tables(book) = file { Some(book) } else { None })
    }

    /// Takes out the tables, and leaves the files of coordinates.
    pub(super) fn take_books(&mut self) -> Vec<Book<'a>> {
        let books = self.0.extract_if(.., |file| matches!(file, NodeFile::Tables(_)));
        books.filter_map(|file| if let NodeFile::Tables(book) = file { Some(book) } else { None }).collect()
    }

    /// `mark` is the decimal mark that the arc table proved.
    pub fn read(
        self,
        draft: &mut Draft,
        mark: Option<Mark>,
        options: &ReadOptions,
        notes: &mut Notes,
    ) -> Result<(), Error> {
        for file in self.0 {
            match file {
                NodeFile::Coordinates(mut source) => coordinates::read(&mut source, draft, options, notes)?,
                NodeFile::Tables(book) => {
                    let sheets = book.node_sheets(draft, notes)?;
                    if sheets.is_empty() {
                        return Err(book.lacks(Kind::Nodes));
                    }
                    sheets.into_iter().try_for_each(|sheet| nodes::read(sheet, draft, mark, notes))?;
                }
            }
        }
        Ok(())
    }
}

/// Whether a file holds nodes, and no arcs.
pub(in crate::io) fn recognizes(source: &mut Source, options: &ReadOptions) -> bool {
    Book::open(source, Kind::Nodes, options, &mut Notes::default()).is_ok_and(|book| book.has_only_nodes())
}
