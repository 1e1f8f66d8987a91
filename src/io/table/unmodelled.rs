//! Columns that would change the problem in a way that is not modelled.

use rustc_hash::{FxHashMap, FxHashSet};

use super::failure::{is_failure, is_number_like};
use super::roles::{self, DEMAND, LEAST_WORDS, MOST_WORDS, SUPPLY, among, is_cost, says};
use super::sheet::Sheet;
use crate::data::network::names;
use crate::error::Error;
use crate::io::notes::Notes;
use crate::io::text::number::{self, Mark};

const GAINS: &str = "gain gains amplitude multiplier yield retention";
const KEPT: &str = "delivery delivered survival recovery transmission arrival flow";
const VEHICLES: &str = "trip truck vehicle shipment journey delivery run";
const CLIMBS: &str = "elevation altitude height ascent vertical heat";
const LOSSES: &str =
    "loss losses leak leakage shrink shrinkage spoilage evaporation seepage wastage attrition conversion";
const SHARES: &str = "factor factors rate ratio fraction frac share percent percentage pct coefficient coef coeff";
const FIXED: &str = "fixed fix fixedcost fixcost fixedcharge fixkosten setup setupcost startup opening activation \
    installation construction build capex investment lump flat";
const CHARGES: &str = "charge charges fee fees rate sum";
const PERIODS: &str = "period periods week wk day weekday month quarter year yr date shift season hour slot timeslot \
    timestep step horizon timestamp scenario";
const BANDS: &str = "band bands tier bracket break breaks breakpoint slab threshold";
const QUANTITIES: &str = "weight wt wgh qty quantity volume vol load order kg lbs tons tonnes units pallets";
const PRODUCTS: &str = "product products commodity commodities sku item material goods article";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::io) enum Unmodelled {
    /// A factor on the flow, which changes nothing at 1.
    Gain,
    /// A share of the flow, which changes nothing at 0.
    Loss,
    FixedCharge,
    Period,
    Band,
    ArcDemand,
    Product,
}

use Unmodelled::*;

impl Unmodelled {
    /// What a header suggests in any table.
    pub fn of_header(header: &str) -> Option<Self> {
        let words = names::words(names::without_unit(header));
        let has = |list| says(header, list);
        let ends_in = |list| {
            words
                .iter()
                .rev()
                .find(|word| !among("id no nr number name code type index", word))
                .is_some_and(|word| among(list, word))
        };
        let is_alone = words.len() == 1;
        let is_per = has("per") || header.contains('/');
        let is_share = has(SHARES) || number::is_percent(header);
        let is_share_kept =
            is_share && !is_cost(header) && (has(KEPT) || (is_alone && has("factor ratio coefficient")));
        let is_fixed = has(FIXED) || words.windows(2).any(|pair| among("set start", &pair[0]) && pair[1] == "up");
        if (is_fixed && (is_alone || is_cost(header) || has(CHARGES)))
            || among("fij setup startup mincharge minimumcharge", &words.concat())
        {
            Some(FixedCharge)
        } else if has("efficiency") || is_share_kept || (has(GAINS) && !has(CLIMBS) && !is_cost(header)) {
            Some(Gain)
        } else if has(LOSSES) && is_share && !has("cost price") {
            Some(if has("conversion") { Gain } else { Loss })
        } else if ends_in(PRODUCTS) && !is_per && !is_cost(header) {
            Some(Product)
        } else if ends_in(PERIODS) && !is_per && (!is_cost(header) || words.first().is_some_and(|word| word == "time"))
        {
            Some(Period)
        } else if ends_in(BANDS)
            || (is_alone && has("quantity qty moq"))
            || (has(QUANTITIES) && (has(LEAST_WORDS) || has(MOST_WORDS) || has("from to")))
        {
            Some(Band)
        } else {
            None
        }
    }

    /// What a name such as `week 2` says that its table is one of.
    pub fn of_numbered(name: &str) -> Option<Self> {
        Self::of_header(name.trim_end_matches(|letter: char| letter.is_ascii_digit()))
            .filter(|kind| matches!(kind, Period | Product))
    }

    pub fn explanation(self, header: &str) -> String {
        match self {
            Gain | Loss => "a gain or loss of flow on the way, which is not modelled: all that leaves arrives".into(),
            FixedCharge => "a fixed charge, which is not modelled: every cost is paid for each unit of flow".into(),
            Period => "a period, and periods are not modelled: their rows would all count at once. Give each period \
                       its own nodes, such as Depot@1, or solve one at a time"
                .into(),
            Band => "a quantity band, which is not modelled: the cheapest band would be open to any amount".into(),
            ArcDemand => format!(
                "an amount on an arc, but supplies and demands belong in the node table (--nodes). If it is the least \
                 flow, give --column lower={}",
                flag_value(header)
            ),
            Product => format!(
                "several products, but is not read as such: any supply would serve any demand. A column of products is \
                 named with --column product={}",
                flag_value(header)
            ),
        }
    }
}

