//! Proof that a problem has no answer, in the user's names.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::data::network::ArcList;

/// Why no flow exists. It displays as a sentence.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Infeasibility {
    /// Supply and demand differ in all, or in a part of the network that no open arc joins to the rest.
    Unbalanced(Cut),
    /// The arcs around a set of nodes cannot carry what must cross them.
    Cut(Cut),
    /// Flows exist, but none meets a limit on an objective.
    Limit(UnmetLimit),
    /// Several products need more capacity than they share.
    Overload(Overload),
    /// No route leads to a demand.
    Unreachable(Unreachable),
    /// A product's supply cannot match its demand.
    Product(UnbalancedProduct),
    /// Whole flows are asked for, and only a split one could do.
    Indivisible(Indivisible),
}

/// What only a flow that is not whole can meet.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Indivisible {
    /// The objectives whose limits a split flow meets, and no whole one. With products, the capacities may be enough to
    /// rule whole flows out.
    pub limits: Vec<String>,
    /// Or else the arc or node whose range holds no whole number, in words.
    pub range: Option<String>,
}

/// Bounds that the products cannot keep together.
///
/// The proof is a length on each of them, under which the demand's shortest routes are longer than the bounds allow.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Overload {
    /// The largest share of all trips, supplies and demands that fits, rounded down to six digits.
    pub share: f64,
    /// The arcs whose bounds hold it back, most telling first, numbered from 0 in input order.
    pub arcs: Vec<usize>,
    /// The length of each of them. It is negative on a lower bound.
    pub lengths: Vec<f64>,
    /// The first few of those arcs by their ends, such as `Mill -> Port`.
    pub arc_names: Vec<String>,
    /// The nodes whose capacity, supply or demand holds it back.
    pub nodes: Vec<String>,
    /// The products whose own capacities or amounts those are.
    pub products: Vec<String>,
}

/// A demand that no route leads to.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Unreachable {
    /// The product's name, if it has one.
    pub product: Option<String>,
    /// The name of the trips' origin. `None` for a product with supplies, none of which has a route.
    pub origin: Option<String>,
    /// The name of the node that is not reached.
    pub destination: String,
    /// Its demand.
    pub amount: f64,
}

/// A product whose total supply cannot match its total demand.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct UnbalancedProduct {
    /// Its name.
    pub product: String,
    /// Its supply: the least where that is too much, and the most where it is too little.
    pub supply: f64,
    /// Its demand, likewise as near to the supply as it can be.
    pub demand: f64,
}

/// A set of nodes that must exchange more with the rest than its arcs allow.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cut {
    /// The nodes' names.
    pub nodes: Vec<String>,
    /// Whether they must ship or receive.
    pub side: CutSide,
    /// The sum of their supplies: the least where they must ship, and the most where they must receive.
    pub supply: f64,
    /// The sum of their demands, as a positive number: the most where they must ship, else the least.
    pub demand: f64,
    /// The net amount that they must ship or receive.
    pub required: f64,
    /// The most that can cross that way: the capacities of `arcs` and `full_nodes`, less the lower bounds of the arcs
    /// that run the other way.
    pub capacity: f64,
    /// `required − capacity`, which is positive.
    pub shortfall: f64,
    /// The arcs that cross that way, numbered from 0 in input order.
    pub arcs: Vec<usize>,
    /// The largest few of those arcs by their ends, such as `Mill -> Port`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub arc_names: Vec<String>,
    /// Whether total supply and total demand differ by the shortfall, so that no node or arc is to blame.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_total: bool,
    /// The nodes whose own capacity is part of the cut, such as depots that are too small.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub full_nodes: Vec<String>,
    /// The nodes whose least throughput counts as such a lower bound.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub forced_nodes: Vec<String>,
    /// Whether a flow would exist if every supply were a demand, and every demand a supply.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub fits_reversed: bool,
    /// The network's implicit arcs that are among `arcs`. They are numbered after those that it holds, as in
    /// [`Network::holding`](crate::Network::holding).
    #[serde(default, skip_serializing_if = "ArcList::is_empty")]
    pub implicit_arcs: ArcList,
}

/// The direction in which a [`Cut`] falls short.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum CutSide {
    /// Too little can leave the nodes.
    Ship,
    /// Too little can reach them.
    Receive,
}

/// A limit that no flow meets.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct UnmetLimit {
    /// The objective's name.
    pub objective: String,
    /// The limit asked for.
    pub limit: f64,
    /// The best value that the objective can reach.
    pub best: f64,
    /// The objectives whose own limits were kept while finding `best`. Empty if the limit fails alone.
    pub together_with: Vec<String>,
}

