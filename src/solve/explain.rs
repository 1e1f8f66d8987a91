//! Presolve's obstacles as evidence, worked out afresh from the user's own network.

use crate::control::{Control, StopReason};
use crate::halt::Halt;
use crate::lp::Sum;
use crate::model::Model;
use crate::model::imbalance::{allowed_supply, loosest};
use crate::outcome::{Cut, CutSide, Infeasibility, NegativeCycle};
use crate::presolve::{Cycle, Obstacle, Shortage, presolve};
use crate::settings::Imbalance;

pub(super) fn explain(model: &Model<'_>, obstacle: Obstacle, control: &Control) -> Halt {
    // A cut that shows that a set amount cannot be shipped need not show that no amount can.
    let obstacle = match obstacle {
        Obstacle::Infeasible(_) if model.imbalance == Imbalance::ShipMost => {
            presolve(&loosest(model.given, model.imbalance), &model.senses, control).err().unwrap_or(obstacle)
        }
        other => other,
    };
    match obstacle {
        Obstacle::Stopped(reason) => reason.into(),
        Obstacle::Infeasible(shortage) => {
            infeasibility(model, &shortage).map_or(StopReason::Numerics.into(), Halt::from)
        }
    }
}

pub(super) fn negative_cycle(model: &Model<'_>, &Cycle { objective, ref arcs }: &Cycle) -> NegativeCycle {
    NegativeCycle {
        objective: model.objective_name(objective),
        nodes: nodes_around(model, arcs),
        cost: Sum::of(arcs.iter().map(|&arc| model.given.cost(arc, objective))),
        arcs: arcs.clone(),
        offset_by: Vec::new(),
    }
}

pub(super) fn nodes_around(model: &Model<'_>, cycle: &[usize]) -> Vec<String> {
    cycle.iter().map(|&arc| model.node_name(model.given.ends(arc).0)).collect()
}

fn infeasibility(model: &Model<'_>, shortage: &Shortage) -> Option<Infeasibility> {
    let sides = [CutSide::Ship, CutSide::Receive];
    let whole_part =
        shortage.unbalanced.iter().flat_map(|part| sides.map(|side| cut(model, part, side))).flatten().next();
    if let Some(cut) = whole_part {
        // Arcs with equal bounds join no parts, but they may carry flow between them.
        return Some(if cut.arcs.is_empty() && cut.capacity == 0.0 {
            Infeasibility::Unbalanced(cut)
        } else {
            Infeasibility::Cut(cut)
        });
    }
    let both = (cut(model, &shortage.shipping, CutSide::Ship), cut(model, &shortage.receiving, CutSide::Receive));
    let chosen = match both {
        (Some(ship), Some(receive)) => {
            let larger = receive.shortfall > ship.shortfall * (1.0 + 1e-6);
            let as_large = receive.shortfall > ship.shortfall * (1.0 - 1e-6);
            // A cut that names many more nodes is no easier to act on than the other side's.
            Some(if larger || (as_large && receive.nodes.len() * 4 < ship.nodes.len()) { receive } else { ship })
        }
        (ship, receive) => ship.or(receive),
    };
    chosen.map(Infeasibility::Cut)
}

/// The cut around the user's nodes among `inside`, if it does fall short on this side.
fn cut(model: &Model<'_>, inside: &[bool], side: CutSide) -> Option<Cut> {
    let network = model.given;
    let members = (0..network.node_count()).filter(|&node| inside[node]);
    let supplies = members.clone().map(|node| network.supply(node));
    let required = Sum::of(supplies.clone().map(|supply| {
        let (least, most) = allowed_supply(supply, model.imbalance);
        if side == CutSide::Ship { least } else { -most }
    }));
    let (mut capacity, mut arcs) = (Sum::default(), Vec::new());
    for arc in 0..network.arc_count() {
        let ((tail, head), (lower, upper)) = (network.ends(arc), network.bounds(arc));
        if inside[tail] != inside[head] {
            let along = inside[tail] == (side == CutSide::Ship);
            capacity += if along { upper } else { -lower };
            arcs.extend(along.then_some(arc));
        }
    }
    let capacity = capacity.value();
    (required > capacity).then(|| Cut {
        nodes: members.map(|node| model.node_name(node)).collect(),
        side,
        supply: Sum::of(supplies.clone().filter(|&supply| supply > 0.0)),
        demand: Sum::of(supplies.filter(|&supply| supply < 0.0).map(f64::abs)),
        required,
        capacity,
        shortfall: required - capacity,
        arcs,
    })
}