/// Beside another cost, such a one is paid once however little is carried.
fn is_per_vehicle(header: &str) -> bool {
    says(header, "cost") && names::words(header).windows(2).any(|pair| pair[0] == "per" && among(VEHICLES, &pair[1]))
}

/// A header as a shell takes it. Headers match without their punctuation, so none is kept that a shell would act on.
pub(super) fn flag_value(header: &str) -> String {
    if header.chars().all(|letter| letter.is_alphanumeric() || "_-.,".contains(letter)) {
        header.into()
    } else {
        format!("\"{}\"", header.replace(|letter: char| "\"$`!\\".contains(letter) || letter.is_control(), ""))
    }
}

pub(super) fn column_flag(role: &roles::Role, header: &str) -> String {
    format!("--column {}={}", role.name, flag_value(header))
}

/// The flag that chooses these objectives.
pub(super) fn objectives_flag(names: &[&str]) -> String {
    let names: Vec<String> = names.iter().map(|name| name.replace(',', " ")).collect();
    format!("--objectives {}", flag_value(&names.join(",")))
}

/// A column of a kind that is not modelled.
pub(super) struct Suspect {
    pub column: usize,
    kind: Unmodelled,
    /// The first row at which it changes the problem, if it does.
    row: Option<usize>,
    /// Whether the table can be read without it. A node table cannot if it tells a node's rows apart.
    may_be_left: bool,
}

/// Which rows are about the same thing: the columns that name a lane or a node, and any that tells parallel arcs apart.
pub(super) struct Keys<'a> {
    pub sheet: &'a Sheet<'a>,
    pub names: &'a [usize],
    pub label: Option<usize>,
    pub product: Option<usize>,
}

