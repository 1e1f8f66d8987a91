//! What each column of a node table is for.

use super::contents::{self, Contents};
use super::roles::{
    self, CAPACITY, DEMAND, Fit, LEAST_WORDS, MAX_DEMAND, MAX_SUPPLY, MIN_DEMAND, MIN_SUPPLY, MOST_WORDS, NODE,
    NODE_CAPACITY, PENALTY, PRODUCT, Role, SUPPLY, X, Y, among, is_cost, says,
};
use super::sheet::Sheet;
use super::unmodelled::{Keys, Unmodelled};
use crate::data::network::names::{self, list, quote};
use crate::error::Error;
use crate::io::draft::Draft;
use crate::io::lookup::NodeIndex;
use crate::io::notes::Notes;

/// The rows that decide which column names the nodes.
const SAMPLE: usize = 1000;
const SHIPPING: &str = "supply supplies production output shipment generation";
const RECEIVING: &str = "demand demands consumption requirement delivery sales";
const SHORTAGE: &str = "shortage shortfall unmet unserved unsatisfied unfulfilled stockout backorder lost deficit";
/// Words that make a header with an objective's name something other than a cost a unit.
const NO_COST: &str = "zone window open close closing start end earliest latest arrival departure due total budget \
    selling sale sales surplus excess disposal";
const ADVICE: &str =
    "A node's cost has an objective's name in its header, and --column gives a role such as node-capacity.";

#[derive(Default)]
pub(super) struct Columns {
    pub node: usize,
    pub product: Option<usize>,
    /// The fixed supply and the fixed demand.
    pub fixed: [Option<usize>; 2],
    /// The least and most supply, and the least and most demand.
    pub ranges: [[Option<usize>; 2]; 2],
    pub capacity: Option<usize>,
    pub place: Option<[usize; 2]>,
    /// Columns, each with its objective.
    pub costs: Vec<(usize, usize)>,
    pub penalties: Vec<(usize, usize)>,
}

/// Whether a header may be that of a node's rule, whatever the objectives are.
pub(super) fn suggests_rule(header: &str) -> bool {
    is_capacity(header) || is_cost(header) || range_role(header).is_some()
}

fn range_role(header: &str) -> Option<&'static Role> {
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
    let is_throughput = says(header, "throughput")
        && (says(header, MOST_WORDS) || names::words(names::without_unit(header)).len() == 1);
    (CAPACITY.fit(header).is_some() || is_throughput || NODE_CAPACITY.fit(header).is_some())
        && !says(header, LEAST_WORDS)
        && range_role(header).is_none()
}

/// The objective whose name a header holds, the longest if several; or else the only one that shares its word for a cost.
fn objective_in(header: &str, objectives: &[&String]) -> Option<usize> {
    let words = |text: &str| names::words(names::without_unit(text));
    let own = words(header);
    let holds = |&k: &usize| {
        let name = words(objectives[k]);
        !name.is_empty() && (own.windows(name.len()).any(|part| part == name) || own.concat() == name.concat())
    };
    let stems = |text: &str| -> Vec<String> {
        let stem = |word: String| if word.starts_with("cost") { "cost".into() } else { word };
        words(text).into_iter().filter(|word| is_cost(word)).map(stem).collect()
    };
    (0..objectives.len()).rev().filter(holds).max_by_key(|&k| words(objectives[k]).len()).or_else(|| {
        let mut sharing =
            (0..objectives.len()).filter(|&k| stems(objectives[k]).iter().any(|stem| stems(header).contains(stem)));
        sharing.next().filter(|_| sharing.next().is_none())
    })
}

impl Columns {
    pub fn find(sheet: &mut Sheet, draft: &Draft, index: &NodeIndex, notes: &mut Notes) -> Result<Self, Error> {
        let mut columns = Self::with_roles(sheet)?;
        columns.node = sheet.required(NODE, columns.node_column(sheet, index)?)?;
        let (grid, node) = (sheet.grid, columns.node);
        sheet.drop_units(&[node], notes);
        sheet.drop_total(|row| index.get(grid.cell(row, node)).is_some(), notes);
        if sheet.row_count() == 0 {
            return Err(sheet.header_fault("the table has no rows under its header"));
        }
        columns.account_for_others(sheet, draft, notes)?;
        Ok(columns)
    }

