//! A network as DIMACS text.

use std::io::{self, Write};

use rustc_hash::FxHashSet;

use super::{Decimal, buffered, invalid};
use crate::data::network::{Network, names};
use crate::data::settings::Imbalance;
use crate::io::writing_out::with_all_arcs;
use crate::model::lowering::{Lowered, Slack};

/// Starts the comment that says which capacity stands for none.
pub(in crate::io) const UNLIMITED: &str = "c no capacity is written as ";

/// Writes a network as a DIMACS minimum-cost flow problem with one cost column per objective.
///
/// Numbers read back exactly, and no capacity is `inf`. The format has no names, so those of the nodes and objectives go
/// in comments. Node rules become further nodes and arcs after the network's own, and a maximized objective is negated.
/// An upper bound of −1 cannot be written, since readers take it for no capacity. Implicit arcs follow the held ones, and
/// are an error if they cannot all be held.
pub fn write_dimacs(network: &Network, out: impl Write) -> io::Result<()> {
    write(network, false, out)
}

/// [`write_dimacs`] for solvers that cannot read `inf`. No capacity is then a number too large to bind, which a comment
/// declares, and which [`read`](crate::io::read) takes for none again.
pub fn write_finite_dimacs(network: &Network, out: impl Write) -> io::Result<()> {
    write(network, true, out)
}

fn write(given: &Network, is_finite: bool, out: impl Write) -> io::Result<()> {
    if !given.products.is_empty() {
        return Err(invalid("DIMACS holds one flow, and not several products; export mps or vlp".into()));
    }
    let given = &*with_all_arcs(given, None, "an export").map_err(|error| invalid(error.to_string()))?;
    if let Some(arc) = given.upper.iter().position(|upper| upper == -1.0) {
        return Err(invalid(format!("arc {} has the upper bound -1, which DIMACS takes for no capacity", arc + 1)));
    }
    let senses = given.senses();
    let lowered = (!given.rules.is_empty()).then(|| Lowered::new(given, &senses, Imbalance::Refuse, [Slack::None; 2]));
    let network = lowered.as_ref().map_or(given, |lowered| &lowered.network);
    let unlimited = if is_finite { stand_in(network, &senses) } else { f64::INFINITY };
    buffered(out, |out| {
        if given.objectives != names::numbered_objectives(senses.len()) || !given.maximized.is_empty() {
            for (k, name) in given.objectives.iter().enumerate() {
                writeln!(out, "c cost{} is {}{name:?}", k + 1, if given.is_maximized(k) { "minus " } else { "" })?;
            }
        }
        if lowered.is_some() {
            writeln!(
                out,
                "c nodes after {} and arcs after {} stand for node rules",
                given.node_count(),
                given.arc_count()
            )?;
        }
        if is_finite && network.upper.iter().any(f64::is_infinite) {
            writeln!(out, "{UNLIMITED}{}", Decimal(unlimited))?;
        }
        writeln!(out, "p min {} {}", network.node_count(), network.arc_count())?;
        for (number, name) in (1..).zip(given.names.iter()) {
            writeln!(out, "c node {number} is {name:?}")?;
        }
        for (number, &supply) in (1..).zip(&network.supply).filter(|&(_, &supply)| supply != 0.0) {
            writeln!(out, "n {number} {}", Decimal(supply))?;
        }
        for arc in 0..network.arc_count() {
            let ((tail, head), (lower, upper)) = (network.ends(arc), network.bounds(arc));
            let upper = if upper.is_finite() { upper } else { unlimited };
            write!(out, "a {} {} {} {}", tail + 1, head + 1, Decimal(lower), Decimal(upper))?;
            for (cost, sense) in network.costs(arc).zip(&senses) {
                write!(out, " {}", Decimal(sense * cost))?;
            }
            out.write_all(b"\n")?;
        }
        Ok(())
    })
}

/// A whole number that no arc has as its capacity, and that some optimal flow stays below if there is one. It is kept
/// small, since other programs read 32-bit integers. Only negative costs send flow round a cycle up to its capacities.
fn stand_in(network: &Network, senses: &[f64]) -> f64 {
    let capacities = network.upper.iter().filter(|upper| upper.is_finite());
    let has_gain = network.cost.iter().zip(senses).any(|(costs, sense)| costs.iter().any(|cost| sense * cost < 0.0));
    let shipped: f64 = network.supply.iter().map(|supply| supply.max(0.0)).sum();
    let forced: f64 = network.lower.iter().map(|lower| 2.0 * lower.abs()).sum();
    let circling: f64 = capacities.clone().filter(|_| has_gain).map(|upper| upper.abs()).sum();
    let next = |value: f64| (value + 1.0).max(value.next_up());
    let mut unlimited = next((shipped + forced + circling).ceil());
    let taken: FxHashSet<u64> = capacities.filter(|&upper| upper >= unlimited).map(|upper| upper.to_bits()).collect();
    while taken.contains(&unlimited.to_bits()) {
        unlimited = next(unlimited);
    }
    unlimited
}
