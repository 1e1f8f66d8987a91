//! Why a run has no plan, and what on the map is to blame.

use crate::data::network::{ArcList, Network};
use crate::data::outcome::{Infeasibility, Outcome};

pub struct Cause<'a> {
    pub notice: Option<String>,
    /// By name.
    pub nodes: Vec<&'a str>,
    pub arcs: &'a [usize],
    /// Those among them that the network does not hold.
    pub implicit_arcs: Option<&'a ArcList>,
}

impl<'a> Cause<'a> {
    pub fn of<T>(network: &Network, outcome: &'a Outcome<T>) -> Self {
        let (nodes, arcs): (Vec<&[String]>, &[usize]) = match outcome {
            Outcome::Infeasible(Infeasibility::Cut(cut) | Infeasibility::Unbalanced(cut)) => {
                // Marks on most of the map would hide the few places where something can be done.
                let has_edge = cut.arcs.len() + cut.full_nodes.len() + cut.forced_nodes.len() > 0;
                let is_wide = cut.is_total || (has_edge && 2 * cut.nodes.len() > network.node_count());
                (vec![if is_wide { &[] } else { &cut.nodes }, &cut.full_nodes, &cut.forced_nodes], &cut.arcs)
            }
            Outcome::Infeasible(Infeasibility::Overload(overload)) => (vec![&overload.nodes], &overload.arcs),
            Outcome::Infeasible(Infeasibility::Unreachable(pair)) => {
                (vec![pair.origin.as_slice(), std::slice::from_ref(&pair.destination)], &[])
            }
            Outcome::Unbounded(cycle) => (vec![&cycle.nodes], &cycle.arcs),
            _ => (Vec::new(), &[]),
        };
        let implicit_arcs = match outcome {
            Outcome::Infeasible(Infeasibility::Cut(cut) | Infeasibility::Unbalanced(cut)) => Some(&cut.implicit_arcs),
            Outcome::Unbounded(cycle) => Some(&cycle.implicit_arcs),
            _ => None,
        };
        let notice = outcome.message().map(|message| match outcome {
            Outcome::Stopped { best: Some(_), .. } => format!("Stopped: {message}. This is the best found by then."),
            _ => format!("There is no plan to show: {message}."),
        });
        Self { notice, nodes: nodes.into_iter().flatten().map(String::as_str).collect(), arcs, implicit_arcs }
    }
}
