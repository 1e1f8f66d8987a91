//! What each column of a rate card is for.

use super::super::charges::objective_in;
use super::super::contents::{self, Contents};
use super::super::roles::{
    CAPACITY, DETOUR, DIRECTED, FROM, LABEL, LOWER, MAX_DISTANCE, MIN_DISTANCE, PRODUCT, TO, TWO_WAY, UNUSED, among,
    says,
};
use super::super::sheet::Sheet;
use super::super::unmodelled::{Keys, column_flag};
use super::units::{Charge, Header, Length, unit_in};
use crate::data::network::names::{self, list, quote};
use crate::data::network::validity;
use crate::error::Error;
use crate::io::notes::Notes;
use crate::io::text::number;

/// Words that leave a cost what it is: `unit cost` and `base cost` go with `cost per km`.
const PLAIN: &str = "unit base basic";
/// Names that say no more than `cost` does.
const COSTS: &str = "costs rate rates";
/// Headers that label a lane where no mode does.
const CARRIERS: &str = "vehicle carrier transport service truck";
/// Words of headers whose numbers describe a vehicle, and are no costs.
const LOADS: &str = "payload load fill utilisation utilization backhaul speed";
/// Words of headers that only tell people something.
const REMARKS: &str = "note notes comment comments remark remarks description reference id name label mode unnamed";
const ADVICE: &str = "--objectives makes a column a cost, and --column gives it a role such as capacity or detour.";

pub(super) struct Objective {
    pub name: String,
    /// What the headers of its columns have in common.
    key: String,
    /// Its name without its unit.
    stem: String,
    unit: String,
    pub per_distance: Option<(usize, Length)>,
    pub per_unit: Option<usize>,
}

impl Objective {
    pub fn columns(&self) -> impl Iterator<Item = usize> {
        self.per_distance.map(|own| own.0).into_iter().chain(self.per_unit)
    }
}

#[derive(Default)]
pub(super) struct Columns {
    pub ends: [usize; 2],
    pub label: Option<usize>,
    pub product: Option<usize>,
    /// It has only zeros.
    lower: Option<usize>,
    pub capacity: Option<usize>,
    pub two_way: Option<usize>,
    pub directed: Option<usize>,
    pub detour: Option<usize>,
    /// The least and the greatest length.
    pub range: [Option<(usize, Length)>; 2],
    pub objectives: Vec<Objective>,
    /// Those that `--objectives` left out.
    pub unchosen: Vec<Objective>,
}

impl Columns {
    pub fn find(sheet: &mut Sheet, notes: &mut Notes) -> Result<Self, Error> {
        let mut columns = Self::with_roles(sheet)?;
        refuse_lengths_below_header(sheet, columns.ends)?;
        sheet.drop_units_and_total(columns.ends, notes);
        if sheet.row_count() == 0 {
            return Err(sheet.header_fault("the table has no rows under its header"));
        }
        columns.account_for_others(sheet, notes)?;
        sheet.employ(&columns.uses(), notes)?;
        Ok(columns)
    }