    /// All but the nodes' names, their costs and their penalties.
    pub fn with_roles(sheet: &Sheet) -> Result<Self, Error> {
        let all = [NODE, SUPPLY, DEMAND, X, Y, MIN_SUPPLY, MAX_SUPPLY, MIN_DEMAND, MAX_DEMAND, NODE_CAPACITY, PENALTY];
        let mut reserved = sheet.named.columns(&all, &sheet.headers);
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
        // "Unmet demand" is a result, and "supply chain" or "demand type" a word.
        let is_amount = |at: usize| !says(sheet.headers[at], SHORTAGE) && !says(sheet.headers[at], "type id name");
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
            place: x.zip(y).map(Into::into),
            ..Self::default()
        })
    }

    /// The columns by role.
    pub fn uses(&self) -> [(&'static str, Vec<usize>); 12] {
        let columns = |pairs: &[(usize, usize)]| pairs.iter().map(|pair| pair.0).collect();
        [
            (NODE.name, vec![self.node]),
            (PRODUCT.name, Vec::from_iter(self.product)),
            (SUPPLY.name, Vec::from_iter(self.fixed[0])),
            (DEMAND.name, Vec::from_iter(self.fixed[1])),
            (MIN_SUPPLY.name, Vec::from_iter(self.ranges[0][0])),
            (MAX_SUPPLY.name, Vec::from_iter(self.ranges[0][1])),
            (MIN_DEMAND.name, Vec::from_iter(self.ranges[1][0])),
            (MAX_DEMAND.name, Vec::from_iter(self.ranges[1][1])),
            (NODE_CAPACITY.name, Vec::from_iter(self.capacity)),
            ("costs", columns(&self.costs)),
            (PENALTY.name, columns(&self.penalties)),
            ("position", self.place.into_iter().flatten().collect()),
        ]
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

    /// Makes each column without a role a cost or a penalty, stops at it, warns of it, or finds it harmless.
    fn account_for_others(&mut self, sheet: &Sheet, draft: &Draft, notes: &mut Notes) -> Result<(), Error> {
        let (chosen, named_penalty) = (&draft.network.objectives, sheet.named_column(PENALTY)?);
        let objectives: Vec<&String> = chosen.iter().chain(&draft.unchosen).collect();
        let others: Vec<usize> = (0..sheet.width()).filter(|&column| !self.is_used(column)).collect();
        let is_objective = |column: usize| names::find(&objectives, sheet.header(column), "").is_ok();
        let screened =
            others.iter().copied().filter(|&column| !is_objective(column) && named_penalty != Some(Some(column)));
        let screened = screened.filter(|&column| Unmodelled::of_header(sheet.header(column)) != Some(Unmodelled::Band));
        let suspects = Keys { sheet, names: &[self.node], label: None, product: self.product }.suspects(screened);
        let mut unused = Vec::new();
        for column in others {
            let header = sheet.header(column);
            if let Some(suspect) = suspects.iter().find(|suspect| suspect.column == column) {
                suspect.raise(sheet, &chosen.iter().map(String::as_str).collect::<Vec<_>>(), "is left out", notes)?;
                unused.extend((!suspect.matters() && !suspect.is_neutral()).then_some(column));
                continue;
            }
            let objective = objective_in(header, &objectives);
            let is_priced = is_cost(header) || objective.is_some();
            let says_penalty = (says(header, SHORTAGE) && is_priced)
                || (says(header, "penalty") && !is_objective(column) && !says(header, NO_COST));
            let is_penalty = named_penalty.map_or(says_penalty, |named| named == Some(column));
            let is_numbers = contents::of(sheet, column) != Contents::Harmless
                || (is_objective(column) && sheet.cells(column).any(super::sheet::is_number_like));
            let is_cost =
                is_numbers && ![NO_COST, LEAST_WORDS, MOST_WORDS, SHORTAGE].iter().any(|words| says(header, words));
            match (objective.or(is_penalty.then_some(0)), is_penalty) {
                (Some(k), true) if k < chosen.len() => {
                    if let Some(&(other, _)) = self.penalties.iter().find(|penalty| penalty.1 == k) {
                        let both = list([sheet.headers[other], header]);
                        return Err(sheet.header_fault(format!(
                            "{both} are both the shortage penalty; name it with --column shortage-penalty=HEADER"
                        )));
                    }
                    self.penalties.push((column, k));
                }
                (Some(k), false) if (is_cost || (is_numbers && is_objective(column))) && k < chosen.len() => {
                    self.costs.push((column, k))
                }
                (Some(_), false) if is_cost => {}
                _ => unused.push(column),
            }
        }
        for &(column, k) in self.costs.iter().chain(&self.penalties) {
            let unit = |text: &str| names::words(&text[names::without_unit(text).len()..]).into_iter().next();
            if unit(sheet.headers[column]).zip(unit(&chosen[k])).is_some_and(|(own, other)| own != other) {
                let (title, name) = (sheet.grid.title(), sheet.column_name(column));
                notes.warn(format!(
                    "{title}: {name} is added to {} as it stands, though their units differ.",
                    quote(&chosen[k])
                ));
            }
        }
        let has_numbers = unused.iter().any(|&column| contents::of(sheet, column) != Contents::Harmless);
        if has_numbers && sheet.grid.sheet.is_none() && self.uses()[2..].iter().all(|(_, columns)| columns.is_empty()) {
            let headers = list(unused.iter().map(|&column| sheet.header(column)));
            return Err(
                sheet.header_fault(format!("none of {headers} has a role; name one with --column supply=HEADER"))
            );
        }
        contents::warn_of_unused(sheet, unused.into_iter(), ADVICE, notes);
        Ok(())
    }
}
