//! What routes cannot express: flow that would circle for its own sake, or grow without end.

use super::{Links, Problem};
use crate::control::Control;
use crate::data::network::names::{list, quote};
use crate::error::Error;
use crate::math::graph::components::strong_components;
use crate::math::graph::grouped::Grouped;
use crate::math::lp::unit;
use crate::math::tolerance::PATH_COST_TOLERANCE;
use crate::model::Model;
use crate::model::halt::Halt;

pub(super) fn check(model: &Model<'_>, problem: &Problem, control: &Control) -> Result<(), Halt> {
    check_lower_bounds(model, problem, control)?;
    let refuse = |what: String| Err(Error::Network(format!("with several products, {what}")).into());
    let (source, drain) = (model.given.node_count(), model.given.node_count() + 1);
    for (class, k) in (0..problem.classes.len()).flat_map(|class| (0..model.senses.len()).map(move |k| (class, k))) {
        control.check()?;
        let (weights, objective) = (unit(problem.objectives(), k), quote(&model.objective_name(k)));
        let length = |arc| problem.length(class, arc, &weights);
        if problem.arcs_of(class).all(|arc| length(arc) >= 0.0) {
            continue;
        }
        let zeros = vec![0.0; problem.nodes()];
        if let Err(cycle) =
            Links::new(problem, problem.arcs_of(class), length).distances(zeros, PATH_COST_TOLERANCE, control)?
        {
            let given = cycle.into_iter().map(|arc| arc as usize).filter(|&arc| problem.added(arc).is_none());
            let nodes = list(given.map(|arc| model.node_name(model.given.ends(arc).0)));
            return refuse(format!(
                "a negative cycle is not supported, but {objective} improves around the cycle {nodes}"
            ));
        }
        let mut first = vec![f64::INFINITY; problem.nodes()];
        first[source] = 0.0;
        let is_endless =
            |own: &super::Origin| own.class == class && own.pairs.iter().any(|pair| pair.amount.is_infinite());
        let unlimited = Links::new(
            problem,
            problem.arcs_of(class).filter(|&arc| problem.upper[arc as usize].is_infinite()),
            length,
        );
        if problem.origins.iter().any(is_endless)
            && unlimited.distances(first, PATH_COST_TOLERANCE, control)?.is_ok_and(|distance| distance[drain] < 0.0)
        {
            let product = quote(&model.given.products[class].name);
            return refuse(format!(
                "every route that pays needs a limit, but {objective} improves without end as {product} goes from an \
                 unlimited supply to an unlimited demand"
            ));
        }
    }
    Ok(())
}

fn check_lower_bounds(model: &Model<'_>, problem: &Problem, control: &Control) -> Result<(), Halt> {
    let network = model.given;
    if problem.lower.iter().all(|&lower| lower == 0.0) {
        return Ok(());
    }
    let usable = (0..problem.arcs()).filter(|&arc| problem.upper[arc] > 0.0);
    let heads = Grouped::new(problem.nodes(), usable.map(|arc| (problem.tail[arc], problem.head[arc])));
    let component =
        strong_components(problem.nodes(), |node| heads.range(node), |_, edge| Some(heads.items[edge]), control)?;
    let is_on_cycle = |arc: usize| component[problem.tail[arc] as usize] == component[problem.head[arc] as usize];
    let is_refused = |&arc: &usize| problem.lower[arc] < 0.0 || (problem.lower[arc] > 0.0 && is_on_cycle(arc));
    let Some(arc) = (0..problem.arcs()).find(is_refused) else { return Ok(()) };
    let name = |node: usize| quote(&network.node_name(node));
    let place = match problem.added(arc) {
        Some(added) => format!("the least throughput of node {}", name(added.node as usize)),
        None => format!("the arc from {} to {}", name(network.ends(arc).0), name(network.ends(arc).1)),
    };
    let why = match problem.lower[arc] < 0.0 {
        true => "a negative lower bound is not supported; give each way an arc",
        false => "a lower bound on a cycle is not supported, since flow could circle just to meet it",
    };
    Err(Error::Network(format!("{place}: with several products, {why}")).into())
}
