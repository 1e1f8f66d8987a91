//! Building the problem over the arcs that can still change.

use super::anchor::{Anchors, remaining_supply};
use super::postsolve::{Piece, Postsolve};
use crate::control::{Control, StopReason};
use crate::data::network::Network;
use crate::math::graph::NONE;
use crate::math::linalg::numbering::Numbering;
use crate::math::linalg::vector::par_fill;
use crate::math::lp::{FlowProblem, Sum};

/// The nodes that a problem keeps.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Nodes {
    /// Their supplies then balance exactly.
    WithArcs,
    All,
}

pub(super) fn reduce(
    network: &Network,
    senses: &[f64],
    anchors: Anchors,
    component: Vec<u32>,
    numbering: Numbering,
    wanted: Nodes,
    control: &Control,
) -> Result<(FlowProblem, Postsolve), StopReason> {
    let mut postsolve = Postsolve {
        anchors,
        component,
        senses: senses.into(),
        node: Vec::new(),
        pieces: Vec::new(),
        offsets: Vec::new(),
        offset_sizes: vec![0.0; senses.len()],
    };
    let mut offsets = vec![Sum::default(); senses.len()];
    // Whether each arc can rise and fall from its base, and the reduced number of each new number.
    let mut moves = vec![[false; 2]; network.arc_count()];
    let mut kept = vec![if wanted == Nodes::All { 0 } else { NONE }; network.node_count()];
    for (arc, moves) in moves.iter_mut().enumerate() {
        let (base, free) = postsolve.base(network, arc);
        if base != 0.0 {
            for (objective, (offset, size)) in offsets.iter_mut().zip(&mut postsolve.offset_sizes).enumerate() {
                let term = senses[objective] * network.cost(arc, objective) * base;
                *offset += term;
                *size += term.abs();
            }
        }
        if free {
            let ((lower, upper), (tail, head)) = (network.bounds(arc), network.ends(arc));
            *moves = [base < upper, base > lower];
            (kept[numbering.node[tail] as usize], kept[numbering.node[head] as usize]) = (0, 0);
        }
    }
    postsolve.offsets = offsets.into_iter().map(Sum::value).collect();
    control.check()?;

    let mut nodes = 0;
    for number in kept.iter_mut().filter(|number| **number != NONE) {
        (*number, nodes) = (nodes as u32, nodes + 1);
    }
    postsolve.node = gather(&numbering.node, |number| kept[number as usize]);
    postsolve.pieces.reserve_exact(moves.as_flattened().iter().filter(|&&moves| moves).count());
    for arc in numbering.arcs.iter().map(|&arc| arc as usize) {
        let [rises, falls] = moves[arc];
        postsolve.pieces.extend(rises.then(|| Piece::new(arc, false)));
        postsolve.pieces.extend(falls.then(|| Piece::new(arc, true)));
    }
    drop((moves, kept, numbering));
    control.check()?;

    let tail = gather(&postsolve.pieces, |piece| postsolve.node[piece.ends(network).0]).into();
    let head = gather(&postsolve.pieces, |piece| postsolve.node[piece.ends(network).1]).into();
    let capacity = gather(&postsolve.pieces, |piece| {
        let bounds = network.bounds(piece.arc());
        (piece.far_bound(bounds) - anchors.at(bounds)).abs()
    })
    .into();
    let mut cost = Vec::new();
    for (given, sense) in network.cost.iter().zip(senses) {
        control.check()?;
        cost.push(gather(&postsolve.pieces, |piece| sense * piece.sign() * given.at(piece.arc())).into());
    }
    let remaining = remaining_supply(network, |arc| postsolve.base(network, arc).0);
    let supply = if wanted == Nodes::All { remaining } else { balanced_supply(&remaining, &postsolve, nodes) };
    Ok((FlowProblem { supply, tail, head, capacity, cost }, postsolve))
}

fn gather<T: Copy + Sync, U: Copy + Default + Send>(items: &[T], get: impl Fn(T) -> U + Sync) -> Vec<U> {
    let mut out = vec![U::default(); items.len()];
    par_fill(&mut out, items, get);
    out
}

/// The reduced nodes' supplies. In each component, the largest takes up the round-off.
fn balanced_supply(remaining: &[f64], postsolve: &Postsolve, nodes: usize) -> Vec<f64> {
    let mut supply = vec![0.0_f64; nodes];
    let mut components = vec![(Sum::default(), NONE); postsolve.components()];
    for (original, &node) in postsolve.node.iter().enumerate().filter(|&(_, &node)| node != NONE) {
        supply[node as usize] = remaining[original];
        let (total, largest) = &mut components[postsolve.component[original] as usize];
        *total += remaining[original];
        if *largest == NONE || remaining[original].abs() > supply[*largest as usize].abs() {
            *largest = node;
        }
    }
    for (total, largest) in components.into_iter().filter(|&(_, largest)| largest != NONE) {
        supply[largest as usize] -= total.value();
    }
    supply
}
