//! A coarse level for the tree preconditioner: `M⁻¹ = (T + D)⁻¹ + ω P (PᵀLP)⁻¹ Pᵀ`.
//!
//! The tree `T` with the other arcs' diagonal `D` leaves the errors that vary slowly across a grid or a road map. `P` gives
//! each *group* of nodes one value, and the groups' own Laplacian `PᵀLP` is factored approximately, in a few bytes a node.
//!
//! Groups are subtrees. A subtree's *delay* is the largest sum, along a path down from its top, of the diagonal below an
//! arc over the arc's weight (Elmore's). It bounds how much energy in `D` a vector that is 0 at the top can have for each
//! unit in `T`. So with no delay above κ, PCG needs about √κ times the iterations of a full factor, at any size.

use rustc_hash::FxHashMap;

use super::elimination::{Elimination, Sampling};
use super::forest::Forest;
use super::incidence::Incidence;
use super::parallel;
use super::vector::{PIECE, par_gather};

/// The most groups and the most edges between them are one for so many nodes. They bound the memory.
const NODES_PER_GROUP: usize = 16;
const NODES_PER_EDGE: usize = 4;

/// The least κ that is tried, and its growth while there are too many groups or edges.
const LEAST_DELAY: f64 = 8.0;
const DELAY_GROWTH: f64 = 2.0;
/// The first κ to try is this share of the last level's.
const DELAY_FALL: f64 = 0.25;

/// ω. Steps between groups have more energy than the slope that they stand for, so the plain correction falls short.
const OVERCORRECTION: f64 = 1.6;

/// Bytes a node that a level holds at most.
pub const NODE_BYTES: usize = 20;

pub struct Coarse {
    /// Each node's.
    group: Vec<u32>,
    factor: Elimination,
    /// By group.
    residual: Vec<f64>,
    correction: Vec<f64>,
    /// κ
    delay: f64,
}

impl Coarse {
    /// `None` if the forest has too many trees. `diagonal` is `D` by node, and `by_place` is scratch. `last` is a level for
    /// similar weights.
    pub fn new(
        graph: &Incidence,
        theta: &[f32],
        forest: &Forest,
        [diagonal, by_place]: [&mut [f64]; 2],
        last: Option<Self>,
    ) -> Option<Self> {
        let first = last.map_or(0.0, |last| DELAY_FALL * last.delay).max(LEAST_DELAY);
        let most_cuts = (graph.nodes / NODES_PER_GROUP).checked_sub(forest.roots().len())?;
        let (weights, mut is_top) = (forest.weights(theta), vec![true; graph.nodes]);
        let delays = std::iter::successors(Some(first), |delay| Some(DELAY_GROWTH * delay));
        delays.take_while(|&delay| delay < f32::MAX.into()).find_map(|delay| {
            par_gather(by_place, diagonal, &forest.node);
            let is_coarse = cut(forest, &weights, by_place, delay, &mut is_top) <= most_cuts;
            let (group, count) = is_coarse.then(|| groups(forest, &is_top))?;
            let factor = factor(graph, theta, &group, count)?;
            Some(Self { group, factor, residual: vec![0.0; count], correction: vec![0.0; count], delay })
        })
    }

    /// The numbers stored in the factor.
    pub fn entries(&self) -> usize {
        self.factor.entries()
    }

    /// Finds the correction for `residual`.
    pub fn solve(&mut self, residual: &[f64]) {
        self.residual.fill(0.0);
        self.group.iter().zip(residual).for_each(|(&group, own)| self.residual[group as usize] += own);
        self.factor.solve(&self.residual, &mut self.correction);
    }

    /// Adds it to `out`.
    pub fn correct(&self, out: &mut [f64]) {
        parallel::each(out.chunks_mut(PIECE).zip(self.group.chunks(PIECE)), |(out, group)| {
            out.iter_mut()
                .zip(group)
                .for_each(|(out, &group)| *out += OVERCORRECTION * self.correction[group as usize]);
        });
    }
}

/// The factor of the groups' Laplacian, unless it has too many edges.
fn factor(graph: &Incidence, theta: &[f32], group: &[u32], count: usize) -> Option<Elimination> {
    let (mut numbers, mut weights) = (FxHashMap::default(), Vec::new());
    let [mut tail, mut head] = [Vec::new(), Vec::new()];
    for ((&from, &to), &theta) in graph.tail.iter().zip(graph.head).zip(theta) {
        let (from, to) = (group[from as usize], group[to as usize]);
        if from != to {
            let edge = *numbers.entry((from.min(to), from.max(to))).or_insert(weights.len() as u32) as usize;
            if edge == graph.nodes / NODES_PER_EDGE {
                return None;
            } else if edge == weights.len() {
                tail.push(from);
                head.push(to);
                weights.push(0.0);
            }
            weights[edge] += theta;
        }
    }
    drop(numbers);
    let mut factor = Elimination::new(&Incidence::new(count, &tail, &head));
    factor.factor(&weights, Sampling::Single);
    Some(factor)
}

/// Each node's group and their number, given the places at which one begins.
fn groups(forest: &Forest, is_top: &[bool]) -> (Vec<u32>, usize) {
    // In the nodes' order, so that near groups have near numbers.
    let (mut group, mut count) = (vec![0; is_top.len()], 0);
    for (group, _) in group.iter_mut().zip(&forest.place).filter(|&(_, &place)| is_top[place as usize]) {
        (*group, count) = (count, count + 1);
    }
    for (place, &parent) in forest.parent.iter().enumerate().rev().filter(|&(place, _)| !is_top[place]) {
        group[forest.node[place] as usize] = group[forest.node[parent as usize] as usize];
    }
    (group, count as usize)
}

/// Cuts the arcs that would give a subtree more than `most_delay`, leaves first, and counts them. `mass` starts as `D` by
/// place.
fn cut(forest: &Forest, weights: &[f32], mass: &mut [f64], most_delay: f64, is_top: &mut [bool]) -> usize {
    let (mut delays, mut cuts) = (vec![0.0_f32; mass.len()], 0);
    for (place, (&parent, &weight)) in forest.parent.iter().zip(weights).enumerate() {
        let (parent, weight) = (parent as usize, f64::from(weight));
        let delay = f64::from(delays[place]) + mass[place] / weight;
        is_top[place] = delay > most_delay;
        if is_top[place] {
            // The arc now joins two groups, and so counts as the other arcs do.
            mass[parent] += weight;
            cuts += 1;
        } else {
            mass[parent] += mass[place];
            delays[parent] = delays[parent].max(delay as f32);
        }
    }
    cuts
}