/// A cycle of arcs without capacities, around which an objective improves for ever.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct NegativeCycle {
    /// The objective's name.
    pub objective: String,
    /// The nodes' names in the order of travel. The last leads back to the first.
    pub nodes: Vec<String>,
    /// The arc leaving each of those nodes, numbered from 0 in input order.
    pub arcs: Vec<usize>,
    /// What one unit around the cycle adds to the objective. Positive if that is maximized.
    pub cost: f64,
    /// Whether it is a path in place of a cycle, from a supply without a limit to a demand without one. `nodes` then
    /// ends with that demand.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_path: bool,
    /// Where the cycle alone would break a limit on an objective, the cycles that make up for it. All together they
    /// improve the objective and worsen no limited one.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub offset_by: Vec<OffsettingCycle>,
    /// The network's implicit arcs that are among `arcs`. They are numbered after those that it holds, as in
    /// [`Network::holding`](crate::Network::holding).
    #[serde(default, skip_serializing_if = "ArcList::is_empty")]
    pub implicit_arcs: ArcList,
}

/// A further cycle of arcs without capacities, which keeps a [`NegativeCycle`] within the limits.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct OffsettingCycle {
    /// The nodes' names in the order of travel.
    pub nodes: Vec<String>,
    /// The arc leaving each of those nodes, numbered from 0 in input order.
    pub arcs: Vec<usize>,
    /// The flow around it for each unit around the negative cycle.
    pub amount: f64,
    /// As in [`NegativeCycle`].
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_path: bool,
}

impl fmt::Display for Infeasibility {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unbalanced(Cut { is_total: true, side, supply, demand, shortfall, .. }) => match side {
                CutSide::Ship => totals(f, demand + shortfall, *demand, *shortfall),
                CutSide::Receive => totals(f, *supply, supply + shortfall, *shortfall),
            },
            Self::Unbalanced(part) => {
                let (supply, demand, gap) = (Amount(part.supply), Amount(part.demand), Amount(part.shortfall));
                let left = if part.side == CutSide::Ship { "has nowhere to go" } else { "cannot be met" };
                write!(f, "{}, with no open arc to any other node, ", nodes(&part.nodes))?;
                let have = if part.nodes.len() == 1 { "has" } else { "have" };
                write!(f, "{have} supply {supply} but demand {demand}, so {gap} {left}")
            }
            Self::Cut(cut) => cut.fmt(f),
            Self::Limit(limit) => limit.fmt(f),
            Self::Overload(overload) => overload.fmt(f),
            Self::Indivisible(Indivisible { range: Some(range), .. }) => {
                write!(f, "there is no whole number in {range}")
            }
            Self::Indivisible(Indivisible { limits, .. }) if limits.is_empty() => {
                f.write_str("only split flows of the products fit the capacities together, and no whole ones")
            }
            Self::Indivisible(Indivisible { limits, .. }) => {
                let noun = if limits.len() == 1 { "limit" } else { "limits" };
                write!(f, "only a split flow can meet the {noun} on {}, and no whole one", limits.join(", "))
            }
            Self::Unreachable(Unreachable { product, origin, destination, amount }) => {
                let of = product.as_ref().map_or_else(String::new, |product| format!(" of {product}"));
                let from = origin.as_deref().unwrap_or("any supply");
                write!(
                    f,
                    "no open route leads from {from} to {destination}, which is to receive {}{of}",
                    Amount(*amount)
                )
            }
            Self::Product(UnbalancedProduct { product, supply, demand }) => {
                write!(f, "for the product {product}, ")?;
                totals(f, *supply, *demand, (supply - demand).abs())
            }
        }
    }
}

impl fmt::Display for Overload {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.share > 0.0 {
            true => write!(f, "at most {}% of the demand fits, held back by ", Amount(100.0 * self.share))?,
            false => f.write_str("no smaller demand fits either: the products cannot keep ")?,
        }
        let of =
            if self.products.is_empty() { String::new() } else { format!(" for {}", listed(&self.products, ", ")) };
        let causes = [
            (!self.arcs.is_empty()).then(|| format!("the bounds on {}", arcs(&self.arc_names, self.arcs.len()))),
            (!self.nodes.is_empty()).then(|| format!("the limits at {}{of}", nodes(&self.nodes))),
        ];
        f.write_str(&causes.into_iter().flatten().collect::<Vec<_>>().join(", and "))
    }
}

