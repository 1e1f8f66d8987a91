//! What a column without a role holds: a cost, something that changes no problem, or something to tell the user of.

use super::failure::is_number_like;
use super::roles::{self, CAPACITY, DEMAND, FROM, LOWER, SUPPLY, TO, among, says};
use super::sheet::Sheet;
use super::unmodelled::Unmodelled;
use crate::data::network::names;
use crate::io::notes::Notes;

/// Words that, ending a header, make it an identifier whatever else it says ("cost centre id").
const IDENTIFIERS: &str = "id ids no nr num number index idx key code name label ref type class category centre center";
/// Words of headers that only record something about their row.
const RECORDS: &str = "row seq fid gid uid uuid osmid objectid zip postcode phone date mode note notes comment \
    comments remark remarks description address";
/// Words of other headers whose numbers are not a cost for each unit of flow.
const DESCRIPTIONS: &str = "unnamed year month flow lanes speed maxspeed max maximum limit quantity qty moq";
/// Words of headers that may switch their row off, or turn it round.
const SWITCHES: &str = "status flag oneway dir direction active inactive enabled disabled open closed available \
    allowed blocked forbidden include exclude";
/// Whole headers that say who may use a link.
const USES: &str = "modes alloweduses";
/// Whole headers that name the row itself, or one of its ends.
const ROW_NAMES: &str = "arc edge link lane route line road segment leg node zone region carrier n u v long";
/// From this many rows on, a column that counts up by one is taken for row numbers.
const COUNTING_ROWS: usize = 5;
/// The cells that decide whether a column holds numbers.
const SAMPLE: usize = 10_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Contents {
    /// Numbers that may be a cost for each unit.
    Cost,
    /// Numbers of another kind.
    Numbers,
    /// Yes and no, or the like.
    Switch,
    /// Nothing, words, identifiers or coordinates.
    Harmless,
}

pub(super) fn of(sheet: &Sheet, column: usize) -> Contents {
    let (header, cells) = (sheet.header(column), sheet.cells(column));
    let words = names::words(names::without_unit(header));
    let sample = cells.clone().filter(|cell| !cell.is_empty()).take(SAMPLE);
    let (filled, numeric) = (sample.clone().count(), sample.clone().filter(|cell| is_number_like(cell)).count());
    let (is_cost, last) = (roles::is_cost(header), words.last().map_or("", String::as_str));
    if filled == 0 || (among(IDENTIFIERS, last) && !(is_cost && last == "index") && (last != "type" || numeric > 0)) {
        return Contents::Harmless;
    }
    if sheet.holds_dates(column) {
        return Contents::Harmless;
    }
    if is_cost {
        // A cost column with gaps or errors must be reported, not dropped. "Fuel: diesel" is no cost.
        let is_word =
            |cell: &str| cell.starts_with(char::is_alphabetic) && !among("nan na inf null none tbd", &names::key(cell));
        return if numeric > 0 || !sample.clone().any(is_word) { Contents::Cost } else { Contents::Harmless };
    }
    if among(USES, &words.concat()) {
        // Some links may then be closed to what is routed.
        let differ = sample.clone().zip(sample.skip(1)).any(|pair| pair.0 != pair.1);
        return if differ { Contents::Switch } else { Contents::Harmless };
    }
    if says(header, SWITCHES) || among(SWITCHES, &words.concat()) {
        let is_on =
            |cell: &str| among("1 10 yes y true t x open active ok", &names::key(cell)) && !cell.starts_with('-');
        let is_off = |cell: &str| among("0 00 no n false f", &names::key(cell));
        let switches_off = says(header, "inactive disabled closed blocked forbidden exclude");
        let is_idle =
            cells.clone().all(|cell| if switches_off { cell.is_empty() || is_off(cell) } else { is_on(cell) });
        return if is_idle { Contents::Harmless } else { Contents::Switch };
    }
    if numeric == 0 && sample.clone().take(100).any(|cell| among("undirected bidirectional twoway", &names::key(cell)))
    {
        return Contents::Switch;
    }
    let is_unnamed = words.first().is_none_or(|word| word == "unnamed");
    let counts_from =
        |first: u32| cells.clone().zip(u64::from(first)..).all(|(cell, number)| cell.parse() == Ok(number));
    let counts = (sheet.row_count() >= COUNTING_ROWS)
        && cells.clone().next().is_some_and(|first| first.parse().is_ok_and(counts_from));
    let records = says(header, IDENTIFIERS)
        || says(header, RECORDS)
        || among(ROW_NAMES, &words.concat())
        || words.concat().strip_suffix("id").is_some_and(|stem| among(ROW_NAMES, stem))
        || roles::is_place(header)
        || (is_unnamed && column == 0);
    let has_role =
        |roles: &[&roles::Role]| roles.iter().any(|role| role.fit(header.trim_end_matches(char::is_numeric)).is_some());
    if records || 2 * numeric < filled || (counts && (is_unnamed || header == "#")) {
        Contents::Harmless
    } else if counts
        || is_unnamed
        || says(header, DESCRIPTIONS)
        || has_role(&[FROM, TO, LOWER, CAPACITY, SUPPLY, DEMAND])
    {
        Contents::Numbers
    } else {
        Contents::Cost
    }
}

/// Whether a column is harmless, and would be with any further rows.
pub(super) fn stays_harmless(sheet: &Sheet, column: usize) -> bool {
    let header = sheet.header(column);
    let is_sampled =
        2 * sheet.cells(column).filter(|cell| !cell.is_empty()).take(SAMPLE).count() > sheet.row_count().min(SAMPLE);
    let is_switch = says(header, SWITCHES) || among(SWITCHES, &names::key(header)) || among(USES, &names::key(header));
    let may_be_period = sheet.options.objectives.is_empty() && sheet.holds_dates(column);
    is_sampled
        && !is_switch
        && !may_be_period
        && Unmodelled::of_header(header).is_none()
        && of(sheet, column) == Contents::Harmless
}

/// Warns of the columns among `unused` that may matter. `advice` says how numbers can be put to use.
pub(super) fn warn_of_unused(sheet: &Sheet, unused: impl Iterator<Item = usize>, advice: &str, notes: &mut Notes) {
    let title = sheet.grid.title();
    let mut numbers = Vec::new();
    for column in unused {
        let (name, header) = (sheet.column_name(column), sheet.header(column));
        match of(sheet, column) {
            Contents::Harmless => {}
            Contents::Switch if among("oneway", &names::key(header)) => notes.warn(format!(
                "{title}: {name} is not used, so each row runs one way only. If a two-way road has a single row, give \
                 --column directed={header}."
            )),
            Contents::Switch => notes.warn(format!("{title}: {name} is not used, so every row counts as it stands.")),
            Contents::Cost | Contents::Numbers if header.is_empty() => numbers.push(name),
            Contents::Cost | Contents::Numbers => numbers.push(header.into()),
        }
    }
    if !numbers.is_empty() {
        notes.warn(format!("{title}: the numbers under {} are not used. {advice}", names::list(numbers)));
    }
}
