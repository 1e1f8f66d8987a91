//! Presolve's obstacles as evidence, worked out afresh from the user's own network.

use crate::control::{Control, StopReason};
use crate::data::network::{Network, Ranges};
use crate::data::outcome::{Cut, CutSide, Infeasibility, NegativeCycle};
use crate::data::settings::Imbalance;
use crate::math::lp::Sum;
use crate::model::Model;
use crate::model::halt::Halt;
use crate::model::lowering::Role;
use crate::model::presolve::{Cycle, Obstacle, Shortage, presolve};
use crate::solve::listing::{arc_names, largest};

/// Two cuts whose shortfalls differ by less than this share are equally short, so that round-off does not choose between them.
const SHORTFALL_TOLERANCE: f64 = 1e-6;
/// Of two such cuts, the receiving one is named if the other has more than this many times its nodes.
const MAX_NODE_RATIO: usize = 4;

pub(super) fn explain(model: &Model<'_>, obstacle: Obstacle, control: &Control) -> Halt {
    // A cut that shows that a set amount cannot be shipped need not show that no amount can.
    let loosest = (model.imbalance == Imbalance::ShipMost).then(|| model.loosest());
    let model = loosest.as_ref().unwrap_or(model);
    let obstacle = match obstacle {
        Obstacle::Infeasible(_) if loosest.is_some() => match presolve(model.network(), &model.senses, control) {
            Ok(_) => return StopReason::Numerics.into(),
            Err(obstacle) => obstacle,
        },
        other => other,
    };
    let mut evidence = match obstacle {
        Obstacle::Stopped(reason) => return reason.into(),
        Obstacle::Infeasible(shortage) => infeasibility(model, &shortage),
    };
    if let Some(Infeasibility::Cut(cut) | Infeasibility::Unbalanced(cut)) = &mut evidence {
        cut.fits_reversed = fits_reversed(model, control);
    }
    evidence.map_or(StopReason::Numerics.into(), Halt::from)
}

/// Whether a flow exists once the sign of every supply is reversed, as in a file of the other convention.
fn fits_reversed(model: &Model<'_>, control: &Control) -> bool {
    if !may_be_reversed(model) {
        return false;
    }
    let reversed = reversed(model.given);
    let mut model = model.of_network(&reversed);
    model.lower(control).is_ok() && presolve(model.network(), &model.senses, control).is_ok()
}

pub(crate) fn may_be_reversed(model: &Model<'_>) -> bool {
    model.imbalance != Imbalance::ShipMost && !model.given.has_ranges()
}

pub(crate) fn reversed(network: &Network) -> Network {
    Network { supply: network.supply.iter().map(|supply| 0.0 - supply).collect(), ..network.clone() }
}

pub(crate) fn negative_cycle(model: &Model<'_>, &Cycle { objective, ref arcs }: &Cycle) -> NegativeCycle {
    let cost = Sum::of(arcs.iter().map(|&arc| model.network().cost(arc, objective)));
    let Route { nodes, arcs, is_path } = route(model, arcs);
    NegativeCycle {
        objective: model.objective_name(objective),
        nodes,
        arcs,
        cost,
        is_path,
        offset_by: Vec::new(),
        implicit_arcs: Default::default(),
    }
}

/// A cycle of the model's network in the user's nodes and arcs.
pub(super) struct Route {
    pub nodes: Vec<String>,
    pub arcs: Vec<usize>,
    pub is_path: bool,
}

/// A cycle through the pool is a path from a supply to a demand.
pub(super) fn route(model: &Model<'_>, cycle: &[usize]) -> Route {
    let role = |arc: usize| model.lowered().and_then(|lowered| lowered.role(arc));
    let first = cycle.iter().position(|&arc| matches!(role(arc), Some((_, Role::Supply))));
    let (earlier, later) = cycle.split_at(first.unwrap_or(0));
    let mut route = Route { nodes: Vec::new(), arcs: Vec::new(), is_path: first.is_some() };
    for &arc in later.iter().chain(earlier) {
        match role(arc) {
            None => {
                route.nodes.push(model.node_name(model.given.ends(arc).0));
                route.arcs.push(arc);
            }
            Some((node, Role::Demand)) => route.nodes.push(model.node_name(node)),
            Some(_) => {}
        }
    }
    route
}