impl fmt::Display for Cut {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (verb, crossing, against) = match self.side {
            CutSide::Ship => ("ship", "leaving", "into"),
            CutSide::Receive => ("receive", "entering", "out of"),
        };
        let (nodes, them) = (nodes(&self.nodes), if self.nodes.len() == 1 { "it" } else { "them" });
        let [required, capacity, shortfall] = [self.required, self.capacity, self.shortfall].map(Amount);
        if !self.forced_nodes.is_empty() {
            let forced = listed(&self.forced_nodes, ", ");
            let end = if self.side == CutSide::Ship { "can be passed on or received" } else { "can be supplied" };
            return write!(f, "the least throughput of {forced} is {shortfall} more than {end}");
        } else if self.capacity < 0.0 || self.required <= 0.0 {
            return write!(f, "the arcs' bounds force {shortfall} more {against} {nodes} than can be balanced");
        }
        write!(f, "{nodes} must {verb} {required}, but ")?;
        match (&self.full_nodes[..], &self.arcs[..]) {
            ([], []) => return write!(f, "there is no arc {crossing} {them}"),
            ([], _) => write!(f, "the arcs {crossing} {them} carry {capacity}")?,
            (full, []) => write!(f, "the capacity of {} is only {capacity}", listed(full, ", "))?,
            (full, _) => {
                let full = listed(full, ", ");
                write!(f, "the capacity of {full} and of the other arcs {crossing} {them} is only {capacity}")?;
            }
        }
        write!(f, ", which is {shortfall} too little")?;
        if self.arc_names.is_empty() { Ok(()) } else { write!(f, ": {}", arcs(&self.arc_names, self.arcs.len())) }
    }
}

impl fmt::Display for UnmetLimit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let side = if self.best > self.limit { "at most" } else { "at least" };
        write!(f, "{} must be {side} {}, but the best reachable ", self.objective, Amount(self.limit))?;
        if !self.together_with.is_empty() {
            write!(f, "within the limits on {} ", self.together_with.join(", "))?;
        }
        write!(f, "is {}", Amount(self.best))
    }
}

impl fmt::Display for NegativeCycle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let moves = if self.cost < 0.0 { "falls" } else { "rises" };
        let route = |nodes: &[String], is_path: bool| match nodes.first() {
            Some(first) if !is_path => format!("{} -> {first}", listed(nodes, " -> ")),
            _ => listed(nodes, " -> "),
        };
        write!(f, "{} {moves} by {} for each unit sent ", self.objective, Amount(self.cost.abs()))?;
        match (route(&self.nodes, self.is_path), self.is_path) {
            (path, true) => write!(f, "along {path}, where no supply, capacity or demand is a limit")?,
            (cycle, false) => write!(f, "around the cycle {cycle}, whose arcs are all unlimited")?,
        }
        self.offset_by.iter().enumerate().try_for_each(|(index, other)| {
            let opening = if index == 0 { "; the limits hold with" } else { " and" };
            let way = if other.is_path { "along" } else { "around" };
            write!(f, "{opening} {} more {way} {}", Amount(other.amount), route(&other.nodes, other.is_path))
        })
    }
}

/// A supply and a demand that differ by `gap`.
fn totals(f: &mut fmt::Formatter<'_>, supply: f64, demand: f64, gap: f64) -> fmt::Result {
    let gap = Amount(gap);
    match (supply > demand, Amount(supply), Amount(demand)) {
        (true, must, can) => {
            write!(f, "supply exceeds demand by {gap}: {must} must be shipped, and {can} can be received")
        }
        (false, can, must) => {
            write!(f, "demand exceeds supply by {gap}: {must} must be received, and {can} can be shipped")
        }
    }
}

/// The arcs that are named, and how many more there are of `count`.
fn arcs(names: &[String], count: usize) -> String {
    match count.saturating_sub(names.len()) {
        0 => names.join(", "),
        more => format!("{} and {more} more", names.join(", ")),
    }
}

fn nodes(names: &[String]) -> String {
    format!("{} {}", if names.len() == 1 { "node" } else { "nodes" }, listed(names, ", "))
}

/// As many names as fit in a sentence.
fn listed(names: &[String], separator: &str) -> String {
    const SHOWN: usize = 10;
    let shown = names[..names.len().min(SHOWN)].join(separator);
    if names.len() > SHOWN { format!("{shown}{separator}... ({} more)", names.len() - SHOWN) } else { shown }
}

/// A number to 12 digits, which hides the round-off of sums.
struct Amount(f64);

impl fmt::Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rounded = format!("{:.11e}", self.0).parse().unwrap_or(self.0) + 0.0;
        let plain = rounded == 0.0 || (1e-6..1e15).contains(&rounded.abs());
        if plain { write!(f, "{rounded}") } else { write!(f, "{rounded:e}") }
    }
}
