//! The corners of the convex front of two objectives, which are whole flows, and the edges between them.

use crate::control::StopReason;
use crate::engine::whole::Lattice;
use crate::error::Error;
use crate::math::lp::Sum;
use crate::model::halt::Halt;
use crate::solve::backend::arcs::Arcs;
use crate::solve::front::flows::Flows;
use crate::solve::front::found::{Found, Mark};
use crate::solve::front::sweep::sweep;
use crate::solve::limits::Limits;

/// Values are the reduced problem's, unless they are called given. An edge is known by its left corner.
pub(super) struct Corners {
    /// In rising order of the first objective, whether or not they meet the limits.
    pub marks: Vec<Mark>,
    pub limits: [f64; 2],
    /// The least differences that count.
    pub steps: [f64; 2],
    offsets: [f64; 2],
}

impl Corners {
    /// The corners, and the rest of what the sweep found.
    pub fn find(backend: &Arcs<'_>, lattice: &Lattice, limits: &Limits) -> Result<(Self, Found), Halt> {
        let mut found = sweep(backend, &[]).map_err(|halt| match halt {
            Halt::Error(Error::Memory { .. }) => StopReason::Memory.into(),
            other => other,
        })?;
        let (network, offsets) = (backend.model.given, [backend.offsets[0], backend.offsets[1]]);
        if !found.flows.is_whole() {
            return Err(StopReason::Numerics.into());
        }
        let size = |k: usize| {
            let terms = found.flows.base.iter().enumerate().map(|(arc, flow)| (flow * network.cost(arc, k)).abs());
            found.marks.iter().map(|mark| mark.values[k].value().abs()).fold(terms.sum(), f64::max)
        };
        let sizes = [size(0), size(1)];
        let steps = [0, 1].map(|k| lattice.step(k, sizes[k]));
        let mut most = [f64::INFINITY; 2];
        for row in &limits.rows {
            let k = row.objective;
            most[k] = lattice.threshold(k, row.bound, sizes[k] + offsets[k].abs());
        }
        // Of two corners that are level to within a step, the one that is better in the other objective stays.
        let mut marks: Vec<Mark> = Vec::new();
        for mut mark in std::mem::take(&mut found.marks) {
            // The sweep's sums carry round-off, which the objectives' units remove.
            for (k, value) in mark.values.iter_mut().enumerate().filter(|(k, _)| lattice.multiples[*k] > 1.0) {
                *value = Sum::from(lattice.scaled(k, value.value()) / lattice.multiples[k]);
            }
            if marks.last().is_none_or(|last| -last.rise_to(&mark, 1) > 0.5 * steps[1]) {
                marks.pop_if(|last| last.rise_to(&mark, 0) <= 0.5 * steps[0]);
                marks.push(mark);
            }
        }
        Ok((Self { marks, limits: most, steps, offsets }, found))
    }

    pub fn values(&self, corner: usize) -> [f64; 2] {
        [0, 1].map(|k| self.marks[corner].values[k].value())
    }

    /// On the user's network, in minimization form.
    pub fn given_values(&self, corner: usize) -> [f64; 2] {
        [0, 1].map(|k| self.marks[corner].values[k].plus(self.offsets[k]).value())
    }

    pub fn meets_limits(&self, corner: usize) -> bool {
        (0..2).all(|k| self.values(corner)[k] <= self.limits[k])
    }

    /// The sides of the triangle above an edge.
    pub fn sides(&self, left: usize) -> [f64; 2] {
        [0, 1].map(|k| self.marks[left].rise_to(&self.marks[left + 1], k).abs())
    }

    /// Whether there is an edge from this corner, whose triangle has room for a point within the limits.
    pub fn is_open(&self, left: usize) -> bool {
        left + 1 < self.marks.len()
            && (0..2).all(|k| self.sides(left)[k] > 1.5 * self.steps[k] && self.values(left + k)[k] <= self.limits[k])
    }

    pub fn open_edges(&self) -> impl Iterator<Item = usize> + Send {
        (0..self.marks.len()).filter(|&left| self.is_open(left))
    }

    /// At least so many points lie inside the edges, since each unit that the sweep moved along one gives a point.
    pub fn least_points(&self, flows: &Flows) -> f64 {
        let inside = |left: usize| {
            let changes = flows.changes(self.marks[left].step, self.marks[left + 1].step);
            changes.iter().fold(0.0, |most, change| (change.1.abs() - 1.0).max(most))
        };
        self.open_edges().filter(|&left| self.meets_limits(left) && self.meets_limits(left + 1)).map(inside).sum()
    }

    /// The most by which a flow in a triangle can beat its corners and these given values, as a share of the ranges.
    pub fn error(&self, left: usize, points: impl Iterator<Item = [f64; 2]>) -> f64 {
        let ([width, height], origin) = (self.sides(left), self.given_values(left));
        let points: Vec<_> = [origin].into_iter().chain(points).chain([self.given_values(left + 1)]).collect();
        // No flow lies below the edge, which the outer corner between two neighbours is this far above.
        let above = |pair: &[[f64; 2]]| height * (pair[1][0] - origin[0]) + width * (pair[0][1] - origin[1]);
        let range = |k: usize| self.marks[0].rise_to(&self.marks[self.marks.len() - 1], k).abs();
        points.windows(2).map(above).fold(0.0, f64::max) / (height * range(0) + width * range(1))
    }
}
