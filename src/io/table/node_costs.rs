//! A node table's columns without a role: each is a cost, a penalty, a reason to stop or to warn, or harmless.

use super::charges::{self, Basis, is_money, objective_in};
use super::contents::{self, Contents};
use super::failure::is_number_like;
use super::node_columns::{Columns, SHORTAGE};
use super::roles::{LEAST_WORDS, MOST_WORDS, NODE_COST, PENALTY, UNUSED, is_cost, says};
use super::sheet::Sheet;
use super::unmodelled::{Keys, Unmodelled, column_flag};
use crate::data::network::names::{self, list, quote};
use crate::error::Error;
use crate::io::draft::Draft;
use crate::io::notes::Notes;
use crate::io::text::number;

/// Words that make a header with an objective's name something other than a cost a unit.
const NO_COST: &str = "zone window open close closing start end earliest latest arrival departure due total budget \
    selling sale sales surplus excess disposal";
const ADVICE: &str =
    "--column node-cost=HEADER charges a column for each unit that passes, and --column gives other roles too.";
/// A node's cost that is more than this many times the dearest arc's may be one that is paid once.
const MAX_COST_RATIO: f64 = 100.0;

pub(super) fn add(columns: &mut Columns, sheet: &Sheet, draft: &Draft, notes: &mut Notes) -> Result<(), Error> {
    let (chosen, named_penalty) = (&draft.network.objectives, sheet.named_column(PENALTY)?);
    let objectives: Vec<&String> = chosen.iter().chain(&draft.heading.unchosen).collect();
    let is_left = |&column: &usize| !columns.is_used(column) && !sheet.named.lists(UNUSED, sheet.header(column));
    let is_open = |&column: &usize| sheet.settled.iter().all(|settled| settled.1 != column);
    let others: Vec<usize> = (0..sheet.width()).filter(is_left).filter(is_open).collect();
    let is_objective = |column: usize| names::find(&objectives, sheet.header(column), "").is_ok();
    let is_named_cost = |column: usize| sheet.named.lists(NODE_COST, sheet.header(column));
    let is_screened = |&column: &usize| {
        !(is_objective(column) || is_named_cost(column) || named_penalty == Some(Some(column)))
            && Unmodelled::of_header(sheet.header(column)) != Some(Unmodelled::Band)
    };
    let keys = Keys { sheet, names: &[columns.node], label: None, product: columns.product };
    let (suspects, mut unused) = (keys.suspects(others.iter().copied().filter(is_screened)), Vec::new());
    for column in others {
        let header = sheet.header(column);
        if let Some(suspect) = suspects.iter().find(|suspect| suspect.column == column) {
            suspect.raise(sheet, &chosen.iter().map(String::as_str).collect::<Vec<_>>(), "is left out", notes)?;
            unused.extend((!suspect.matters() && !suspect.is_neutral()).then_some(column));
            continue;
        }
        let objective = objective_in(header, &objectives);
        let says_penalty = (says(header, SHORTAGE) && (is_cost(header) || objective.is_some()))
            || (says(header, "penalty") && !is_objective(column) && !says(header, NO_COST));
        let is_numbers = contents::of(sheet, column) != Contents::Harmless
            || (is_objective(column) && sheet.cells(column).any(is_number_like));
        let is_cost = is_objective(column)
            || ![NO_COST, LEAST_WORDS, MOST_WORDS, SHORTAGE].iter().any(|words| says(header, words));
        let is_penalty = !is_named_cost(column) && named_penalty.map_or(says_penalty, |named| named == Some(column));
        if is_penalty || is_named_cost(column) {
            match objective.unwrap_or_else(|| default_objective(sheet, column, chosen, notes)) {
                k if k >= chosen.len() => unused.extend(is_penalty.then_some(column)),
                k if is_penalty => columns.penalties.push((column, k)),
                k => columns.costs.push((column, k)),
            }
        } else if let Some(k) = objective.filter(|_| is_numbers && is_cost) {
            let is_charged = k < chosen.len() && is_per_unit(sheet, column, draft, k, notes);
            columns.costs.extend(is_charged.then_some((column, k)));
        } else {
            unused.push(column);
        }
    }
    check_objectives(columns, sheet, chosen, notes)?;
    let has_numbers = unused.iter().any(|&column| contents::of(sheet, column) != Contents::Harmless);
    if has_numbers && sheet.grid.sheet.is_none() && columns.is_idle() {
        let headers = list(unused.iter().map(|&column| sheet.header(column)));
        return Err(sheet.header_fault(format!("none of {headers} has a role; name one with --column supply=HEADER")));
    }
    contents::warn_of_unused(sheet, unused.into_iter(), ADVICE, notes);
    Ok(())
}

