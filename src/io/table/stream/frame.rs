//! Streaming a frame, which spares its numbers the way through text.

use super::blocks::HEAD;
use super::collector::{Collector, Row};
use super::{Plan, plan};
use crate::error::Error;
use crate::io::draft::Draft;
use crate::io::frame::{Digits, Frame};
use crate::io::notes::Notes;
use crate::io::options::ReadOptions;
use crate::io::table::frame::POLL;
use crate::io::table::open::Book;
use crate::io::text::number::Mark;

struct Place<'a> {
    frame: &'a Frame,
    row: usize,
    digits: Digits,
}

impl Row for Place<'_> {
    #[inline(always)]
    fn text(&mut self, column: usize) -> &str {
        self.frame.columns[column].1.text(self.row, &mut self.digits).0
    }

    #[inline(always)]
    fn stored_number(&self, column: usize) -> Option<f64> {
        self.frame.columns[column].1.number(self.row)
    }
}

pub(super) fn read(
    frame: &Frame,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<Option<(Draft, Option<Mark>)>, Error> {
    let head = (frame.row_count() > HEAD).then(|| Book::of_typed(frame.grid(HEAD, options)?, options, notes));
    let Some(plan) = plan(head.transpose()?, notes)? else { return Ok(None) };
    Ok(Some((rows(frame, &plan, options)?, plan.proven)))
}

fn rows(frame: &Frame, plan: &Plan, options: &ReadOptions) -> Result<Draft, Error> {
    let (mut collector, mut place) =
        (Collector::new(plan, options), Place { frame, row: 0, digits: Digits::default() });
    for (row, line) in (0..frame.row_count()).zip(2..).filter(|&(_, line)| line >= plan.first_line) {
        if row % POLL == 0 {
            options.control.check().map_err(Error::Stopped)?;
        }
        place.row = row;
        collector.push(&mut place).map_err(|fault| fault.at(&frame.name, line))?;
    }
    collector.finish()
}
