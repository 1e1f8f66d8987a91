//! What each column of an arc table is for.

use super::charges::objective_in;
use super::contents::{self, Contents};
use super::failure::is_number_like;
use super::reverse::{forward_of, pair_by_way};
use super::roles::{
    CAPACITY, DIRECTED, DIRECTION, FROM, LABEL, LANES, LOWER, PRODUCT, Role, TO, TWO_WAY, UNUSED, is_cost,
};
use super::sheet::Sheet;
use super::unmodelled::{Keys, Unmodelled};
use crate::data::network::names::{self, list};
use crate::error::Error;
use crate::io::draft::Heading;
use crate::io::notes::Notes;

const ADVICE: &str = "--objectives makes a column a cost, and --column gives it a role such as capacity.";

pub(super) struct Columns {
    pub ends: [usize; 2],
    pub lower: Option<usize>,
    pub capacity: Option<usize>,
    pub two_way: Option<usize>,
    pub directed: Option<usize>,
    /// 1 for the way from the tail, −1 for the other, and 0 for both.
    pub direction: Option<usize>,
    /// What the capacity is multiplied by.
    pub lanes: Option<usize>,
    pub label: Option<usize>,
    pub product: Option<usize>,
    pub objectives: Vec<usize>,
    /// Costs that `--objectives` left out.
    pub unchosen: Vec<usize>,
    /// Each column that has a twin for the reverse arc, and that twin.
    pub reverse: Vec<[usize; 2]>,
}

impl Columns {
    pub fn find(sheet: &mut Sheet, notes: &mut Notes) -> Result<Self, Error> {
        let by_way = pair_by_way(sheet);
        let mut columns = Self::with_roles(sheet, chosen(sheet)?, by_way)?;
        let ends = columns.ends;
        sheet.drop_units_and_total(ends, notes);
        if sheet.row_count() == 0 {
            return Err(sheet.header_fault("the table has no rows under its header"));
        }
        columns.account_for_others(sheet, notes)?;
        Ok(columns)
    }

    fn with_roles(sheet: &Sheet, objectives: Vec<usize>, by_way: Vec<[usize; 2]>) -> Result<Self, Error> {
        let all = 0..sheet.headers.len();
        let called =
            |name: &str| all.clone().find(|&column| names::key(names::without_unit(sheet.headers[column])) == name);
        let twins: Vec<[usize; 2]> = all
            .clone()
            .filter(|twin| !objectives.contains(twin))
            .filter_map(|twin| Some([forward_of(sheet, twin)?, twin]))
            .chain(by_way.iter().copied())
            .collect();
        // Beside "v" a "u" is the tail, and otherwise the textbooks' upper bound.
        let upper = called("u").filter(|_| {
            called("v").is_none()
                && sheet.named.columns(&[FROM, TO], &sheet.headers).iter().all(|&end| Some(end) != called("u"))
        });
        let reserved: Vec<usize> =
            objectives.iter().copied().chain(upper).chain(twins.iter().map(|pair| pair[1])).collect();
        let [from, to, lower, capacity, two_way, directed] =
            sheet.columns([FROM, TO, LOWER, CAPACITY, TWO_WAY, DIRECTED], &reserved)?;
        let product = sheet.product_column().filter(|column| !objectives.contains(column));
        let ends = [sheet.required(FROM, from)?, sheet.required(TO, to)?];
        let mut columns = Self {
            ends,
            lower,
            capacity,
            two_way,
            directed,
            direction: None,
            lanes: None,
            label: None,
            product,
            objectives,
            unchosen: Vec::new(),
            reverse: twins,
        };
        let free = |columns: &Self, column: Option<usize>| column.filter(|&column| !columns.is_used(column));
        if capacity.is_none() && sheet.named.get(CAPACITY).is_none() {
            columns.capacity = free(&columns, upper);
        }
        // Alone, "min" may be minutes and "l" a length. Beside "max" or "u" each is the lower bound.
        if lower.is_none() && sheet.named.get(LOWER).is_none() && columns.capacity.is_some() {
            let partner = [("max", "min"), ("u", "l")].into_iter().find(|(most, _)| called(most) == columns.capacity);
            columns.lower = free(&columns, partner.and_then(|(_, least)| called(least)));
        }
        let end_keys = ends.map(|end| names::key(sheet.headers[end]));
        let first_free =
            |columns: &Self, role: &Role| role.ranked(&sheet.headers).into_iter().find(|&at| !columns.is_used(at));
        let has_ways = !by_way.is_empty() || end_keys == ["anode", "bnode"];
        columns.direction =
            sheet.named_column(DIRECTION)?.unwrap_or_else(|| first_free(&columns, DIRECTION).filter(|_| has_ways));
        // GMNS states a capacity for each lane.
        let is_per_lane = |column: usize| {
            names::words(sheet.headers[column]).iter().any(|word| word == "lane")
                || (end_keys == ["fromnodeid", "tonodeid"] && called("capacity") == Some(column))
        };
        let lanes = first_free(&columns, LANES).filter(|_| columns.capacity.is_some_and(is_per_lane));
        columns.lanes = sheet.named_column(LANES)?.unwrap_or(lanes);
        // Under "i" and "j", "k" numbers the parallel arcs.
        let third_index = called("k").filter(|_| [called("i"), called("j")] == ends.map(Some));
        let mut labels = LABEL.ranked(&sheet.headers).into_iter().chain(third_index);
        columns.label = sheet.named_column(LABEL)?.unwrap_or_else(|| labels.find(|&column| !columns.is_used(column)));
        Ok(columns)
    }

