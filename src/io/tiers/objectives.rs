//! Which of several tiers' costs are the same objective.

use super::Tier;
use crate::data::network::names::{self, list, quote, without_unit};
use crate::error::Error;
use crate::io::notes::Notes;
use crate::io::table::charges::{self, is_money, objective_in};
use crate::io::table::roles::{is_cost, says};

pub(super) struct Objectives {
    pub names: Vec<String>,
    /// By tier, and then by objective: the tier's own, if it has it.
    pub columns: Vec<Vec<Option<usize>>>,
}

impl Objectives {
    pub fn new(tiers: &[Tier], notes: &mut Notes) -> Result<Self, Error> {
        let (mut known, mut columns) = (Vec::<String>::new(), vec![Vec::new(); tiers.len()]);
        let mut order: Vec<usize> = (0..tiers.len()).collect();
        order.sort_by_key(|&number| tiers[number].is_unnamed);
        for number in order {
            let (tier, own) = (&tiers[number], &tiers[number].draft.network.objectives);
            let matched = match tier.is_unnamed && !known.is_empty() {
                true => vec![Some(charges::money(&known).unwrap_or(0))],
                false => matched(own, &known),
            };
            if !known.is_empty() && matched.iter().all(Option::is_none) {
                let remedy = match own.iter().any(|name| says(name, "trips volume amount count")) {
                    _ if tier.is_sheet => ", or choose one sheet with --sheet",
                    true => ". If it holds trips, give it with --trips",
                    false => "",
                };
                let cause = format!(
                    "its costs, {}, are none of the other tables': {}. Name them alike, and give all of a lane's costs \
                     in one table{remedy}",
                    list(own),
                    list(&known)
                );
                return Err(Error::input(&tier.title, None, cause));
            }
            for (column, (name, k)) in own.iter().zip(matched).enumerate() {
                let k = k.unwrap_or_else(|| {
                    known.push(name.clone());
                    known.len() - 1
                });
                join(&mut known, k, name, tier, notes);
                columns[number].resize(known.len(), None);
                columns[number][k] = Some(column);
            }
        }
        for (tier, own) in tiers.iter().zip(&mut columns) {
            own.resize(known.len(), None);
            if own.contains(&None) {
                let missing = list(known.iter().zip(&*own).filter(|(_, own)| own.is_none()).map(|(name, _)| name));
                notes.warn(format!(
                    "{} has no {missing}, so its arcs add 0 to that. Give it a column of zeros to say so.",
                    tier.title
                ));
            }
        }
        Ok(Self { names: known, columns })
    }
}

/// The known objective that each of a tier's is: by its name, by the words for a cost in it, or as the only money left.
fn matched(own: &[String], known: &[String]) -> Vec<Option<usize>> {
    let only_money = |name: &str, known: &[&str]| {
        let mut money = (0..known.len()).filter(|&k| is_money(known[k]));
        money.next().filter(|_| is_money(name) && money.next().is_none())
    };
    type Test<'a> = &'a dyn Fn(&str, &[&str]) -> Option<usize>;
    let tests: [Test<'_>; 4] = [
        &|name, known| names::find(known, name, "").ok(),
        &|name, known| names::find(known, without_unit(name), "").ok(),
        &|name, known| objective_in(name, known),
        &only_money,
    ];
    let mut matched = vec![None; own.len()];
    for test in tests {
        let left: Vec<&str> =
            (0..known.len()).map(|k| if matched.contains(&Some(k)) { "" } else { &known[k] }).collect();
        let found: Vec<_> =
            own.iter().zip(&matched).map(|(name, k)| test(name, &left).filter(|_| k.is_none())).collect();
        for (k, &one) in matched.iter_mut().zip(&found) {
            *k = k.or(one.filter(|_| found.iter().filter(|&&other| other == one).count() == 1));
        }
    }
    matched
}

/// Says that a tier's cost of another name counts in an objective, which is then named by the words that they share.
fn join(known: &mut [String], k: usize, name: &str, tier: &Tier, notes: &mut Notes) {
    let (title, objective) = (&tier.title, known[k].clone());
    let [own, other] = [name, &objective].map(|name| names::words(without_unit(name)));
    if charges::unit(name).zip(charges::unit(&objective)).is_some_and(|(own, other)| own != other) {
        notes.warn(format!(
            "{title}: {} is added to {} as it stands, though their units differ.",
            quote(name),
            quote(&objective)
        ));
    } else if tier.is_unnamed && own != other {
        notes.push(format!("{title}: its numbers are counted in {}.", quote(&objective)));
    } else if own.concat() != other.concat() {
        let shared = other.iter().filter(|word| own.contains(word)).cloned().collect::<Vec<_>>().join(" ");
        let is_priced = is_cost(&shared);
        if is_priced && names::find(known, &shared, "").is_err() {
            known[k] = shared;
        }
        notes.push(format!(
            "{title}: {} and {} are one objective, {}.",
            quote(name),
            quote(&objective),
            quote(&known[k])
        ));
    }
}
