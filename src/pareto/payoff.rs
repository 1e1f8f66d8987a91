//! The payoff table: each objective minimized alone, with ties broken by the others in order.

use rayon::prelude::*;

use super::goal::Payoff;
use super::halt::Halt;
use super::memory;
use super::setup::Setup;
use crate::control::Progress;
use crate::lp::{Point, unit};
use crate::outcome::PayoffTable;

/// A range or a value below this share of an objective's size is the round-off of a vertex's flows.
const ROUND_OFF: f64 = 1e-12;

/// Without a memory limit, rows solved side by side may take this much, or what two rows take.
const SIDE_BY_SIDE: u64 = 64 << 20;

impl Setup<'_> {
    /// The table of the network without its limits, in the user's units. It is found once.
    pub(super) fn payoff(&self) -> Result<&Payoff, Halt> {
        if let Some(table) = self.payoff.get() {
            return Ok(table);
        }
        self.control.report(Progress::Phase("payoff table".into()));
        let began = self.seconds();
        let objectives: Vec<usize> = (0..self.problem().objectives()).collect();
        let mut rows = Vec::new();
        for group in objectives.chunks(self.lanes()) {
            rows.extend(self.payoff_rows(group, &objectives)?);
        }
        log::info!("the payoff table took {:.4} s", self.seconds() - began);
        Ok(self.payoff.get_or_init(|| self.tabulate(&rows)))
    }

    /// How many rows to work on at once.
    fn lanes(&self) -> usize {
        let (problem, newton) = (self.problem(), &self.settings.newton);
        let each = memory::crossover(problem.nodes(), problem.arcs()).max(1);
        // Whoever forbids both fallbacks is short of memory.
        let unasked = if newton.direct_fallback || newton.preconditioner_fallback { 2 * each } else { each };
        let room = self.spare_memory().map_or(unasked.max(SIDE_BY_SIDE), |spare| spare / 2);
        ((room / each) as usize).clamp(1, rayon::current_num_threads())
    }

    /// Each row's reduced values and sizes. An interior point run uses every thread and simplex
    /// uses one, so only the pivoting is done side by side.
    fn payoff_rows(&self, group: &[usize], all: &[usize]) -> Result<Vec<Vec<(f64, f64)>>, Halt> {
        let mut started: Vec<(_, Option<Point>)> = Vec::new();
        for &objective in group {
            let program = self.linear_program(unit(all.len(), objective));
            let start = match self.head_start(&program) {
                Ok(start) => start,
                Err(halt) => return Err(halt.with_flow(started.pop().and_then(|(_, point)| Some(point?.flow)))),
            };
            started.push(((objective, program), start));
        }
        let row = |((objective, program), start)| {
            let ties: Vec<usize> = all.iter().copied().filter(|&other| other != objective).collect();
            let vertex = self.vertex_from(&program, &ties, start, None)?;
            log::debug!("row {} of the payoff table took {} pivots", objective + 1, vertex.pivots);
            Ok(all.iter().map(|&column| self.value_and_size(column, &vertex.point.flow)).collect())
        };
        started.into_par_iter().map(row).collect::<Vec<_>>().into_iter().collect()
    }

    fn tabulate(&self, reduced: &[Vec<(f64, f64)>]) -> Payoff {
        let count = reduced.len();
        let column = |k: usize| reduced.iter().map(move |row| row[k]);
        let best: Vec<f64> = (0..count).map(|k| reduced[k][k].0).collect();
        let worst: Vec<f64> =
            (0..count).map(|k| column(k).fold(best[k], |worst, (value, _)| worst.max(value))).collect();
        let real = |k: usize, amount: f64| {
            let least = self.back.offset_sizes[k].max(self.units()[k]);
            let size = column(k).fold(least, |largest, (_, size)| largest.max(size));
            Some(amount).filter(|&amount| amount.is_normal() && amount > ROUND_OFF * size)
        };
        let (range, ideal) = (|k: usize| real(k, worst[k] - best[k]), self.user_values(&best));
        // Where there is no range, an objective's size keeps the program free of units.
        let scales = (0..count).map(|k| range(k).or(real(k, ideal[k].abs())).unwrap_or(1.0)).collect();
        let user_row =
            |row: &Vec<(f64, f64)>| self.user_values(&row.iter().map(|&(value, _)| value).collect::<Vec<_>>());
        let table = PayoffTable {
            objectives: self.network.objectives().into(),
            rows: reduced.iter().map(user_row).collect(),
            ideal,
            nadir: self.user_values(&worst),
            nadir_is_estimate: count > 2,
            ranges: (0..count).map(|k| range(k).unwrap_or(0.0)).collect(),
        };
        Payoff { table, scales }
    }
}
