//! Columns: those of the basis, and a pool of arcs that may enter it.

use rayon::prelude::*;

use super::working_basis::unless_cancelled;
use crate::control::StopReason;
use crate::engine::simplex::basic::Edge;
use crate::engine::simplex::prices::OPTIMALITY_TOLERANCE;
use crate::engine::simplex::primal::{Candidate, Simplex};
use crate::engine::simplex::tree::{cost_of, packed_cost_of};
use crate::math::lp::{Program, Row};

/// Potentials of this many nodes are worth a thread.
const MIN_NODES_PER_THREAD: usize = 1 << 14;
/// One update of a column adds this share of the error that a column may have in all.
const UPDATE_ERROR_SHARE: f64 = 0.01;

#[derive(Clone, Copy, Debug)]
pub(super) enum Kind {
    Alpha,
    Slack(usize),
    Excess(usize),
    Arc(Edge),
}

/// A variable outside the tree that is basic, or about to be.
#[derive(Clone, Debug)]
pub(super) struct Column {
    pub kind: Kind,
    /// Its entry in each row, then its reduced cost under the round's first multipliers.
    pub entries: Vec<f64>,
    /// The round-off in that reduced cost.
    pub noise: f64,
    /// How far it can fall.
    pub behind: f64,
    /// How far it can rise.
    pub ahead: f64,
    /// The infinitesimal part of its value, which breaks ties in the ratio test.
    pub perturbation: f64,
}

impl Column {
    pub fn edge(&self) -> Option<Edge> {
        if let Kind::Arc(edge) = self.kind { Some(edge) } else { None }
    }

    /// α, a slack or an excess. Its cost is set by each round.
    pub fn of_row(kind: Kind, program: &Program, value: f64, perturbation: f64) -> Self {
        let entry = |(index, row): (usize, &Row)| match kind {
            Kind::Alpha if row.minimax => -1.0,
            Kind::Slack(own) if own == index => 1.0,
            Kind::Excess(own) if own == index => -1.0,
            _ => 0.0,
        };
        let entries = program.rows.iter().enumerate().map(entry).chain([0.0]).collect();
        let behind = if matches!(kind, Kind::Alpha) { f64::INFINITY } else { value };
        Self { kind, entries, noise: 0.0, behind, ahead: f64::INFINITY, perturbation }
    }
}

/// Arcs at a bound, with what [`Column`] holds of each.
pub(super) struct Pool {
    width: usize,
    pub edges: Vec<Edge>,
    pub noise: Vec<f64>,
    entries: Vec<f64>,
}

