//! Whole flows of a sifted network.
//!
//! A plan that uses an arc costs at least the continuous optimum and that arc's reduced cost. So the search runs on the
//! arcs of least reduced cost, and again on more, until none outside could lower its bound.

use std::time::Instant;

use super::Sifted;
use super::pricing::Wanted;
use super::working::Support;
use crate::control::StopReason;
use crate::engine::whole::{self, Aim, Effort, Lattice, Root};
use crate::error::Error;
use crate::math::lp::Point;
use crate::model::halt::Halt;
use crate::solve::backend::arcs::log_search;
use crate::solve::backend::{Searched, Task};
use crate::solve::memory::around_a_search;

/// Costs are tested for a common unit so many at a time.
const CHUNK: usize = 4096;

impl Sifted<'_> {
    /// `value` is that of the plan to beat.
    pub(super) fn search_from(
        &self,
        task: &Task<'_>,
        root: &Support,
        (aim, lattice): (&Aim<'_>, &Lattice),
        mut value: f64,
        searched: &mut Searched,
    ) -> Result<(), Halt> {
        let (pricer, weights) = (self.pricer(&task.stage), task.program.weights(aim.multipliers));
        let duals = [pricer.duals(&weights, &root.point.potential)];
        let (mut working, mut flow, mut basis) =
            (self.working(&root.arcs), root.point.flow.clone(), root.basis.clone());
        for round in 0.. {
            let (began, problem) = (Instant::now(), &working.problem);
            let from = Root::new(problem, lattice, weights.clone(), &flow, &root.point.potential);
            let held = around_a_search(problem.nodes(), problem.arcs());
            let memory = self.room.beside(problem.arcs()).map_or(usize::MAX, |free| free.saturating_sub(held) as usize);
            let mut effort = Effort::new(&self.context.control, memory);
            let (better, bound, stop) =
                whole::minimize(&from.ok_or(StopReason::Numerics)?, task.program, aim, value, &mut effort);
            log_search(&self.context, &task.stage, &effort, began);
            if let Some(flow) = better {
                let best = self.start(&working, &Point { flow, ..Point::default() }, basis.as_ref());
                (value, searched.best) = (task.program.value(&best.values), Some(best));
            }
            stop.map_or(Ok(()), Err)?;
            if bound <= aim.bound + aim.error {
                searched.bound = searched.bound.max(bound);
                break;
            }
            let (wanted, count) = (Wanted::Below(bound - aim.bound), self.room.growing_count(2 * round));
            let (found, least) = pricer.best(&duals, wanted, count, |visit| working.each(working.priced(), visit))?;
            searched.bound = searched.bound.max(bound.min(aim.bound + least));
            if found.is_empty() || searched.bound >= (value - aim.gaps[0]).min(aim.cutoff) {
                break;
            }
            self.room.check(working.priced().len() + found.len())?;
            let moved = working.add(&[&found]);
            (flow, basis) = (moved.flow(&flow), basis.map(|basis| moved.basis(&basis)));
        }
        Ok(())
    }

    /// The unit of each objective, from all arcs.
    pub(super) fn find_lattice(&self) -> Lattice {
        let (network, objectives) = (self.context.model.network(), 0..self.context.objectives());
        let held = |k: usize| (0..network.arc_count()).map(move |arc| network.cost(arc, k));
        let samples = self.samples.get_or_init(|| self.sample_costs());
        Lattice::new(objectives.map(|k| held(k).chain(samples[k].iter().copied())))
    }

    /// For each objective, a few costs that have the same unit and the same extremes as those of the implicit arcs.
    fn sample_costs(&self) -> Vec<Vec<f64>> {
        /// A cost that has no unit.
        const INDIVISIBLE: f64 = std::f64::consts::FRAC_1_PI;
        let mut samples = vec![Vec::new(); self.context.objectives()];
        let (mut have_units, mut count) = (vec![true; samples.len()], 0_usize);
        let end = self.context.model.given.implicit.each(|arc, _| {
            let open = samples.iter_mut().zip(arc.costs).zip(&have_units).filter(|(_, has_unit)| **has_unit);
            open.for_each(|((own, &cost), _)| own.extend((cost != 0.0).then_some(cost)));
            count += 1;
            if count.is_multiple_of(CHUNK) {
                samples.iter_mut().zip(&mut have_units).for_each(|(own, has_unit)| *has_unit = Lattice::thin(own));
                self.context.control.check().map_err(Error::Stopped)?;
            }
            if have_units.contains(&true) { Ok(()) } else { Err(Error::Stopped(StopReason::Iterations)) }
        });
        // A pass that has not seen every cost can claim no unit.
        for (own, range) in samples.iter_mut().zip(&self.summary.costs).filter(|_| end.is_err()) {
            own.extend([range.least, INDIVISIBLE].into_iter().filter(|cost| cost.is_finite()));
        }
        samples
    }
}
