//! The verdict on a flow in words.

use super::layout::{ROWS, arc_between, by_objective, compose, row, section, table};
use crate::data::network::Network;
use crate::data::outcome::{Dominance, Verification};
use crate::io::report::words::{counted, number};

/// Whether a flow is feasible, where it is not, and what a better flow would gain. `checked` must come from `network`.
pub fn verification_text(network: &Network, checked: &Verification) -> String {
    let verdict = match &checked.dominance {
        Dominance::Infeasible => "not feasible".into(),
        Dominance::Nondominated => "feasible and Pareto optimal: a gain in one objective costs another".into(),
        Dominance::Dominated { .. } => "feasible but dominated: another is better and nowhere worse".into(),
        Dominance::Unknown { message } => format!("feasible, but there is no optimal flow to compare with: {message}"),
        Dominance::Stopped { reason } => format!("feasible. The search for a better one stopped: {reason}"),
    };
    let mut columns = vec![("this flow", &checked.values[..])];
    if let Dominance::Dominated { better } = &checked.dominance {
        columns.extend([("better flow", &better.values[..]), ("gain", &better.gains[..])]);
    }
    let nodes = checked.unbalanced.iter().take(ROWS).map(|at| {
        let fault = if at.amount > 0.0 { "too much leaves, by" } else { "too little leaves, by" };
        row(&at.node, [fault.into(), number(at.amount.abs())])
    });
    let arcs = checked.out_of_bounds.iter().take(ROWS).map(|arc| {
        let fault = if arc.flow > arc.bound { "is above the capacity" } else { "is below the lower bound" };
        vec![arc_between(network, arc.arc, [&arc.from, &arc.to]), number(arc.flow), fault.into(), number(arc.bound)]
    });
    let [overfull, underused] = [&checked.over_capacity, &checked.under_throughput]
        .map(|nodes| nodes.iter().take(ROWS).map(|at| row(&at.node, [number(at.amount)])));
    let paragraphs = vec![
        by_objective(network, &columns),
        section(&format!("Out of balance: {}", counted(checked.unbalanced_count, "node")), &table(nodes)),
        section(&format!("Out of bounds: {}", counted(checked.out_of_bounds_count, "arc")), &table(arcs)),
        section("Throughput above the node's capacity, by", &table(overfull)),
        section("Throughput below the node's least, by", &table(underused)),
        section("Faults", &checked.faults.join("\n")),
        section("Limits broken", &checked.broken_limits.join("\n")),
    ];
    compose(network, &[], &format!("The flow is {verdict}."), paragraphs)
}