impl<'a> Keys<'a> {
    /// Each row with its key. A label that every row has to itself is an id, which says nothing about lanes.
    fn keyed(&self) -> impl Iterator<Item = ([&'a str; 4], usize)> {
        let (sheet, mut seen) = (self.sheet, FxHashSet::default());
        let label = self
            .label
            .filter(|&label| !sheet.cells(label).all(|cell| seen.insert(cell)) || says(sheet.headers[label], "mode"));
        let columns = [self.names.first().copied(), self.names.get(1).copied(), label, self.product];
        sheet
            .rows()
            .map(move |row| (columns.map(|column| column.map_or("", |column| sheet.grid.cell(row, column))), row))
    }

    /// The first row that repeats a key with another value in this column.
    fn first_repeat(&self, column: usize) -> Option<usize> {
        let (grid, mut first) = (self.sheet.grid, FxHashMap::default());
        let mut keyed = self.keyed();
        keyed
            .find(|&(key, row)| grid.cell(*first.entry(key).or_insert(row), column) != grid.cell(row, column))
            .map(|found| found.1)
    }

    /// The second row of a lane, if there are several lanes and each counts through the same numbers in this column.
    fn counts_in_each_lane(&self, column: usize) -> Option<usize> {
        let grid = self.sheet.grid;
        let value = |row: usize| grid.cell(row, column).parse::<u32>().ok();
        let top = self.sheet.rows().next()?;
        let (start, is_top_lane) =
            (value(top)?, |&row: &usize| self.names.iter().all(|&at| grid.cell(row, at) == grid.cell(top, at)));
        let second = self.sheet.rows().skip(1).find(is_top_lane).filter(|&row| value(row) == start.checked_add(1))?;
        let mut counts: FxHashMap<_, u32> = FxHashMap::default();
        for (key, row) in self.keyed() {
            let count = counts.entry(key).or_default();
            (value(row) == start.checked_add(*count)).then_some(())?;
            *count += 1;
        }
        let count = counts.values().copied().max()?;
        (counts.len() > 1 && count > 1 && counts.values().all(|&other| other == count)).then_some(second)
    }

    /// The columns among `free` that are of a kind not modelled.
    pub fn suspects(&self, free: impl Iterator<Item = usize>) -> Vec<Suspect> {
        free.filter_map(|column| self.suspect(column)).collect()
    }

    fn suspect(&self, column: usize) -> Option<Suspect> {
        let (sheet, header, of_arcs) = (self.sheet, self.sheet.header(column), self.names.len() == 2);
        let value = number::roughly;
        let filled = sheet.rows().map(|row| (row, sheet.grid.cell(row, column))).filter(|(_, cell)| !cell.is_empty());
        let mut numbers = filled.clone().filter(|(_, cell)| is_number_like(cell) && !number::is_dash(cell));
        let is_amount = [SUPPLY, DEMAND].iter().any(|role| role.fit(header).is_some()) || says(header, "required");
        let is_share = |(_, cell): (usize, &str)| value(cell).is_some_and(|share| (0.0..1.0).contains(&share));
        let kind = match Unmodelled::of_header(header) {
            Some(kind) => kind,
            None if is_per_vehicle(header)
                && sheet.headers.iter().any(|other| says(other, "cost") && !is_per_vehicle(other)) =>
            {
                FixedCharge
            }
            None if sheet.options.objectives.is_empty() && sheet.holds_dates(column) => Period,
            None if of_arcs && is_amount && !is_cost(header) => ArcDemand,
            // A loss with a unit, or of a named thing, is an objective.
            None if among(LOSSES, &names::key(header)) && numbers.clone().all(is_share) => Loss,
            None if of_arcs && !header.is_empty() && !is_cost(header) && !roles::is_place(header) => {
                return self.counts_in_each_lane(column).map(|row| Suspect {
                    column,
                    kind: Period,
                    row: Some(row),
                    may_be_left: true,
                });
            }
            None => return None,
        };
        let mut first_other = |neutral: f64| numbers.find(|(_, cell)| value(cell) != Some(neutral)).map(|(row, _)| row);
        let row = match kind {
            Gain => {
                let is_in_percent =
                    number::is_percent(header) && !filled.clone().any(|(_, cell)| number::is_percent(cell));
                first_other(if is_in_percent { 100.0 } else { 1.0 })
            }
            Loss | FixedCharge | ArcDemand => first_other(0.0),
            Period | Band => self.first_repeat(column),
            Product => filled
                .clone()
                .find(|(_, cell)| filled.clone().next().is_some_and(|first| first.1 != *cell))
                .map(|found| found.0),
        };
        // Errors all look alike, whatever they stand for.
        let row = row.or_else(|| filled.clone().find(|(_, cell)| is_failure(cell)).map(|found| found.0));
        let may_be_left = self.names.len() == 2 || self.first_repeat(column).is_none();
        Some(Suspect { column, kind, row, may_be_left })
    }

    /// The column of least amounts as a band, if the rows of each repeated lane have ranges that follow one another.
    pub fn bands_as_bounds(&self, least: usize, most: Option<usize>) -> Option<Suspect> {
        let (sheet, mut last_most, mut found) = (self.sheet, FxHashMap::default(), None);
        if !says(sheet.headers[least], QUANTITIES) {
            return None;
        }
        let value = |row, column| number::parse(sheet.grid.cell(row, column), Mark::Point);
        for (key, row) in self.keyed() {
            if let Some(earlier) =
                last_most.insert(key, most.map_or(value(row, least).map(f64::next_up), |most| value(row, most)))
            {
                (value(row, least)? >= earlier?).then_some(())?;
                found.get_or_insert(row);
            }
        }
        found.map(|row| Suspect { column: least, kind: Band, row: Some(row), may_be_left: true })
    }
}

impl Suspect {
    /// Whether the column is known to change nothing.
    pub fn is_neutral(&self) -> bool {
        self.row.is_none() && !matches!(self.kind, Period | Band)
    }

    pub fn matters(&self) -> bool {
        self.row.is_some()
    }

    /// Stops the run, unless the user chose the objectives. `objectives` are those to go on with, and `fate` is what
    /// then becomes of the column.
    pub fn raise(&self, sheet: &Sheet, objectives: &[&str], fate: &str, notes: &mut Notes) -> Result<(), Error> {
        let Some(row) = self.row else { return Ok(()) };
        let (name, what) = (sheet.column_name(self.column), self.kind.explanation(sheet.header(self.column)));
        if !sheet.options.objectives.is_empty() && self.may_be_left {
            notes.warn(format!("{}: {name} {fate}. It looks like {what}.", sheet.grid.title()));
            return Ok(());
        }
        let remedy = match objectives.is_empty() || !self.may_be_left {
            true => String::new(),
            false => format!(". To go on all the same, give {}", objectives_flag(objectives)),
        };
        Err(sheet.grid.fault(row, format!("{name} looks like {what}{remedy}")))
    }
}
