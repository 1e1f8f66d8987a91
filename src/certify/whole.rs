//! The check of what a search for whole flows found.
//!
//! Its plan is audited like any other. Its bound starts from the certified continuous one, and what it adds to that rests
//! on the search having closed only nodes that hold nothing better. That cannot be checked without searching again, so
//! the bound is tested against the plan, and the gap is taken here, from the audited values.

use super::{Certified, Measured, Plan, Rejection, Tolerances};
use crate::math::lp::{GAP_ROUND_OFF, Sum};
use crate::model::Model;

/// The round-off of a plan's value, as a share of it. The plan may be far above the continuous optimum, which sets the size.
const VALUE_ERROR: f64 = 1e-14;

/// Proves a whole plan within the gap of a search's bound, as a share of `size`. One that fails is handed back with its gap.
pub(crate) fn certify(
    relaxation: Certified,
    plan: Plan,
    bound: f64,
    size: f64,
    tolerances: Tolerances,
) -> Result<Certified, Box<Measured>> {
    let has_proved_ties = relaxation.has_proved_ties() && relaxation.plan.has_same_flow(&plan);
    let mut measured = relaxation.into_measured().with_plan(plan).of_whole_flows(size);
    let (gap, round_off) =
        (measured.value() - bound, 2.0 * GAP_ROUND_OFF * size + VALUE_ERROR * measured.value().abs());
    // A plan below the search's bound refutes it, and only the continuous one is left.
    if gap >= -round_off {
        measured.absolute_gap = measured.absolute_gap.min(gap);
    }
    measured.absolute_gap *= f64::from(measured.absolute_gap > round_off);
    Certified::new(measured, tolerances, has_proved_ties)
}

impl Measured {
    /// The same as a plan that must be whole, with its gap as a share of `size`.
    pub fn of_whole_flows(self, size: f64) -> Self {
        Self { size, is_whole: true, ..self }
    }
}

/// Checks that these gains of arcs lead from the whole flow `base` to another, and gives its values in minimization form.
/// The work is that of the changes alone.
pub(crate) fn check_change(
    model: &Model<'_>,
    base: &Plan,
    mut gains: Vec<(usize, f64)>,
) -> Result<Vec<f64>, Rejection> {
    let network = model.network();
    gains.sort_unstable_by_key(|gain| gain.0);
    let fits = |&(arc, gain): &(usize, f64)| {
        let (lower, upper) = network.bounds(arc);
        gain.fract() == 0.0 && (lower..=upper).contains(&(base.flow[arc] + gain))
    };
    let at_ends = |&(arc, gain): &(usize, f64)| [(network.ends(arc).0, gain), (network.ends(arc).1, -gain)];
    let mut outflows: Vec<(usize, f64)> = gains.iter().flat_map(at_ends).collect();
    outflows.sort_unstable_by_key(|outflow| outflow.0);
    let conserves = outflows.chunk_by(|a, b| a.0 == b.0).all(|node| Sum::of(node.iter().map(|own| own.1)) == 0.0);
    if !(conserves && gains.iter().all(fits) && gains.windows(2).all(|pair| pair[0].0 != pair[1].0)) {
        return Err(Rejection::NotAFlow);
    }
    let value = |(objective, (&value, sense)): (usize, (&f64, &f64))| {
        Sum::of(gains.iter().map(|&(arc, gain)| sense * gain * network.cost(arc, objective)).chain([value]))
    };
    Ok(base.audit.values.iter().zip(&model.senses).enumerate().map(value).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::certify::flow::{self, audit};
    use crate::data::network::Network;
    use crate::math::lp::{Point, Program};

    fn two_lanes() -> Network {
        let mut builder = Network::builder(["cost"]);
        builder.node("a", 3.0).node("b", -3.0).arc("a", "b", 0.0, 3.0, &[1.0]).arc("a", "b", 0.0, 2.0, &[5.0]);
        builder.build().unwrap()
    }

    #[test]
    fn a_change_must_be_a_whole_circulation_within_the_bounds() {
        let network = two_lanes();
        let model = Model::new(&network, &Default::default()).unwrap();
        let values = |gains: &[(usize, f64)]| check_change(&model, &audit(&model, vec![3.0, 0.0]), gains.into());
        assert_eq!(values(&[(1, 2.0), (0, -2.0)]), Ok(vec![11.0]));
        let twice = [(0, -2.0), (1, 2.0), (0, -1.0), (1, 1.0)];
        for wrong in [&[(0, -1.0)][..], &[(0, -0.5), (1, 0.5)], &[(0, -3.0), (1, 3.0)], &twice] {
            assert_eq!(values(wrong), Err(Rejection::NotAFlow));
        }
    }

    #[test]
    fn a_search_passes_only_with_a_whole_plan_at_its_bound() {
        let (network, tolerances) = (two_lanes(), Tolerances { gap: 1e-6, feasibility: 1e-9 });
        let model = Model::new(&network, &Default::default()).unwrap();
        let passes = |flow: [f64; 2], bound: f64| {
            let point = Point { flow: vec![3.0, 0.0], potential: vec![1.0, 0.0], ..Point::default() };
            let relaxation =
                flow::certify(&model, Program::weighted_sum(vec![1.0], 1.0), point, tolerances, &[1.0]).unwrap();
            certify(relaxation, audit(&model, flow.into()), bound, 3.0, tolerances).is_ok()
        };
        assert!(passes([3.0, 0.0], 3.0));
        assert!(!passes([2.0, 1.0], 8.0) && !passes([2.0, 1.0], 3.0) && !passes([2.5, 0.5], 5.0));
    }
}
