//! The values of the working basis, against the flow that they describe.

use super::pool::Kind;
use super::{ROW_TOLERANCE, Rows, measure};
use crate::engine::simplex::basic::BasicFlow;
use crate::engine::simplex::tree::arc_of;

/// A slack that is off by this share of its row's terms must be computed afresh.
const MAX_SLACK_ERROR: f64 = 1e-10;

impl Rows {
    /// Whether the slacks no longer agree with the flow.
    ///
    /// Pivots only add to them. After passing through values far larger than the final ones, as when an objective's
    /// costs are 10¹³ times another's, they hold more round-off than value, and the multipliers price the wrong rows.
    pub fn have_drifted(&mut self, flow: &BasicFlow<'_>) -> bool {
        let mut amounts = flow.flow();
        self.superbasic(flow).for_each(|(arc, amount)| amounts[arc as usize] = amount);
        let mut residual = Vec::new();
        for (side, row) in self.sides.iter_mut().zip(&self.program.rows) {
            let (overshoot, size) = measure(flow.problem, row, &amounts);
            residual.push(overshoot);
            side.size = size;
        }
        for column in &self.basis {
            if let Kind::Slack(row) | Kind::Excess(row) = column.kind {
                residual[row] += column.entries[row] * column.behind;
            }
        }
        // A limit's residual must be 0, and those of the minimax rows must all be α.
        let (mut least_alpha, mut most_alpha) = (f64::NEG_INFINITY, f64::INFINITY);
        // An error in α counts in full, however little its row is priced.
        let priced_size: f64 = self.sides.iter().zip(&self.multiplier).map(|(side, v)| v.abs() * side.size).sum();
        for ((row, side), residual) in self.program.rows.iter().zip(&self.sides).zip(residual) {
            let tolerance = MAX_SLACK_ERROR * if row.minimax { side.size.min(priced_size) } else { side.size }
                + ROW_TOLERANCE * side.size;
            if row.minimax {
                (least_alpha, most_alpha) =
                    (least_alpha.max(residual - tolerance), most_alpha.min(residual + tolerance));
            } else if residual.abs() > tolerance {
                return true;
            }
        }
        least_alpha > most_alpha
            || self.basis.iter().filter_map(|column| self.box_violation(column)).any(|by| by > MAX_SLACK_ERROR)
    }

    /// Each superbasic arc, with its flow.
    fn superbasic(&self, flow: &BasicFlow<'_>) -> impl Iterator<Item = (u32, f64)> {
        self.basis.iter().filter_map(|column| {
            let link = column.edge()?.link;
            let (amount, residual) =
                if link < 0 { (column.ahead, column.behind) } else { (column.behind, column.ahead) };
            let capacity = flow.problem.capacity.at(arc_of(link));
            Some((arc_of(link) as u32, if residual == 0.0 { capacity } else { amount.min(capacity) }))
        })
    }

    /// Hands the superbasic arcs to the flow, and gives back the multipliers.
    pub fn finish(self, flow: &mut BasicFlow<'_>) -> Vec<f64> {
        flow.superbasic = self.superbasic(flow).collect();
        flow.rebuild();
        self.multiplier
    }
}
