//! The check of a whole flow. How good it is rests on the proved continuous relaxation, and on the search from there.

use super::{Audit, Certified, Rejection, Tolerances};
use crate::math::lp::{Row, Sum};
use crate::model::Model;

/// A flow on the model's network.
pub(crate) struct WholeFlow {
    pub flow: Vec<f64>,
    pub audit: Audit,
}

/// Checks that the audited flow is whole, conserves exactly, and meets the limits among `rows`.
pub(crate) fn certify_whole(
    flow: &[f64],
    audit: &Audit,
    rows: &[Row],
    relaxation: &Certified<()>,
    tolerances: &Tolerances,
) -> Result<Certified<()>, Rejection> {
    let error = audit.residuals.conservation.max(audit.residuals.bounds);
    if error > f64::EPSILON * audit.scale || flow.iter().any(|&flow| flow != 0.0 && flow.fract() != 0.0) {
        Err(Rejection::NotAFlow)
    } else if audit.broken_limits(rows, tolerances.feasibility).next().is_some() {
        Err(Rejection::BrokenLimit)
    } else {
        Ok(relaxation.clone())
    }
}

/// Checks that these gains of arcs lead from `base` to another whole flow, and gives its values in minimization form.
/// The work is that of the changes alone.
pub(crate) fn certify_change(
    model: &Model<'_>,
    base: &Certified<WholeFlow>,
    mut gains: Vec<(usize, f64)>,
) -> Result<Certified<Vec<f64>>, Rejection> {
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
    Ok(Certified(base.audit.values.iter().zip(&model.senses).enumerate().map(value).collect()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::network::Network;

    #[test]
    fn a_change_must_be_a_whole_circulation_within_the_bounds() {
        let mut builder = Network::builder(["cost"]);
        builder.node("a", 3.0).node("b", -3.0).arc("a", "b", 0.0, 3.0, &[1.0]).arc("a", "b", 0.0, 2.0, &[5.0]);
        let (network, flow) = (builder.build().unwrap(), vec![3.0, 0.0]);
        let model = Model::new(&network, &Default::default()).unwrap();
        let base = Certified(WholeFlow { audit: Audit::new(&model, &flow), flow });
        let values = |gains: &[(usize, f64)]| certify_change(&model, &base, gains.into()).map(|values| values.0);
        assert_eq!(values(&[(1, 2.0), (0, -2.0)]), Ok(vec![11.0]));
        let twice = [(0, -2.0), (1, 2.0), (0, -1.0), (1, 1.0)];
        for wrong in [&[(0, -1.0)][..], &[(0, -0.5), (1, 0.5)], &[(0, -3.0), (1, 3.0)], &twice] {
            assert_eq!(values(wrong), Err(Rejection::NotAFlow));
        }
    }
}
