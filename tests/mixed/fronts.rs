//! Fronts: each point is a Pareto-optimal plan, and no plan beats them all by more than the error bound.

use fastrand::Rng;
use flowfront::front;

use crate::case::Case;
use crate::common::oracle::{dot, unit};
use crate::judge::SAME_VALUE;

/// How many points, and how many places between them, are put to the oracle.
const MAX_SAMPLES: usize = 8;
/// The manual's limit on a front of three or more objectives.
const DEFAULT_MAX_POINTS: usize = 1000;

pub fn check(case: &Case<'_>, rng: &mut Rng) {
    let Some(front) = case.answer(front(case.given(), &case.settings), &case.oracle) else { return };
    let (asked, count, is_whole) = (&case.settings.front, case.sizes.len(), case.settings.preferences.whole);
    let points: Vec<Vec<f64>> = front.points().iter().map(|point| case.oracle.signed(point)).collect();
    assert!((1..=asked.points.unwrap_or(usize::MAX)).contains(&points.len()), "the front has {} points", points.len());
    assert!((1..points.len()).all(|at| !points[..at].contains(&points[at])), "a point is repeated");
    for at in rng.choose_multiple(0..points.len(), MAX_SAMPLES) {
        let (listed, flow) = front.implicit_arcs().zip(front.flow(at)).expect("a point has no flow");
        case.feasible_plan(&front.points()[at], &case.spread(case.given(), listed, &flow), &[]);
        case.assert_pareto_optimal(&points[at], "a point of the front");
    }

    let ideal = case.oracle.signed(front.ideal().expect("the front has no ideal point"));
    for (k, size) in case.sizes.iter().enumerate() {
        let least = case.oracle.minimum(&unit(count, k), &[]);
        let is_least = (ideal[k] - least).abs() <= (SAME_VALUE + case.gap()) * size;
        assert!(is_least, "an ideal value of the front is {}, not {least}", ideal[k]);
    }

    let error = front.error_bound().expect("the front has no error bound");
    let can_be_exact = is_whole || case.network.products().is_empty();
    let is_all_by_default = count == 1 || (count == 2 && !case.is_implicit());
    let asks_for_all =
        asked.points.is_none() && asked.tolerance.map_or(is_all_by_default, |tolerance| tolerance == 0.0);
    assert!(!(can_be_exact && asks_for_all) || front.is_exact(), "the front is not exact");
    assert!(!front.is_exact() || error == 0.0, "an exact front has the error {error}");
    let tolerance = asked.tolerance.unwrap_or(if count == 2 { 1e-3 } else { 1e-2 });
    // Solves to a loose gap may not prove the tolerance, and the front then says so.
    let is_full = asked.points.is_some() || (count > 2 && points.len() == DEFAULT_MAX_POINTS);
    let is_excused = is_full || (case.gap() > 0.01 * tolerance && front.is_partial());
    assert!(is_excused || error <= tolerance, "the error bound {error} is above {tolerance}");
    let ranges = front.ranges().expect("the front has no ranges");
    let margins: Vec<f64> = (0..count).map(|k| error * ranges[k] + SAME_VALUE * case.sizes[k]).collect();
    if is_whole { check_whole_error(case, &points, &margins, rng) } else { check_error(case, &points, &margins, rng) }
}

/// No weighted sum is less than at the best point by more than the weighted margins.
fn check_error(case: &Case<'_>, points: &[Vec<f64>], margins: &[f64], rng: &mut Rng) {
    let random = |_| case.sizes.iter().map(|size| rng.f64().powi(2) / size).collect();
    let mut weightings: Vec<Vec<f64>> = (0..MAX_SAMPLES).map(random).collect();
    if margins.len() == 2 {
        // A missing vertex lies furthest out along the normal of a piece.
        let sense = case.oracle.model.senses[0];
        let normal = |ends: &[Vec<f64>]| vec![sense * (ends[0][1] - ends[1][1]), sense * (ends[1][0] - ends[0][0])];
        let normals = points.windows(2).map(normal);
        weightings.extend(rng.choose_multiple(normals, MAX_SAMPLES));
    }
    for weights in weightings {
        assert!(weights.iter().all(|&weight| weight >= 0.0), "the points are out of order");
        let best = points.iter().map(|point| dot(&weights, point)).fold(f64::INFINITY, f64::min);
        let plan = case.oracle.best(&weights, &[]).unwrap();
        assert!(best - dot(&weights, &plan.values) <= dot(&weights, margins), "the front misses {:?}", plan.values);
    }
}

/// For every whole plan, some point is worse by at most the margins.
fn check_whole_error(case: &Case<'_>, points: &[Vec<f64>], margins: &[f64], rng: &mut Rng) {
    let mut plans: Vec<_> = (0..MAX_SAMPLES / 2).filter_map(|_| case.compromise(&case.oracle, rng)).collect();
    if margins.len() == 2 {
        // A missing point lies below a step of the staircase.
        for point in rng.choose_multiple(points, 4 * MAX_SAMPLES) {
            let mut before = case.oracle.clone();
            before.limit(0, point[0] - margins[0] - 10.0 * SAME_VALUE * case.sizes[0]);
            plans.extend(before.best(&[0.0, 1.0], &[]));
        }
    }
    for plan in plans {
        let covers = |point: &Vec<f64>| (0..margins.len()).all(|k| point[k] <= plan.values[k] + margins[k]);
        assert!(points.iter().any(covers), "the front misses {:?}", plan.values);
    }
}