    fn is_used(&self, column: usize) -> bool {
        self.uses("").iter().any(|(_, columns)| columns.contains(&column))
    }

    /// Whether a column has a role, or the user said that it has none.
    fn is_settled(&self, sheet: &Sheet, column: usize) -> bool {
        self.is_used(column) || sheet.named.lists(UNUSED, sheet.header(column))
    }

    pub fn heading(&self, sheet: &Sheet) -> Heading {
        let header = |column: usize| sheet.headers[column].to_owned();
        let (headers, unchosen) =
            ((0..sheet.headers.len()).map(header).collect(), self.unchosen.iter().copied().map(header).collect());
        Heading { headers, ends: self.ends.map(header), unchosen }
    }

    /// Makes each column without a role an objective, stops at it, warns of it, or finds it harmless.
    fn account_for_others(&mut self, sheet: &Sheet, notes: &mut Notes) -> Result<(), Error> {
        let is_named = |column: usize| {
            sheet.options.named_objectives.iter().any(|name| names::find(&sheet.headers, name, "column") == Ok(column))
        };
        let others: Vec<usize> = (0..sheet.width()).filter(|&column| !self.is_settled(sheet, column)).collect();
        let keys = Keys { sheet, names: &self.ends, label: self.label, product: self.product };
        let are_chosen = !self.objectives.is_empty();
        let suspects = keys.suspects(others.iter().copied().filter(|&column| are_chosen || !is_named(column)));
        let suspect = |column: usize| suspects.iter().find(|suspect| suspect.column == column);
        let is_cost = |&column: &usize| {
            suspect(column).is_none()
                && (contents::of(sheet, column) == Contents::Cost || (!are_chosen && is_named(column)))
        };
        let (costs, mut unused): (Vec<usize>, Vec<usize>) = others.into_iter().partition(is_cost);
        *(if are_chosen { &mut self.unchosen } else { &mut self.objectives }) = costs;

        let names: Vec<&str> = self.objectives.iter().map(|&column| sheet.headers[column]).collect();
        suspects.iter().try_for_each(|suspect| suspect.raise(sheet, &names, "is left out", notes))?;
        let lower = self.lower.filter(|_| sheet.named.get(LOWER).is_none());
        if let Some(bands) = lower.and_then(|lower| keys.bands_as_bounds(lower, self.capacity)) {
            bands.raise(sheet, &names, "is the least flow of each row", notes)?;
        }
        if names.is_empty() {
            let headers = list(sheet.headers.iter().filter(|header| !header.is_empty()));
            let has_numbers = unused
                .iter()
                .any(|&column| !sheet.header(column).is_empty() && sheet.cells(column).all(is_number_like));
            let remedy = if has_numbers { "name one with --objectives" } else { "add one" };
            return Err(sheet.header_fault(format!("there is no cost column among {headers}; {remedy}")));
        }
        unused.retain(|&column| suspect(column).is_none_or(|suspect| !suspect.matters() && !suspect.is_neutral()));
        // The reverse columns say which ways a road runs.
        unused.retain(|&column| self.reverse.is_empty() || names::key(sheet.header(column)) != "oneway");
        contents::warn_of_unused(sheet, unused.into_iter(), ADVICE, notes);
        Ok(())
    }