impl Pool {
    /// Computes the columns of the best `limit` candidates, and afresh those of the superbasic arcs in `basis`.
    pub fn new(
        simplex: &Simplex<'_>,
        program: &Program,
        candidates: &mut Vec<Candidate>,
        limit: usize,
        basis: &mut [Column],
    ) -> Result<Self, StopReason> {
        let (prices, tree) = (&simplex.prices, &simplex.flow.tree);
        if candidates.len() > limit {
            let merit = |arc: &Candidate| prices.reduced(arc.edge, arc.cost) + prices.tolerance(arc.edge, arc.cost);
            candidates.select_nth_unstable_by(limit, |a, b| merit(a).total_cmp(&merit(b)));
            candidates.truncate(limit);
        }
        let edges: Vec<Edge> =
            candidates.iter().map(|arc| arc.edge).chain(basis.iter().filter_map(Column::edge)).collect();
        let width = program.rows.len() + 1;
        let mut entries = vec![0.0; width * edges.len()];
        let problem = simplex.flow.problem;
        let of_row = |row: &Row| {
            simplex.control.check()?;
            let cost = &problem.cost[row.objective];
            let (mut potential, mut low) = (vec![0.0; tree.nodes.len()], vec![0.0; tree.nodes.len()]);
            tree.set_potentials(|link| packed_cost_of(link, cost), prices.scales.centre, &mut potential, &mut low);
            let entry = |edge: &Edge| {
                let (cost, from, to) =
                    (packed_cost_of(edge.link, cost), potential[edge.from as usize], potential[edge.to as usize]);
                let (reduced, size) = (cost - (from - to), cost.abs() + from.abs() + to.abs());
                let is_zero = reduced.abs() <= OPTIMALITY_TOLERANCE * (size + prices.scales.least[row.objective]);
                if is_zero { 0.0 } else { row.scale * reduced }
            };
            Ok(edges.iter().map(entry).collect())
        };
        let rows = program.rows.par_iter().with_min_len(MIN_NODES_PER_THREAD / tree.nodes.len() + 1);
        for (index, row) in rows.map(of_row).collect::<Result<Vec<Vec<f64>>, StopReason>>()?.into_iter().enumerate() {
            entries.chunks_exact_mut(width).zip(row).for_each(|(entries, entry)| entries[index] = entry);
        }
        let price = |(entries, &edge): (&mut [f64], &Edge)| {
            let cost = cost_of(edge.link, &prices.cost);
            entries[width - 1] = prices.reduced(edge, cost);
            prices.tolerance(edge, cost)
        };
        let noise = entries.chunks_exact_mut(width).zip(&edges).map(price).collect();
        let mut pool = Self { width, edges, noise, entries };
        for column in basis.iter_mut().rev().filter(|column| column.edge().is_some()) {
            let last = pool.edges.len() - 1;
            column.entries.copy_from_slice(pool.entries(last));
            column.noise = pool.noise[last];
            pool.remove(last);
        }
        Ok(pool)
    }

    pub fn entries(&self, index: usize) -> &[f64] {
        &self.entries[index * self.width..][..self.width]
    }

    pub fn push(&mut self, edge: Edge, entries: impl Iterator<Item = f64>, noise: f64) {
        self.edges.push(edge);
        self.noise.push(noise);
        self.entries.extend(entries.take(self.width));
    }

    pub fn remove(&mut self, index: usize) {
        self.edges.swap_remove(index);
        self.noise.swap_remove(index);
        let last = self.edges.len() * self.width;
        self.entries.copy_within(last.., index * self.width);
        self.entries.truncate(last);
    }

    /// The arc of least reduced cost once the multipliers have moved by `shift`, if any improves.
    pub fn best(&self, shift: &[f64]) -> Option<usize> {
        let (mut least, mut best) = (0.0, None);
        for (index, entries) in self.entries.chunks_exact(self.width).enumerate() {
            let reduced =
                entries[self.width - 1] + entries.iter().zip(shift).map(|(entry, shift)| entry * shift).sum::<f64>();
            if reduced < least && reduced < -self.noise[index] {
                (least, best) = (reduced, Some(index));
            }
        }
        best
    }

    /// Updates every arc's column after the potentials of the `marked` nodes rose by `sign × entered`.
    pub fn follow(&mut self, basis: &mut [Column], entered: &Column, sign: f64, marked: impl Fn(u32) -> bool) {
        let update = |edge: &Edge, entries: &mut [f64], noise: &mut f64| {
            let (from, to) = (marked(edge.from), marked(edge.to));
            if from != to {
                let sign = if to { sign } else { -sign };
                for (entry, term) in entries.iter_mut().zip(&entered.entries) {
                    *entry = unless_cancelled(*entry + sign * term, UPDATE_ERROR_SHARE * term.abs());
                }
                *noise = noise.max(entered.noise);
            }
        };
        for ((edge, entries), noise) in
            self.edges.iter().zip(self.entries.chunks_exact_mut(self.width)).zip(&mut self.noise)
        {
            update(edge, entries, noise);
        }
        for column in basis {
            if let Kind::Arc(edge) = &column.kind {
                update(edge, &mut column.entries, &mut column.noise);
            }
        }
    }
}
