//! One solution, or a batch of them, in words.

use std::borrow::Cow;

use super::layout::{ROWS, arc_between, arc_name, by_objective, row, section, summary, table, warnings};
use super::trade_offs::trade_offs;
use crate::data::network::Network;
use crate::data::outcome::{NodeAmount, Outcome, Solution};
use crate::data::settings::Method;
use crate::io::report::node_rows::{node_rows, ruled_nodes};
use crate::io::report::words::{
    Quantity, counted, currency, dust, effort, highest, number, priced, rounded, shortened, significant,
};

/// What a planner wants to know of a solve: the values, the trade-offs, the main flows and the binding capacities,
/// or the evidence that there is no answer. `outcome` must come from `network`.
pub fn solution_text(network: &Network, outcome: &Outcome) -> String {
    let headline = |solution: &Solution| {
        let kind = match solution.method {
            _ if !matches!(outcome, Outcome::Optimal(_)) => "The best flow found, not proved optimal",
            _ if solution.values.len() == 1 => "Optimal flow",
            Method::Tchebycheff => "Optimal: the best compromise",
            Method::WeightedSum => "Optimal: the best weighted sum",
            Method::Lexicographic => "Optimal: the best in the order given",
        };
        format!("{kind}{} ({})", if solution.whole { ", in whole numbers" } else { "" }, effort(solution))
    };
    let network =
        &*outcome.result().map_or(Cow::Borrowed(network), |solution| network.of_result(&solution.implicit_arcs));
    summary(network, outcome.result().map_or(&[], |solution| &solution.flows), outcome, headline, |solution| {
        let mut paragraphs = vec![
            values(network, solution),
            products(solution),
            at_nodes("Demand not met", &solution.unmet),
            at_nodes("Supply not shipped", &solution.unshipped),
            nodes(network, solution, matches!(outcome, Outcome::Optimal(_)) && !solution.whole),
            largest_flows(network, solution),
        ];
        // Prices mean nothing until they are proved.
        if matches!(outcome, Outcome::Optimal(_)) {
            paragraphs.splice(1..1, [limits(solution), trade_offs(solution)]);
            paragraphs.extend([blocking(network, solution), bottlenecks(network, solution), splits(network, solution)]);
        } else if solution.residuals.conservation > dust(&solution.flows) {
            let error = rounded(solution.residuals.conservation, 3);
            paragraphs.insert(0, format!("This flow is not yet feasible: a node is out of balance by {error}.\n"));
        } else if solution.residuals.bounds > dust(&solution.flows) {
            let error = rounded(solution.residuals.bounds, 3);
            paragraphs.insert(0, format!("This flow is not yet feasible: it passes a bound by {error}.\n"));
        }
        paragraphs
    })
}

/// A row for each solve of a batch. The outcomes must come from `network`, and may be summaries.
pub fn batch_text(network: &Network, outcomes: &[Outcome]) -> String {
    let list = |numbers: &[f64]| numbers.iter().map(|&n| rounded(n, 4).replace(',', "")).collect::<Vec<_>>().join(",");
    let names = network.objectives().iter().map(|name| shortened(name));
    let mut rows = vec![row("run", ["status", "weights", "reference"].map(String::from).into_iter().chain(names))];
    let mut messages = String::new();
    for (run, outcome) in (1..).zip(outcomes) {
        let mut cells = vec![format!("{run}"), outcome.status().into()];
        if let Some(solution) = outcome.result() {
            cells.extend([list(&solution.weights), list(&solution.reference)]);
            cells.extend(solution.values.iter().copied().map(number));
        }
        rows.push(cells);
        messages.extend(outcome.message().map(|message| format!("Run {run}: {message}.\n")));
    }
    table(rows) + &messages + &warnings(network)
}

fn values(network: &Network, solution: &Solution) -> String {
    let several = solution.values.len() > 1;
    let payoff = solution.payoff.as_ref().filter(|_| several);
    let aims_elsewhere = several && payoff.is_none_or(|payoff| payoff.ideal != solution.reference);
    let weighted = several && solution.method != Method::Lexicographic;
    let weights: Vec<f64> = solution.weights.iter().map(|&w| significant(w, 3)).collect();
    let nadir = if payoff.is_some_and(|payoff| payoff.nadir_is_estimate) { "worst (estimate)" } else { "worst" };
    by_objective(
        network,
        &[
            ("value", &solution.values),
            ("best", payoff.map_or(&[], |payoff| &payoff.ideal)),
            (nadir, payoff.map_or(&[], |payoff| &payoff.nadir)),
            ("reference", if aims_elsewhere { &solution.reference } else { &[] }),
            ("weight", if weighted { &weights } else { &[] }),
        ],
    )
}

/// Says so if the data are whole and the flow is not.
fn splits(network: &Network, solution: &Solution) -> String {
    let routes = solution.routing.iter().flat_map(|own| &own.tree.routes).map(|route| &route.3);
    let is_split = |flow: &f64| (flow - flow.round()).abs() > 1e-6 + 1e-9 * flow.abs();
    match solution.flows.iter().chain(routes).any(is_split) && network.has_whole_amounts() {
        true => {
            "This plan splits units. If they cannot be split, --whole finds the best plan in whole numbers.\n".into()
        }
        false => String::new(),
    }
}