    /// A column that keeps a table from being streamed, if `sheet` is its first part: it gives more than an arc a row, or
    /// further rows may change its role.
    pub fn obstacle_to_streaming(&self, sheet: &Sheet) -> Option<String> {
        // Whole numbers under a header that names no cost may count periods, which a part need not show.
        let may_count = |&column: &usize| {
            !is_cost(sheet.headers[column]) && sheet.cells(column).all(|cell| cell.parse::<u16>().is_ok())
        };
        let guessed = if sheet.options.objectives.is_empty() { &self.objectives } else { &self.unchosen };
        let bands = self.lower.filter(|&column| Unmodelled::of_header(sheet.headers[column]).is_some());
        let mut others =
            (0..sheet.width()).filter(|column| !self.is_settled(sheet, *column) && !self.unchosen.contains(column));
        let reverse = self.reverse.first().map(|pair| pair[1]);
        let unused = "may matter in a later row; --column unused=HEADER leaves it out";
        let (column, cause) = (self.product.map(|column| (column, "names products")))
            .or(self.direction.or(reverse).map(|column| (column, "gives reverse arcs; give each way a row")))
            .or(self.lanes.map(|column| (column, "multiplies the capacities; --column lanes= says that it does not")))
            .or(bands.map(|column| (column, "may hold quantity bands; if not, call it lower")))
            .or(guessed
                .iter()
                .copied()
                .find(may_count)
                .map(|column| (column, "may count periods; if it is a cost, add that word to its header")))
            .or_else(|| {
                others.find(|&column| !contents::stays_harmless(sheet, column)).map(|column| (column, unused))
            })?;
        Some(format!("{} {cause}", sheet.column_name(column)))
    }

    /// The column that holds the reverse arc's value of `column`.
    pub fn reverse_of(&self, column: usize) -> usize {
        self.reverse.iter().find(|pair| pair[0] == column).map_or(column, |pair| pair[1])
    }

    /// The columns by role, with the objectives last and under the name given.
    pub fn uses(&self, objectives: &'static str) -> [(&'static str, Vec<usize>); 12] {
        [
            (FROM.name, vec![self.ends[0]]),
            (TO.name, vec![self.ends[1]]),
            (LOWER.name, Vec::from_iter(self.lower)),
            (CAPACITY.name, Vec::from_iter(self.capacity)),
            (TWO_WAY.name, Vec::from_iter(self.two_way)),
            (DIRECTED.name, Vec::from_iter(self.directed)),
            (DIRECTION.name, Vec::from_iter(self.direction)),
            (LANES.name, Vec::from_iter(self.lanes)),
            ("reverse", self.reverse.iter().map(|pair| pair[1]).collect()),
            (LABEL.name, Vec::from_iter(self.label)),
            (PRODUCT.name, Vec::from_iter(self.product)),
            (objectives, self.objectives.clone()),
        ]
    }
}

/// The columns that `--objectives` names. One of several tables may call them otherwise, or lack some.
fn chosen(sheet: &Sheet) -> Result<Vec<usize>, Error> {
    let (mut chosen, mut fault) = (Vec::new(), None);
    for name in &sheet.options.objectives {
        let mut alike = (0..sheet.headers.len())
            .filter(|&at| sheet.is_one_of_several && objective_in(sheet.headers[at], &[name]).is_some());
        match names::find(&sheet.headers, name, "column")
            .or_else(|cause| alike.next().filter(|_| alike.next().is_none()).ok_or(cause))
        {
            Ok(column) => chosen.push(column),
            Err(cause) => _ = fault.get_or_insert(cause),
        }
    }
    match fault.filter(|_| chosen.is_empty() || !sheet.is_one_of_several) {
        Some(cause) => Err(sheet.header_fault(format!("--objectives: {cause}"))),
        None => Ok(chosen),
    }
}