/// The objective of a column whose header names none: the one in its unit, or else the money, or else the first.
fn default_objective(sheet: &Sheet, column: usize, objectives: &[String], notes: &mut Notes) -> usize {
    let (header, title, name) = (sheet.header(column), sheet.grid.title(), sheet.column_name(column));
    let in_unit = charges::unit(header)
        .and_then(|own| objectives.iter().position(|name| charges::unit(name).as_ref() == Some(&own)));
    let found = in_unit.or_else(|| charges::money(objectives));
    let k = found.unwrap_or(0);
    let (text, remedy) =
        (format!("{title}: {name} is counted in {}", quote(&objectives[k])), "Its header can name another objective.");
    if found.is_none() && (is_money(header) || (objectives.len() > 1 && objectives.iter().all(|name| is_cost(name)))) {
        notes.warn(format!("{text}, since no objective is money. {remedy}"));
    } else {
        notes.push(format!("{text}. {remedy}"));
    }
    k
}

/// Whether a cost is charged for each unit that passes. Warns where the user may have meant otherwise.
fn is_per_unit(sheet: &Sheet, column: usize, draft: &Draft, k: usize, notes: &mut Notes) -> bool {
    let (header, title, name) = (sheet.header(column), sheet.grid.title(), sheet.column_name(column));
    let largest = sheet.cells(column).filter_map(number::roughly).map(f64::abs).fold(0.0, f64::max);
    let (charge, leave) = (column_flag(NODE_COST, header), column_flag(UNUSED, header));
    let doubt = format!(
        "{title}: {name} is charged for each unit that passes, but may be paid once for the site, which is not modelled. \
         Give {charge} to keep it so, or {leave} to leave it out."
    );
    let paid_for = match Basis::of(header, &draft.network.objectives[k]) {
        _ if largest == 0.0 => return true,
        Basis::Stock => "what is held from one period to the next",
        Basis::Time => "a length of time",
        Basis::Unit => return true,
        Basis::Unstated if let Some(waiting) = &mut notes.costs_before_lanes => {
            waiting.push((k, largest, doubt));
            return true;
        }
        Basis::Unstated if !may_be_paid_once(largest, draft.largest_cost(k)) => return true,
        Basis::Unstated | Basis::Doubtful => {
            notes.warn(doubt);
            return true;
        }
    };
    notes.warn(format!(
        "{title}: {name} is left out, since it looks like a cost for {paid_for}. Give {charge} to charge it for each \
         unit that passes, or {leave} to leave it out."
    ));
    false
}

pub(super) fn may_be_paid_once(cost: f64, dearest_arc: f64) -> bool {
    (MAX_COST_RATIO..f64::INFINITY).contains(&(cost / dearest_arc))
}

/// Refuses two penalties in one objective, and warns of a column whose unit is not its objective's.
fn check_objectives(columns: &Columns, sheet: &Sheet, objectives: &[String], notes: &mut Notes) -> Result<(), Error> {
    for (at, &(column, k)) in columns.penalties.iter().enumerate() {
        if let Some(&(other, _)) = columns.penalties[..at].iter().find(|penalty| penalty.1 == k) {
            let both = list([sheet.headers[other], sheet.headers[column]]);
            return Err(sheet.header_fault(format!(
                "{both} are both the shortage penalty; name it with --column shortage-penalty=HEADER"
            )));
        }
    }
    for &(column, k) in columns.costs.iter().chain(&columns.penalties) {
        if charges::unit(sheet.headers[column])
            .zip(charges::unit(&objectives[k]))
            .is_some_and(|(own, other)| own != other)
        {
            let (title, name, objective) = (sheet.grid.title(), sheet.column_name(column), quote(&objectives[k]));
            notes.warn(format!("{title}: {name} is added to {objective} as it stands, though their units differ."));
        }
    }
    Ok(())
}
