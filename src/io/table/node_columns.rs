//! What each column of a node table is for.

use super::contents::{self, Contents};
use super::roles::{
    self, CAPACITY, DEMAND, Fit, LEAST_WORDS, LOWER, MAX_DEMAND, MAX_SUPPLY, MIN_DEMAND, MIN_SUPPLY, MIN_THROUGHPUT,
    MOST_WORDS, NODE, NODE_CAPACITY, NODE_COST, PENALTY, PRODUCT, Role, SUPPLY, UNUSED, X, Y, ZONE, among, is_cost,
    says,
};
use super::sheet::Sheet;
use super::unmodelled::Unmodelled;
use crate::data::network::names::{self, list};
use crate::error::Error;
use crate::io::lookup::NodeIndex;
use crate::io::notes::Notes;

/// The rows that decide which column names the nodes.
const SAMPLE: usize = 1000;
const PLACES: &str = "point node site location centre center zone region area";
const SHIPPING: &str = "supply supplies production output shipment generation";
const RECEIVING: &str = "demand demands consumption requirement delivery sales";
pub(super) const SHORTAGE: &str =
    "shortage shortfall unmet unserved unsatisfied unfulfilled stockout backorder lost deficit";

#[derive(Default)]
pub(super) struct Columns {
    pub node: usize,
    pub product: Option<usize>,
    /// The fixed supply and the fixed demand.
    pub fixed: [Option<usize>; 2],
    /// The least and most supply, and the least and most demand.
    pub ranges: [[Option<usize>; 2]; 2],
    pub capacity: Option<usize>,
    pub min_throughput: Option<usize>,
    pub zone: Option<usize>,
    pub place: Option<[usize; 2]>,
    /// Columns, each with its objective.
    pub costs: Vec<(usize, usize)>,
    pub penalties: Vec<(usize, usize)>,
}

/// Whether a header may be that of a node's rule, whatever the objectives are.
pub(super) fn suggests_rule(header: &str) -> bool {
    is_capacity(header) || is_least(header, None) || is_cost(header) || range_role(header).is_some()
}

pub(super) fn range_role(header: &str) -> Option<&'static Role> {
    let key = names::key(names::without_unit(header));
    let has = |words: &str| {
        // In "supply (max)" the brackets hold no unit.
        names::words(header).iter().any(|word| among(words, word) && (word != "lb" || says(header, "lb")))
            || words.split_whitespace().any(|word| {
                among("supply demand", key.trim_start_matches(word).trim_end_matches(word)) && key.contains(word)
            })
    };
    let amount = |words: &str, word: &str| says(header, words) || key.contains(word);
    match (has(LEAST_WORDS), has(MOST_WORDS), amount(SHIPPING, "supply"), amount(RECEIVING, "demand")) {
        _ if is_cost(header) => None,
        (true, _, true, false) => Some(MIN_SUPPLY),
        (false, true, true, false) => Some(MAX_SUPPLY),
        (true, _, false, true) => Some(MIN_DEMAND),
        (false, true, false, true) => Some(MAX_DEMAND),
        _ => None,
    }
}

fn is_capacity(header: &str) -> bool {
    let is_throughput = says(header, "throughput intake")
        && (says(header, MOST_WORDS) || names::words(names::without_unit(header)).len() == 1);
    (CAPACITY.fit(header).is_some() || is_throughput || NODE_CAPACITY.fit(header).is_some())
        && !says(header, LEAST_WORDS)
        && range_role(header).is_none()
}

/// Whether a header is that of the least throughput. Unless it is the twin of the header `most`, "min" may be minutes, and a
/// least quantity an order's.
fn is_least(header: &str, most: Option<&str>) -> bool {
    let rest = |header: &str, words| {
        Vec::from_iter(names::words(names::without_unit(header)).into_iter().filter(|word| !among(words, word)))
    };
    let is_twin =
        says(header, LEAST_WORDS) && most.is_some_and(|most| rest(most, MOST_WORDS) == rest(header, LEAST_WORDS));
    let is_bare = LOWER.fit(header) > Some(Fit::Hint) && Unmodelled::of_header(header).is_none();
    let is_throughput =
        MIN_THROUGHPUT.fit(header).is_some() || (says(header, LEAST_WORDS) && says(header, "throughput intake"));
    (is_twin || is_bare || is_throughput) && !is_cost(header)
}