    fn with_roles(sheet: &Sheet) -> Result<Self, Error> {
        let is_left_out = |at: usize| sheet.named.lists(UNUSED, sheet.headers[at]);
        let (mut columns, mut taken) = (Self::default(), Vec::new());
        for (side, role) in [MIN_DISTANCE, MAX_DISTANCE].into_iter().enumerate() {
            let bound = |at: usize| match Header::of(sheet.headers[at]) {
                Ok(Header::Range { side: own, length }) if own == side && !is_left_out(at) => Some((at, length)),
                _ => None,
            };
            let found: Vec<_> = match sheet.named_column(role)? {
                Some(named) => {
                    Vec::from_iter(named.map(|at| (at, Length { count: 1.0, unit: unit_in(sheet.headers[at]) })))
                }
                None => (0..sheet.headers.len()).filter_map(bound).collect(),
            };
            if found.len() > 1 {
                let (choices, role) = (list(found.iter().map(|own| sheet.headers[own.0])), role.name);
                return Err(sheet.header_fault(format!("{choices} are both the {role}; keep one")));
            }
            columns.range[side] = found.first().copied();
            taken.extend(found.first().map(|own| own.0));
        }
        taken.extend((0..sheet.headers.len()).filter(|&at| is_left_out(at)));
        let [from, to, lower, capacity, two_way, directed, detour] =
            sheet.columns_besides([FROM, TO, LOWER, CAPACITY, TWO_WAY, DIRECTED, DETOUR], &[], taken)?;
        let lower = lower.or_else(|| {
            (0..sheet.headers.len())
                .find(|&at| names::key(sheet.headers[at]) == "min" && !is_left_out(at) && !columns.is_used(at))
        });
        let is_bound =
            |at: usize, row: usize| number::roughly(sheet.grid.cell(row, at)).is_some_and(|least| least > 0.0);
        if let Some((at, row)) = lower.and_then(|at| Some((at, sheet.rows().find(|&row| is_bound(at, row))?))) {
            let (name, flag) = (sheet.column_name(at), column_flag(MIN_DISTANCE, sheet.headers[at]));
            return Err(sheet.grid.fault(
                row,
                format!(
                    "{name} is a least flow, which only a lane in an arc table can have. If it is a length, give {flag}"
                ),
            ));
        }
        columns.ends = [sheet.required(FROM, from)?, sheet.required(TO, to)?];
        columns = Self { lower, capacity, two_way, directed, detour, product: sheet.product_column(), ..columns };
        let carriers = (0..sheet.headers.len())
            .filter(|&at| says(sheet.headers[at], CARRIERS) || says(sheet.headers[at], "mode"))
            .filter(|&at| contents::of(sheet, at) == Contents::Harmless);
        let mut labels = LABEL.ranked(&sheet.headers).into_iter().chain(carriers);
        columns.label = sheet.named_column(LABEL)?.unwrap_or_else(|| labels.find(|&at| !columns.is_used(at)));
        Ok(columns)
    }