pub(crate) fn infeasibility(model: &Model<'_>, shortage: &Shortage) -> Option<Infeasibility> {
    let sides = [CutSide::Ship, CutSide::Receive];
    let whole_part =
        shortage.unbalanced.iter().flat_map(|part| sides.map(|side| cut(model, part, side))).flatten().next();
    if let Some(cut) = whole_part {
        // Arcs with equal bounds join no parts, but they may carry flow between them.
        return Some(if cut.arcs.is_empty() && cut.full_nodes.is_empty() && cut.capacity == 0.0 {
            Infeasibility::Unbalanced(cut)
        } else {
            Infeasibility::Cut(cut)
        });
    }
    let both = (cut(model, &shortage.shipping, CutSide::Ship), cut(model, &shortage.receiving, CutSide::Receive));
    let chosen = match both {
        (Some(ship), Some(receive)) => {
            let larger = receive.shortfall > ship.shortfall * (1.0 + SHORTFALL_TOLERANCE);
            let as_large = receive.shortfall > ship.shortfall * (1.0 - SHORTFALL_TOLERANCE);
            // A cut that names many more nodes is no easier to act on than the other side's.
            Some(if larger || (as_large && receive.nodes.len() * MAX_NODE_RATIO < ship.nodes.len()) {
                receive
            } else {
                ship
            })
        }
        (ship, receive) => ship.or(receive),
    };
    // The pool joins parts that no arc of the user's does.
    let kind = |cut: Cut| {
        let inside = if cut.side == CutSide::Ship { &shortage.shipping } else { &shortage.receiving };
        let crosses = |arc| inside[model.network().ends(arc).0] != inside[model.network().ends(arc).1];
        let is_apart = cut.full_nodes.len() + cut.forced_nodes.len() == 0 && !(0..model.given.arc_count()).any(crosses);
        let is_unbalanced = cut.is_total || (is_apart && model.given.has_ranges());
        if is_unbalanced { Infeasibility::Unbalanced(cut) } else { Infeasibility::Cut(cut) }
    };
    chosen.map(kind)
}

/// The cut around the user's nodes among `inside`, which marks nodes of the model's network, if it does fall short on
/// this side.
fn cut(model: &Model<'_>, inside: &[bool], side: CutSide) -> Option<Cut> {
    let (given, network, lowered, ships) = (model.given, model.network(), model.lowered(), side == CutSide::Ship);
    let (mut nodes, mut supplies, mut demands) = (Vec::new(), Vec::new(), Vec::new());
    let mut holds_all_amounts = true;
    for node in 0..given.node_count() {
        let [entry, exit] = [node, lowered.map_or(node, |lowered| lowered.exit(node))].map(|end| inside[end]);
        let Ranges { ships: supply, receives: demand } =
            lowered.map_or_else(|| given.stated_ranges(node), |lowered| lowered.ranges(given, node));
        holds_all_amounts &= (entry || supply.1 == 0.0) && (exit || demand.1 == 0.0);
        let (supply, demand) = if ships { (supply.0, demand.1) } else { (supply.1, demand.0) };
        supplies.extend(entry.then_some(supply));
        demands.extend(exit.then_some(demand));
        let is_member = if ships { exit || (entry && supply > 0.0) } else { entry || (exit && demand > 0.0) };
        nodes.extend(is_member.then_some(node));
    }
    let signed = supplies.iter().copied().chain(demands.iter().map(|demand| -demand));
    let mut required = Sum::from(if ships { Sum::of(signed) } else { -Sum::of(signed) });
    let (mut capacity, mut arcs, mut full_nodes) = (Sum::default(), Vec::new(), Vec::new());
    let mut forced_nodes = Vec::new();
    for arc in 0..network.arc_count() {
        let ((tail, head), (lower, upper)) = (network.ends(arc), network.bounds(arc));
        let (crosses, along) = (inside[tail] != inside[head], inside[tail] == ships);
        match lowered.and_then(|lowered| lowered.role(arc)) {
            None if crosses => {
                capacity += if along { upper } else { -lower };
                arcs.extend(along.then_some(arc));
            }
            Some((node, Role::Throughput)) if crosses && along => {
                capacity += upper;
                full_nodes.push(model.node_name(node));
            }
            Some((node, Role::Throughput)) if crosses && lower > 0.0 => {
                capacity += -lower;
                forced_nodes.push(model.node_name(node));
            }
            Some((_, Role::Unshipped)) if ships && inside[tail] => required += -upper,
            Some((_, Role::Shortage | Role::Unmet)) if !ships && inside[head] => required += -upper,
            _ => {}
        }
    }
    let (required, capacity) = (required.value(), capacity.value());
    (required > capacity).then(|| Cut {
        nodes: nodes.into_iter().map(|node| model.node_name(node)).collect(),
        side,
        supply: Sum::of(supplies),
        demand: Sum::of(demands),
        required,
        capacity,
        shortfall: required - capacity,
        is_total: holds_all_amounts && arcs.is_empty() && full_nodes.is_empty() && capacity == 0.0,
        arc_names: arc_names(model, &largest(arcs.clone(), |&arc| given.bounds(arc).1)),
        arcs,
        full_nodes,
        forced_nodes,
        fits_reversed: false,
        implicit_arcs: Default::default(),
    })
}