fn products(solution: &Solution) -> String {
    let names = solution.objectives.iter().map(|name| shortened(name));
    let heading = row("product", ["delivered", "routes"].map(String::from).into_iter().chain(names));
    let totals = &solution.products;
    let rows = highest(totals.len(), 2 * ROWS, |i| totals[i].delivered).into_iter().map(|i| {
        let (total, name) = (&totals[i], if totals[i].product.is_empty() { "trips" } else { &totals[i].product });
        row(name, [total.delivered, total.routes as f64].into_iter().chain(total.values.iter().copied()).map(number))
    });
    let title = if totals.len() > 2 * ROWS { "The largest products" } else { "Products" };
    if totals.is_empty() { String::new() } else { section(title, &table([heading].into_iter().chain(rows))) }
}

fn limits(solution: &Solution) -> String {
    let paid = Quantity::of(&solution.objectives[currency(solution)]).label;
    let lines = solution.limits.iter().map(|limit| {
        let quantity = Quantity::of(&limit.objective);
        let effect = match limit.binding {
            true if limit.shadow_price > 0.0 && !solution.whole && quantity.label != paid => {
                let (one, worth) = (quantity.one(), priced(solution, limit.shadow_price));
                format!("binds; loosening it by {one} is worth at most {worth} of {paid}")
            }
            true => "binds".into(),
            false => "does not bind".into(),
        };
        format!("The limit of {} on {} {effect}.\n", quantity.amount(limit.limit, 7), quantity.label)
    });
    section("Limits", &lines.collect::<String>())
}

fn at_nodes(heading: &str, amounts: &[NodeAmount]) -> String {
    let total = number(amounts.iter().map(|at| at.amount).sum());
    let largest = highest(amounts.len(), ROWS, |i| amounts[i].amount);
    let rows = largest.into_iter().map(|i| row(&amounts[i].node, [number(amounts[i].amount)]));
    section(&format!("{heading}: {total} at {}", counted(amounts.len(), "node")), &table(rows))
}

/// The limits at the nodes: those that bind first, then the busiest.
fn nodes(network: &Network, solution: &Solution, with_prices: bool) -> String {
    let (all, paid) = (node_rows(network, solution), Quantity::of(&solution.objectives[currency(solution)]).label);
    let heading = ["", "amount", "limit", "", &format!("one more, in {paid}")].map(String::from);
    let rows = all.iter().take(2 * ROWS).map(|own| {
        let (limit, node) = (&own.limit, shortened(&network.node_name(own.node)));
        let name = limit.product.iter().fold(node, |node, product| format!("{node} ({})", shortened(product)));
        let worth = match with_prices {
            true if limit.is_blocking => "ships more".into(),
            true if limit.shadow_price > 0.0 => priced(solution, limit.shadow_price),
            _ => String::new(),
        };
        let amount = rounded(if limit.amount > dust(&solution.flows) { limit.amount } else { 0.0 }, 5);
        vec![name, own.verb().into(), amount, own.range(), own.state().into(), worth]
    });
    let lines = if all.is_empty() { String::new() } else { table([row("node", heading)].into_iter().chain(rows)) };
    section(&format!("Nodes ({} with rules)", number(ruled_nodes(network).len() as f64)), &lines)
}

fn blocking(network: &Network, solution: &Solution) -> String {
    // A summary has no implicit arcs.
    let is_shown = |&&arc: &&usize| arc < network.arc_count() && network.bounds(arc).1 != 0.0;
    let rows = solution.blocking_arcs.iter().filter(is_shown).take(ROWS);
    let rows = rows.map(|&arc| vec![arc_name(network, arc), number(network.bounds(arc).1)]);
    section("Capacities that keep more from being shipped", &table(rows))
}

fn largest_flows(network: &Network, solution: &Solution) -> String {
    let (flows, dust) = (&solution.flows, dust(&solution.flows));
    let used = flows.iter().filter(|flow| flow.abs() > dust).count();
    let rows = highest(flows.len(), ROWS, |arc| flows[arc].abs() - dust).into_iter().map(|arc| {
        let full = if flows[arc] >= network.bounds(arc).1 - dust { "full" } else { "" };
        vec![arc_name(network, arc), rounded(flows[arc], 5), full.into()]
    });
    section(&format!("Largest flows ({} in use)", counted(used, "arc")), &table(rows))
}

fn bottlenecks(network: &Network, solution: &Solution) -> String {
    let rows = solution.bottlenecks.iter().filter(|full| full.capacity != 0.0).take(ROWS);
    let rows = rows.map(|full| {
        vec![
            arc_between(network, full.arc, [&full.from, &full.to]),
            number(full.capacity),
            priced(solution, full.shadow_price),
        ]
    });
    let paid = Quantity::of(&solution.objectives[currency(solution)]).label;
    section(&format!("Binding capacities, and the most that one more unit is worth in {paid}"), &table(rows))
}