    fn uses(&self) -> [(&'static str, Vec<usize>); 12] {
        let [least, most] = self.range.map(|own| Vec::from_iter(own.map(|own| own.0)));
        [
            (FROM.name, vec![self.ends[0]]),
            (TO.name, vec![self.ends[1]]),
            (LABEL.name, Vec::from_iter(self.label)),
            (PRODUCT.name, Vec::from_iter(self.product)),
            (LOWER.name, Vec::from_iter(self.lower)),
            (CAPACITY.name, Vec::from_iter(self.capacity)),
            (TWO_WAY.name, Vec::from_iter(self.two_way)),
            (DIRECTED.name, Vec::from_iter(self.directed)),
            (DETOUR.name, Vec::from_iter(self.detour)),
            (MIN_DISTANCE.name, least),
            (MAX_DISTANCE.name, most),
            ("objectives", self.objectives.iter().flat_map(Objective::columns).collect()),
        ]
    }

    fn is_used(&self, column: usize) -> bool {
        self.uses().iter().any(|(_, columns)| columns.contains(&column))
    }

    /// The columns that hold or speak of a length.
    pub fn lengths(&self) -> impl Iterator<Item = (usize, Length)> + Clone {
        self.objectives.iter().filter_map(|objective| objective.per_distance).chain(self.range.into_iter().flatten())
    }

    /// Makes each column without a role part of an objective, stops at it, or warns of it.
    fn account_for_others(&mut self, sheet: &Sheet, notes: &mut Notes) -> Result<(), Error> {
        let is_filled = |&at: &usize| sheet.cells(at).any(|cell| !cell.is_empty());
        let is_left = |&at: &usize| !self.is_used(at) && !sheet.named.lists(UNUSED, sheet.header(at));
        let others: Vec<usize> = (0..sheet.width()).filter(is_left).filter(is_filled).collect();
        let ends = self.ends;
        let keys = Keys { sheet, names: &ends, label: self.label, product: self.product };
        let wanted = || sheet.options.objectives.iter().chain(&sheet.options.named_objectives);
        let (mut suspects, mut unused) = (Vec::new(), Vec::new());
        for column in others {
            let header = sheet.header(column);
            let fault = |cause: &str| {
                let (name, flag) = (sheet.column_name(column), column_flag(UNUSED, header));
                sheet.header_fault(format!("{name}: {cause}, or leave it out with {flag}"))
            };
            let is_wanted = wanted().any(|name| names::find(&[header], name, "").is_ok());
            let is_cost = is_wanted || (contents::of(sheet, column) == Contents::Cost && !says(header, LOADS));
            match Header::of(header).map_err(|cause| fault(&cause))? {
                Header::Length => {
                    return Err(fault(
                        "lengths come from the places, and a table with a length for each lane is a NETWORK. If this is \
                         a rate or a limit, head it as in cost per km or max km",
                    ));
                }
                Header::Charge(charge) if charge.is_per_time && is_cost => {
                    return Err(fault("a lane has no duration to charge for. Work it into a cost per km"));
                }
                Header::Charge(charge) if charge.per.is_some() && !charge.is_per_time && !says(header, LOADS) => {
                    if charge.is_per_vehicle {
                        let (title, name) = (sheet.grid.title(), sheet.column_name(column));
                        notes.warn(format!(
                            "{title}: {name} is charged for each unit of flow, so amounts must count vehicles. If they do \
                             not, divide it by a vehicle's load."
                        ));
                    }
                    self.add(column, charge, sheet).map_err(|cause| fault(&cause))?;
                }
                _ if strsim::osa_distance(&names::key(header), DETOUR.name) == 1 && !is_wanted => {
                    return Err(fault(&format!("if this is the detour, give {}", column_flag(DETOUR, header))));
                }
                _ if !is_wanted && let Some(suspect) = keys.suspects([column].into_iter()).pop() => {
                    unused.extend((!suspect.matters() && !suspect.is_neutral()).then_some(column));
                    suspects.push(suspect);
                }
                Header::Charge(charge) if is_cost => self.add(column, charge, sheet).map_err(|cause| fault(&cause))?,
                _ => unused.push(column),
            }
        }
        self.choose(sheet)?;
        let names: Vec<&str> = self.objectives.iter().map(|objective| objective.name.as_str()).collect();
        suspects.iter().try_for_each(|suspect| suspect.raise(sheet, &names, "is left out", notes))?;
        warn_of_unused(sheet, unused, notes);
        Ok(())
    }

    /// Adds a column to the objective of its name.
    fn add(&mut self, column: usize, charge: Charge, sheet: &Sheet) -> Result<(), String> {
        let key: String = names::words(&charge.name).into_iter().filter(|word| !among(PLAIN, word)).collect();
        let key = if among(COSTS, &key) { "cost".into() } else { key };
        let at = self.objectives.iter().position(|own| own.key == key).unwrap_or_else(|| {
            let (name, stem, unit) = (String::new(), charge.name.clone(), charge.unit.clone());
            self.objectives.push(Objective { name, key, stem, unit, per_distance: None, per_unit: None });
            self.objectives.len() - 1
        });
        let own = &mut self.objectives[at];
        let other = own.columns().next().map_or_else(String::new, |other| quote(sheet.header(other)));
        let earlier = match charge.per {
            Some(length) => own.per_distance.replace((column, length)).map(|earlier| earlier.0),
            None => own.per_unit.replace(column),
        };
        if let Some(earlier) = earlier {
            return Err(format!("{} says the same. Put them in one column", quote(sheet.header(earlier))));
        } else if !own.unit.is_empty() && !charge.unit.is_empty() && !own.unit.eq_ignore_ascii_case(&charge.unit) {
            return Err(format!("it is added to {other}, whose unit differs. Give both in one unit"));
        }
        if charge.name.len() < own.stem.len() || charge.name.eq_ignore_ascii_case("cost") {
            own.stem = charge.name;
        }
        if own.unit.is_empty() {
            own.unit = charge.unit;
        }
        own.name = if own.unit.is_empty() { own.stem.clone() } else { format!("{} ({})", own.stem, own.unit) };
        Ok(())
    }

    /// Keeps the objectives that the user chose. Beside a table of arcs, the card may lack some.
    fn choose(&mut self, sheet: &Sheet) -> Result<(), Error> {
        if self.objectives.is_empty() {
            let headers = list(sheet.headers.iter().filter(|header| !header.is_empty()));
            return Err(
                sheet.header_fault(format!("there is no cost column among {headers}; add one such as cost per km"))
            );
        }
        let all: Vec<String> = self.objectives.iter().map(|objective| objective.name.clone()).collect();
        let (mut chosen, mut fault) = (Vec::new(), None);
        for name in &sheet.options.objectives {
            let column = names::find(&sheet.headers, name, "column").ok();
            let by_column = self.objectives.iter().position(|own| own.columns().any(|own| Some(own) == column));
            let alike = || objective_in(name, &all).filter(|_| sheet.is_one_of_several);
            match names::find(&all, name, "objective").or_else(|cause| by_column.or_else(alike).ok_or(cause)) {
                Ok(k) => chosen.extend((!chosen.contains(&k)).then_some(k)),
                Err(cause) => _ = fault.get_or_insert(cause),
            }
        }
        if let Some(cause) = fault.filter(|_| chosen.is_empty() || !sheet.is_one_of_several) {
            return Err(sheet.header_fault(format!("--objectives: {cause}")));
        } else if chosen.is_empty() {
            return validity::objectives(&all)
                .map_err(|cause| sheet.header_fault(cause + "; choose with --objectives"));
        }
        let mut left: Vec<Option<Objective>> = self.objectives.drain(..).map(Some).collect();
        self.objectives = chosen.into_iter().filter_map(|k| left[k].take()).collect();
        self.unchosen = left.into_iter().flatten().collect();
        Ok(())
    }
}

/// A row of units is skipped, so it must not be what says that a cost is for a distance, or for which.
fn refuse_lengths_below_header(sheet: &Sheet, ends: [usize; 2]) -> Result<(), Error> {
    let Some(row) = sheet.rows().next().filter(|&row| sheet.grid.is_units(row, &ends)) else { return Ok(()) };
    let differs =
        |&at: &usize| unit_in(sheet.grid.cell(row, at)).is_some_and(|own| Some(own) != unit_in(sheet.headers[at]));
    (0..sheet.headers.len()).find(differs).map_or(Ok(()), |at| {
        let (name, unit) = (sheet.column_name(at), quote(sheet.grid.cell(row, at)));
        Err(sheet.grid.fault(row, format!("{name} does not name the distance in {unit}; put that in the header")))
    })
}

/// Words on a rate card may be meant to narrow its rows, so they get a warning too.
fn warn_of_unused(sheet: &Sheet, unused: Vec<usize>, notes: &mut Notes) {
    let is_telling = |&at: &usize| {
        let header = sheet.header(at);
        contents::of(sheet, at) == Contents::Harmless && !header.is_empty() && !says(header, REMARKS)
    };
    let words = list(unused.iter().copied().filter(is_telling).map(|at| sheet.header(at)));
    if !words.is_empty() {
        notes.warn(format!(
            "{}: {words} is not used, so each rate holds for all nodes that its ends select. --column unused=HEADER says \
             that this is meant.",
            sheet.grid.title()
        ));
    }
    contents::warn_of_unused(sheet, unused.into_iter(), ADVICE, notes);
}
