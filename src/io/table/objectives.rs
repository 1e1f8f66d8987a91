//! Which columns of an arc table are objectives, when the user has not said.

use super::roles::{self, CAPACITY, DEMAND, FROM, LOWER, SUPPLY, TO, among};
use super::sheet::Sheet;
use crate::io::text::number::starts_as_number;
use crate::network::names;

/// Words that, ending a header, make it an identifier whatever else it says ("cost centre id").
const IDENTIFIERS: &str = "id ids no nr num number index idx key code name label ref type class category centre center";
/// Words of other headers whose numbers are not a cost for each unit of flow.
const DESCRIPTIONS: &str = "unnamed row seq fid gid uid uuid osmid objectid zip postcode phone year month date mode \
    status flow oneway lanes speed maxspeed note notes comment comments remark remarks description";
/// Whole headers that name the row itself, or one of its ends.
const ROW_NAMES: &str = "arc edge link lane route line road segment leg node zone region carrier n u v long oneway";
/// From this many rows on, a column that counts up by one is taken for row numbers.
const COUNTING_ROWS: usize = 5;
/// The rows that decide whether a column holds numbers.
const SAMPLE: usize = 10_000;

/// The columns that hold numbers, have no other role, and do not identify or place their arc.
pub(super) fn detect(sheet: &Sheet, taken: &[usize]) -> Vec<usize> {
    (0..sheet.headers.len()).filter(|column| !taken.contains(column) && is_objective(sheet, *column)).collect()
}

fn is_objective(sheet: &Sheet, column: usize) -> bool {
    let header = sheet.headers[column];
    let words = names::words(names::without_unit(header));
    let Some(last) = words.last() else { return false };
    let cells = sheet.rows().map(|row| sheet.grid.cell(row, column));
    let sample = cells.clone().filter(|cell| !cell.is_empty()).take(SAMPLE);
    let (filled, numeric) = (sample.clone().count(), sample.filter(|cell| starts_as_number(cell)).count());
    let is_cost = roles::is_cost(header);
    if among(IDENTIFIERS, last) && !(is_cost && last == "index") {
        return false;
    }
    if is_cost {
        // A cost column with gaps or errors must be reported, not dropped. "Fuel: diesel" is no cost.
        let is_word =
            |cell: &str| cell.starts_with(char::is_alphabetic) && !among("nan na inf null none tbd", &names::key(cell));
        return numeric > 0 || !cells.take(SAMPLE).any(is_word);
    }
    let describes = words.iter().any(|word| among(IDENTIFIERS, word) || among(DESCRIPTIONS, word))
        || among(ROW_NAMES, &words.concat())
        || words.concat().strip_suffix("id").is_some_and(|stem| among(ROW_NAMES, stem))
        || roles::is_place(header)
        || [FROM, TO, LOWER, CAPACITY, SUPPLY, DEMAND].iter().any(|role| role.fit(header).is_some());
    let counts_from =
        |first: u32| cells.clone().zip(u64::from(first)..).all(|(cell, number)| cell.parse() == Ok(number));
    let counts = sheet.row_count() >= COUNTING_ROWS
        && cells.clone().next().is_some_and(|first| first.parse().is_ok_and(counts_from));
    !describes && !counts && numeric > 0 && 2 * numeric >= filled
}
