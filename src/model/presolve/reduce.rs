//! Building the problem over the arcs that can still change.

use super::anchor::{Anchors, remaining_supply};
use super::pieces::{Piece, Pieces};
use super::postsolve::Postsolve;
use crate::control::{Control, StopReason};
use crate::data::network::Network;
use crate::math::graph::NONE;
use crate::math::graph::ends::Ends;
use crate::math::linalg::numbering::Numbering;
use crate::math::linalg::vector::par_fill;
use crate::math::lp::{FlowProblem, Sum};
use crate::math::packed::Packed;

/// The nodes that a problem keeps.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Nodes {
    /// Their supplies then balance exactly.
    WithArcs,
    All,
}

/// What is numbered as in the network and has the same values is shared with it.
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
        component: if component.iter().all(|&own| own == 0) { Vec::new() } else { component },
        senses: senses.into(),
        node: Vec::new(),
        pieces: Pieces::Listed(Vec::new()),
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
    let node = gather(&numbering.node, |number| kept[number as usize]);
    let has_same_nodes = node.iter().copied().eq(0..node.len() as u32);
    postsolve.node = if has_same_nodes { Vec::new() } else { node };
    let mut pieces = Vec::with_capacity(moves.as_flattened().iter().filter(|&&moves| moves).count());
    let mut add = |arc: usize| {
        let [rises, falls] = moves[arc];
        pieces.extend(rises.then(|| Piece::new(arc, false)));
        pieces.extend(falls.then(|| Piece::new(arc, true)));
    };
    let is_in_order = numbering.arcs.is_empty();
    match is_in_order {
        true => (0..moves.len()).for_each(add),
        false => numbering.arcs.iter().for_each(|&arc| add(arc as usize)),
    }
    let gaps = is_in_order.then(|| Pieces::gaps(&pieces, moves.len())).flatten();
    let has_same_arcs = gaps.as_ref().is_some_and(|gaps| gaps.count() == 0);
    drop((moves, kept, numbering));
    control.check()?;

    let ends = |given: &Ends, end: fn((usize, usize)) -> usize| match has_same_arcs && has_same_nodes {
        true => given.clone(),
        false => gather(&pieces, |piece| postsolve.node(end(piece.ends(network)))).into(),
    };
    let (tail, head) = (ends(&network.tail, |ends| ends.0), ends(&network.head, |ends| ends.1));
    let range = |piece: Piece| {
        let bounds = network.bounds(piece.arc());
        (piece.far_bound(bounds) - anchors.at(bounds)).abs()
    };
    // Without lower bounds every piece is forward, and so can take its arc's numbers as they are packed.
    let as_given = |list: &Packed| match &gaps {
        Some(gaps) => list.all_but(gaps),
        None => list.picked(pieces.iter().map(|piece| piece.arc())),
    };
    let has_lower = !network.lower.is_empty();
    let capacity = if has_lower { gather(&pieces, range).into() } else { as_given(&network.upper) };
    let mut cost = Vec::new();
    for (given, &sense) in network.cost.iter().zip(senses) {
        control.check()?;
        cost.push(match sense > 0.0 && (gaps.is_some() || !has_lower) {
            true => as_given(given),
            false => gather(&pieces, |piece| sense * piece.sign() * given.at(piece.arc())).into(),
        });
    }
    postsolve.pieces = gaps.map_or(Pieces::Listed(pieces), Pieces::AllBut);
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
    for (original, node) in
        (0..remaining.len()).map(|node| postsolve.node(node)).enumerate().filter(|own| own.1 != NONE)
    {
        supply[node as usize] = remaining[original];
        let (total, largest) = &mut components[postsolve.component(original) as usize];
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