impl Columns {
    pub fn find(sheet: &mut Sheet, index: &NodeIndex, notes: &mut Notes) -> Result<Self, Error> {
        let columns = Self::with_names(sheet, index)?;
        let (grid, node) = (sheet.grid, columns.node);
        sheet.drop_units(&[node], notes);
        sheet.drop_total(|row| index.get(grid.cell(row, node)).is_some(), notes);
        if sheet.row_count() == 0 {
            return Err(sheet.header_fault("the table has no rows under its header"));
        }
        Ok(columns)
    }

    /// All but the [costs and penalties](super::node_costs).
    pub fn with_names(sheet: &Sheet, index: &NodeIndex) -> Result<Self, Error> {
        let mut columns = Self::with_roles(sheet)?;
        columns.node = sheet.required(NODE, columns.node_column(sheet, index)?)?;
        let is_zone =
            |&column: &usize| ZONE.fit(sheet.headers[column]) == Some(Fit::Synonym) && !columns.is_used(column);
        columns.zone = sheet.named_column(ZONE)?.unwrap_or_else(|| (0..sheet.headers.len()).find(is_zone));
        Ok(columns)
    }

    /// All but the nodes' names, their costs and their penalties.
    pub fn with_roles(sheet: &Sheet) -> Result<Self, Error> {
        let all = [
            NODE,
            SUPPLY,
            DEMAND,
            X,
            Y,
            MIN_SUPPLY,
            MAX_SUPPLY,
            MIN_DEMAND,
            MAX_DEMAND,
            NODE_CAPACITY,
            MIN_THROUGHPUT,
            PENALTY,
        ];
        let mut reserved = sheet.named.columns(&all, &sheet.headers);
        let is_listed = |&at: &usize| [NODE_COST, UNUSED].iter().any(|role| sheet.named.lists(role, sheet.headers[at]));
        reserved.extend((0..sheet.headers.len()).filter(is_listed));
        let mut pick = |role: &Role, fits: &dyn Fn(&str) -> bool| -> Result<Option<usize>, Error> {
            if let Some(named) = sheet.named_column(role)? {
                return Ok(named);
            }
            let mut found: Vec<usize> =
                (0..sheet.headers.len()).filter(|at| !reserved.contains(at) && fits(sheet.headers[*at])).collect();
            if let Some(&plain) = found.iter().find(|&&at| CAPACITY.fit(sheet.headers[at]) == Some(Fit::Name)) {
                found = vec![plain];
            }
            if found.len() > 1 {
                let (choices, role) = (list(found.iter().map(|&at| sheet.headers[at])), role.name);
                return Err(sheet.header_fault(format!(
                    "the {role} column could be any of {choices}; name it with --column {role}=HEADER"
                )));
            }
            reserved.extend(&found);
            Ok(found.first().copied())
        };
        let mut range = |role: &Role| pick(role, &|header| range_role(header) == Some(role));
        let ranges = [[range(MIN_SUPPLY)?, range(MAX_SUPPLY)?], [range(MIN_DEMAND)?, range(MAX_DEMAND)?]];
        let capacity = pick(NODE_CAPACITY, &is_capacity)?;
        let min_throughput = pick(MIN_THROUGHPUT, &|header| is_least(header, capacity.map(|at| sheet.headers[at])))?;
        // "Unmet demand" is a result, "demand type" a word, and "demand point" a name.
        let is_amount = |at: usize| {
            let is_name = at == 0 && names::words(sheet.headers[at]).last().is_some_and(|last| among(PLACES, last));
            !says(sheet.headers[at], SHORTAGE) && !says(sheet.headers[at], "type id name") && !is_name
        };
        reserved.extend((0..sheet.headers.len()).filter(|&at| !is_amount(at)));
        let [supply, demand, x, y] = sheet.columns_besides(
            [SUPPLY, DEMAND, X, Y],
            &reserved,
            ranges.into_iter().flatten().flatten().collect(),
        )?;
        Ok(Self {
            node: usize::MAX,
            product: sheet.product_column(),
            fixed: [supply, demand],
            ranges,
            capacity,
            min_throughput,
            place: x.zip(y).map(Into::into),
            ..Self::default()
        })
    }

