//! A goal as one program, in the two forms that the engines and the certifier need.

use super::presolved::Presolved;
use crate::data::outcome::PayoffTable;
use crate::math::lp::{Program, Row};
use crate::model::{Goal, Normalization};

#[derive(Clone)]
pub(super) struct Scalarized {
    /// Over the user's network, with the user's limits as its last rows.
    pub whole: Program,
    /// The same value over the reduced problem.
    pub reduced: Program,
    /// In the user's signs. Empty unless the method is Tchebycheff.
    pub reference: Vec<f64>,
    pub scales: Vec<f64>,
    pub table: Option<PayoffTable>,
}

/// `limits` are rows of the reduced problem, and may be looser than the user's by round-off.
pub(super) fn scalarize(
    presolved: &Presolved<'_>,
    goal: &Goal,
    normalization: Option<&Normalization>,
    limits: &[Row],
) -> Scalarized {
    let target = goal.target(&presolved.model, normalization);
    let mut reduced = presolved.reduced_program(&target.program);
    reduced.rows.retain(|row| row.minimax);
    reduced.rows.extend(limits);
    Scalarized {
        whole: Program { gap_floor: reduced.gap_floor, ..target.program },
        reduced,
        reference: target.reference,
        scales: target.scales,
        table: normalization.and_then(|normalization| normalization.table.clone()),
    }
}
