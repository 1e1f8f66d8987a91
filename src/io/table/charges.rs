//! Which objective a cost belongs to, and what its header says that it is paid for.

use super::roles::{among, is_cost, says};
use crate::data::network::names::{self, without_unit};
use crate::io::text::number;

const MONEY: &str = "cost costs price prices toll tolls tariff fare fee fees freight rate charge charges spend expense \
    expenses profit revenue margin money";
const CURRENCIES: &str = "eur euro euros usd dollar dollars gbp chf jpy inr cny cad aud";
const STOCK: &str = "holding inventory stock storage carrying";
const RECURRING: &str = "annual annually yearly monthly weekly daily rent rental lease overhead overheads";
const TIMES: &str = "year yr annum a month mo week wk day period";
const PER_UNIT: &str = "per unit variable var marginal throughput";
/// What is done to each unit.
const ACTIVITIES: &str = "handling processing production manufacturing making assembly packing packaging picking pick \
    pack loading unloading sorting transfer transshipment transhipment transit dock docking crossdock purchase \
    purchasing procurement sourcing supply material materials generation fuel energy extraction pumping treatment \
    tipping gate inspection customs duty delivery shipping service";

fn words(name: &str) -> Vec<String> {
    names::words(without_unit(name))
}

/// The first word in a header's brackets.
pub(in crate::io) fn unit(name: &str) -> Option<String> {
    names::words(&name[without_unit(name).len()..]).into_iter().next()
}

pub(in crate::io) fn is_money(name: &str) -> bool {
    let has_currency =
        number::currency(name).is_some() || names::words(name).iter().any(|word| among(CURRENCIES, word));
    // "CO2 cost" is money, and "emission rate" is not.
    has_currency
        || says(name, "cost costs price")
        || (says(name, MONEY) && words(name).iter().all(|word| among(MONEY, word) || !is_cost(word)))
}

/// The objective that is money, and of several the first that is called a cost.
pub(in crate::io) fn money(objectives: &[impl AsRef<str>]) -> Option<usize> {
    let first = |test: fn(&str) -> bool| objectives.iter().position(|name| test(name.as_ref()));
    first(|name| says(name, "cost costs")).or_else(|| first(is_money))
}

/// The objective whose name a header holds, the longest if several; or else the only one that shares its word for a cost.
pub(in crate::io) fn objective_in(header: &str, objectives: &[impl AsRef<str>]) -> Option<usize> {
    let (own, name) = (words(header), |k: usize| objectives[k].as_ref());
    let holds = |&k: &usize| {
        let name = words(name(k));
        !name.is_empty() && (own.windows(name.len()).any(|part| part == name) || own.concat() == name.concat())
    };
    let stems = |text: &str| -> Vec<String> {
        let stem = |word: String| if word.starts_with("cost") { "cost".into() } else { word };
        words(text).into_iter().filter(|word| is_cost(word)).map(stem).collect()
    };
    (0..objectives.len()).rev().filter(holds).max_by_key(|&k| words(name(k)).len()).or_else(|| {
        let mut sharing =
            (0..objectives.len()).filter(|&k| stems(name(k)).iter().any(|stem| stems(header).contains(stem)));
        sharing.next().filter(|_| sharing.next().is_none())
    })
}

/// What a node's cost is paid for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Basis {
    Unit,
    /// The header is the objective's name alone.
    Unstated,
    /// It may be for a unit, or for having the site at all.
    Doubtful,
    Stock,
    Time,
}

impl Basis {
    pub fn of(header: &str, objective: &str) -> Self {
        let all = names::words(&header.replace('/', " per "));
        let has = |list: &str| all.iter().any(|word| among(list, word));
        let is_per_time = all.windows(2).any(|pair| pair[0] == "per" && among(TIMES, &pair[1]));
        let known = words(objective);
        if names::key(without_unit(header)) == known.concat() && !is_per_time {
            if has(PER_UNIT) || has(ACTIVITIES) { Self::Unit } else { Self::Unstated }
        } else if is_money(objective) && has(STOCK) {
            Self::Stock
        } else if is_per_time || has(RECURRING) {
            Self::Time
        } else if has(PER_UNIT) || has(ACTIVITIES) {
            Self::Unit
        } else if !is_money(objective) || words(header).iter().all(|word| among(MONEY, word) || among(CURRENCIES, word))
        {
            Self::Unstated
        } else {
            Self::Doubtful
        }
    }
}