    /// The columns by role.
    pub fn uses(&self) -> [(&'static str, Vec<usize>); 14] {
        let columns = |pairs: &[(usize, usize)]| pairs.iter().map(|pair| pair.0).collect();
        [
            (NODE.name, vec![self.node]),
            (PRODUCT.name, Vec::from_iter(self.product)),
            (ZONE.name, Vec::from_iter(self.zone)),
            (SUPPLY.name, Vec::from_iter(self.fixed[0])),
            (DEMAND.name, Vec::from_iter(self.fixed[1])),
            (MIN_SUPPLY.name, Vec::from_iter(self.ranges[0][0])),
            (MAX_SUPPLY.name, Vec::from_iter(self.ranges[0][1])),
            (MIN_DEMAND.name, Vec::from_iter(self.ranges[1][0])),
            (MAX_DEMAND.name, Vec::from_iter(self.ranges[1][1])),
            (NODE_CAPACITY.name, Vec::from_iter(self.capacity)),
            (MIN_THROUGHPUT.name, Vec::from_iter(self.min_throughput)),
            ("costs", columns(&self.costs)),
            (PENALTY.name, columns(&self.penalties)),
            ("position", self.place.into_iter().flatten().collect()),
        ]
    }

    /// The columns of amounts and costs.
    pub fn numeric(&self) -> Vec<usize> {
        let uses = self.uses();
        uses[3..uses.len() - 1].iter().flat_map(|(_, columns)| columns).copied().collect()
    }

    /// Whether the table says nothing of its nodes.
    pub fn is_idle(&self) -> bool {
        self.uses()[2..].iter().all(|(_, columns)| columns.is_empty())
    }

    pub fn is_used(&self, column: usize) -> bool {
        self.uses().iter().any(|(_, columns)| columns.contains(&column))
    }

    /// The column called "node", or else the one that best matches the network's names: a table often has both an id
    /// and a name, and the arcs may use either. Numbers under any other header are never names unless all of them are.
    fn node_column(&self, sheet: &Sheet, index: &NodeIndex) -> Result<Option<usize>, Error> {
        if let Some(named) = sheet.named_column(NODE)? {
            return Ok(named);
        }
        let known = |column: usize| sheet.cells(column).take(SAMPLE).filter(|cell| index.get(cell).is_some()).count();
        let likely: Vec<usize> =
            NODE.ranked(&sheet.headers).into_iter().filter(|&column| !self.is_used(column)).collect();
        if let Some(&first) = likely.first().filter(|&&first| NODE.fit(sheet.headers[first]) == Some(Fit::Name)) {
            return Ok(Some(first));
        }
        let first = (0..sheet.headers.len()).find(|&column| sheet.cells(column).any(|cell| !cell.is_empty()));
        let unnamed =
            first.filter(|&column| names::words(sheet.headers[column]).first().is_none_or(|word| word == "unnamed"));
        let may_name = |&column: &usize| {
            let header = sheet.headers[column];
            let is_words = contents::of(sheet, column) == Contents::Harmless;
            !self.is_used(column)
                && !roles::is_place(header)
                && !is_cost(header)
                && !header.is_empty()
                && (is_words
                    || Some(column) == first
                    || (unnamed.is_none() && known(column) == sheet.row_count().min(SAMPLE)))
        };
        let others = unnamed.into_iter().chain((0..sheet.headers.len()).filter(may_name));
        let best = |columns: Vec<usize>| {
            columns.into_iter().rev().max_by_key(|&column| known(column)).filter(|&column| known(column) > 0)
        };
        Ok(best(likely.clone()).or_else(|| best(others.collect())).or(likely.first().copied()).or(unnamed))
    }
}
