//! Whether the limits on objectives can be met together.

use super::halt::Halt;
use super::setup::Setup;
use crate::control::Progress;
use crate::lp::{Row, unit};
use crate::outcome::{Infeasibility, PayoffTable, UnmetLimit};

impl Setup<'_> {
    /// The limits as rows of the reduced problem, which some flow meets.
    ///
    /// Each limit in turn is compared with the best value that the earlier ones leave, unless a
    /// flow already found meets it.
    pub fn limit_rows(&self) -> Result<&[Row], Halt> {
        if let Some(rows) = self.limits.get() {
            return Ok(rows);
        }
        let reduced = |row: &Row| Row { bound: row.bound - self.offsets()[row.objective], ..*row };
        let mut rows: Vec<Row> = self.model.limits.iter().map(reduced).collect();
        if !rows.is_empty() && !self.payoff.get().is_some_and(|payoff| self.some_row_meets_limits(&payoff.table)) {
            self.control.report(Progress::Phase("limits".into()));
            let mut flow: Option<Vec<f64>> = None;
            for next in 0..rows.len() {
                let Row { objective, bound, .. } = rows[next];
                flow.take_if(|flow| self.value_and_size(objective, flow).0 > bound);
                if flow.is_none() {
                    flow = Some(self.reach(&mut rows[..=next])?);
                }
            }
        }
        Ok(self.limits.get_or_init(|| rows))
    }

    fn some_row_meets_limits(&self, table: &PayoffTable) -> bool {
        let meets = |values: Vec<f64>| self.model.limits.iter().all(|row| values[row.objective] <= row.bound);
        table.rows.iter().any(|values| meets(self.model.turned(values)))
    }

    /// A flow that meets the last of `rows` along with the others. A miss by round-off loosens it.
    fn reach(&self, rows: &mut [Row]) -> Result<Vec<f64>, Halt> {
        let (last, earlier) = rows.split_last_mut().expect("there is a limit to reach");
        let objective = last.objective;
        let mut program = self.linear_program(unit(self.problem().objectives(), objective));
        program.rows = earlier.into();
        let point = self.vertex(&program, &[])?.point;
        let binding: Vec<String> = (earlier.iter().zip(&point.multiplier))
            .filter(|&(_, &multiplier)| multiplier > 0.0)
            .map(|(row, _)| self.model.objective_name(row.objective))
            .collect();
        let flow = point.flow;
        let (best, size) = self.value_and_size(objective, &flow);
        let (offset, sense) = (self.offsets()[objective], self.senses()[objective]);
        // A tenth of the tolerance leaves the rest to the solve that follows.
        if best - last.bound > 0.1 * self.settings.ipm.feasibility * (size + offset.abs()) {
            let limit = sense * self.model.limits[earlier.len()].bound;
            let objective = self.model.objective_name(objective);
            let unmet = UnmetLimit { objective, limit, best: sense * (best + offset) + 0.0, together_with: binding };
            return Err(Infeasibility::Limit(unmet).into());
        }
        last.bound = last.bound.max(best);
        Ok(flow)
    }
}
