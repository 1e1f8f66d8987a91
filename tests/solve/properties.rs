//! Seeded awkward networks against an independent LP solver.

use std::cell::RefCell;

use fastrand::Rng;
use flowfront::settings::Imbalance;
use flowfront::{Control, Dominance, Infeasibility, Network, Outcome, Settings, Solution};

use crate::common::awkward;
use crate::common::oracle::{Distance, Oracle, unit};
use crate::common::{assert_close, objective_names, retries, settings};
use crate::proof::{assert_evidence, assert_proved};

const SOLVERS: [&str; 9] = [
    "",
    "vertex = false",
    "vertex = false; newton.solver = direct",
    "vertex = false; newton.preconditioner = tree; newton.preconditioner_fallback = false; newton.direct_fallback = false",
    "vertex = false; newton.preconditioner = tree-diagonal; ipm.correctors = 0",
    "vertex = false; newton.preconditioner = approx-cholesky",
    "vertex = false; newton.preconditioner = split-cholesky",
    "ipm.correctors = 0; newton.preconditioner = two-level; newton.preconditioner_fallback = false; newton.direct_fallback = false",
    "vertex = false; ipm.step = plain",
];

thread_local! {
    /// The retries of each solve in the test that this thread runs.
    static RETRIES: RefCell<Vec<Vec<String>>> = const { RefCell::new(Vec::new()) };
}

/// As [`awkward::for_seeds`]. Retries reach the right answer even if the interior point method is broken, so they must
/// also stay rare.
fn for_seeds(count: u64, check: impl Fn(&mut Rng)) {
    RETRIES.take();
    awkward::for_seeds(count, check);
    let solves = RETRIES.take();
    let rescued: Vec<_> = solves.iter().filter(|retries| !retries.is_empty()).collect();
    assert!(100 * rescued.len() <= solves.len(), "{} of {} solves needed {rescued:?}", rescued.len(), solves.len());
}

fn solve(network: &Network, settings: &Settings) -> Outcome {
    let outcome = flowfront::solve(network, settings).unwrap();
    if let Some(solution) = outcome.result() {
        // Ties that an interior point cannot settle are no fault of the method.
        let rescues = retries(&solution.stages).into_iter().filter(|&retry| retry != "unproved-ties");
        RETRIES.with_borrow_mut(|all| all.push(rescues.map(String::from).collect()));
    }
    outcome
}

fn any_network(rng: &mut Rng) -> Network {
    let objectives = [1, 2, 2, 2, 3, 3, 5, 16][rng.usize(..8)];
    awkward::network(rng, objectives)
}

/// A network that has optimal flows, and its number of objectives.
fn solvable(rng: &mut Rng) -> (Network, usize) {
    let network =
        std::iter::repeat_with(|| any_network(rng)).find(|network| Oracle::new(network).status() == "optimal").unwrap();
    let count = network.objectives().len();
    (network, count)
}

/// Any solver, either normalization, and weights of which some may be 0.
fn any_settings(rng: &mut Rng, count: usize) -> Settings {
    let normalize = ["range", "none"][rng.usize(..2)];
    let mut settings = settings(&format!("{}; normalize = {normalize}", SOLVERS[rng.usize(..SOLVERS.len())]));
    // Otherwise simplex would take all but the compromises of networks this small.
    settings.newton.every_stage = settings.preferences.vertex.is_some();
    let mut weights: Vec<f64> = (0..count).map(|_| f64::from(rng.u8(..6))).collect();
    weights[rng.usize(..count)] += 1.0;
    settings.preferences.weights = weights.into();
    settings
}

/// Solves, and checks the proof and that no flow dominates the answer.
fn nondominated(network: &Network, settings: &Settings, oracle: &Oracle<'_>) -> Solution {
    let outcome = solve(network, settings);
    let Outcome::Optimal(solution) = outcome else { panic!("{outcome:?}") };
    assert_proved(network, &solution);
    let size: f64 = solution.values.iter().map(|value| value.abs()).sum();
    let gain = oracle.possible_gain(&solution.values);
    assert!(gain <= 2e-6 * (1.0 + size), "{:?} can be bettered by {gain}", solution.values);
    solution
}

/// That a Tchebycheff answer has the least value of the program that it states.
fn assert_tchebycheff_optimum(solution: &Solution, rho: f64, oracle: &Oracle<'_>) {
    let objectives = 0..solution.values.len();
    let distances: Vec<Distance> = (objectives.clone().filter(|&k| solution.weights[k] > 0.0))
        .map(|k| Distance { objective: k, scale: solution.weights[k] / solution.scales[k], aim: solution.reference[k] })
        .collect();
    let linear: Vec<f64> = solution.scales.iter().map(|scale| rho / scale).collect();
    let offset: f64 = objectives.clone().map(|k| linear[k] * solution.reference[k]).sum();
    let largest = distances.iter().map(|d| d.scale * (solution.values[d.objective] - d.aim)).fold(f64::MIN, f64::max);
    let own = largest + objectives.map(|k| linear[k] * solution.values[k]).sum::<f64>() - offset;
    assert_close(&[solution.scalarized, own], &[oracle.minimum(&linear, &distances) - offset; 2], 1e-6);
}

#[test]
fn status_and_evidence_are_right() {
    for_seeds(600, |rng| {
        let objectives = rng.usize(1..4);
        let network = awkward::network(rng, objectives);
        let outcome = solve(&network, &settings(""));
        assert_eq!(outcome.status(), Oracle::new(&network).status());
        match &outcome {
            Outcome::Optimal(solution) => assert_proved(&network, solution),
            other => assert_evidence(&network, other),
        }
    });
}

#[test]
fn tchebycheff_is_optimal_for_any_reference_and_solver() {
    for_seeds(600, |rng| {
        let (network, count) = solvable(rng);
        let (mut settings, oracle) = (any_settings(rng, count), Oracle::new(&network));
        settings.preferences.rho = [0.01, 0.01, 1e-4, 1.0][rng.usize(..4)];
        if rng.bool() {
            settings.preferences.reference =
                (0..count).map(|_| f64::from(rng.i32(-100..400))).collect::<Vec<_>>().into();
        }
        assert_tchebycheff_optimum(&nondominated(&network, &settings, &oracle), settings.preferences.rho, &oracle);
    });
}

#[test]
fn payoff_rows_are_lexicographic_optima() {
    for_seeds(100, |rng| {
        let (network, count) = solvable(rng);
        let table = flowfront::payoff_table(&network, &settings(""), &Control::new()).unwrap().optimal().unwrap();
        let first = rng.usize(..count);
        let order = std::iter::once(first).chain((0..count).filter(|&k| k != first));
        assert_close(&table.rows[first], &Oracle::new(&network).lexicographic(order), 1e-6);
        assert_eq!((table.ideal[first], table.nadir_is_estimate), (table.rows[first][first], count > 2));
    });
}

#[test]
fn weighted_sums_are_optimal_vertices() {
    for_seeds(300, |rng| {
        let (network, count) = solvable(rng);
        let (mut settings, oracle) = (any_settings(rng, count), Oracle::new(&network));
        settings.set("preferences.method", "weighted-sum").unwrap();
        let solution = nondominated(&network, &settings, &oracle);
        let weights: Vec<f64> =
            solution.weights.iter().zip(&solution.scales).map(|(weight, scale)| weight / scale).collect();
        assert_close(&[solution.scalarized], &[oracle.minimum(&weights, &[])], 1e-7);
        let mut data = (0..network.arc_count()).flat_map(|arc| <[f64; 2]>::from(network.bounds(arc)));
        if data.all(|x| x == x.round()) && (0..network.node_count()).all(|node| network.supply(node).fract() == 0.0) {
            assert!(solution.flows.iter().all(|flow| flow.fract() == 0.0), "{:?}", solution.flows);
        }
    });
}

#[test]
fn limits_are_met_or_shown_to_be_out_of_reach() {
    for_seeds(500, |rng| {
        let (network, count) = solvable(rng);
        let (mut settings, mut oracle, names) =
            (any_settings(rng, count), Oracle::new(&network), objective_names(count));
        let mut order: Vec<usize> = (0..count).collect();
        rng.shuffle(&mut order);
        for &objective in order.iter().rev().take(rng.usize(1..4)) {
            let ideal = Oracle::new(&network).minimum(&unit(count, objective), &[]);
            let limit = ideal + [-1.0, 0.0, 0.5, 2.0, 5.0, 30.0][rng.usize(..6)];
            settings.preferences.limits.insert(names[objective].clone(), limit);
            oracle.limit(objective, limit);
        }
        if oracle.status() == "infeasible" {
            let outcome = solve(&network, &settings);
            let Outcome::Infeasible(Infeasibility::Limit(unmet)) = outcome else { panic!("{outcome:?}") };
            let index = |name: &String| network.objective_index(name).unwrap();
            let mut stated = Oracle::new(&network);
            unmet.together_with.iter().for_each(|name| stated.limit(index(name), settings.preferences.limits[name]));
            assert_close(&[unmet.best], &[stated.minimum(&unit(count, index(&unmet.objective)), &[])], 1e-6);
            assert!(unmet.best > unmet.limit);
        } else if rng.bool() {
            assert_tchebycheff_optimum(&nondominated(&network, &settings, &oracle), 0.01, &oracle);
        } else {
            settings.preferences.order = order.iter().map(|&k| names[k].clone()).collect();
            assert_close(&nondominated(&network, &settings, &oracle).values, &oracle.lexicographic(order), 1e-5);
        }
    });
}

#[test]
fn an_allowed_imbalance_ships_all_that_it_should() {
    for_seeds(400, |rng| {
        let balanced = awkward::network(rng, 2);
        let factors = [[1.0, 0.5], [0.5, 1.0], [2.0, 2.0]][rng.usize(..3)];
        let network = awkward::changed(&balanced, |supply| supply * factors[usize::from(supply < 0.0)], |_, cost| cost);
        let mut settings = any_settings(rng, 2);
        let ship_most = rng.bool();
        settings.preferences.imbalance = if ship_most { Imbalance::ShipMost } else { Imbalance::KeepSurplus };
        let oracle = Oracle::with(&network, &settings.preferences);
        let status = oracle.status();
        if status != "optimal" {
            return assert_eq!(solve(&network, &settings).status(), status);
        }
        assert_tchebycheff_optimum(&nondominated(&network, &settings, &oracle), 0.01, &oracle);
    });
}

#[test]
fn units_and_senses_of_the_objectives_do_not_matter() {
    for_seeds(300, |rng| {
        let (network, count) = solvable(rng);
        let factors: Vec<f64> = (0..count).map(|_| [1e-4, 1.0, 1e9, -1.0, -1e6][rng.usize(..5)]).collect();
        let scaled = awkward::changed(&network, |supply| supply, |objective, cost| cost * factors[objective]);
        let mut settings = any_settings(rng, count);
        let names = objective_names(count).into_iter().zip(&factors);
        settings.preferences.maximize = names.filter(|&(_, &factor)| factor < 0.0).map(|(name, _)| name).collect();
        let outcome = solve(&scaled, &settings);
        let Outcome::Optimal(solution) = outcome else { panic!("{outcome:?}") };
        let values: Vec<f64> = solution.values.iter().zip(&factors).map(|(value, factor)| value / factor).collect();
        let size: f64 = values.iter().map(|value| value.abs()).sum();
        assert!(Oracle::new(&network).possible_gain(&values) <= 2e-6 * (1.0 + size), "{values:?} is dominated");
    });
}

#[test]
fn verify_finds_a_better_flow_exactly_when_there_is_one() {
    for_seeds(300, |rng| {
        let (network, count) = solvable(rng);
        // A flow that is best for other costs, or for the first objective alone.
        let (keep_first, mut other_rng) = (rng.bool(), rng.fork());
        let other = awkward::changed(
            &network,
            |supply| supply,
            |k, cost| if keep_first && k == 0 { cost } else { other_rng.f64() },
        );
        let plan = solve(&other, &settings("order = a")).optimal().unwrap().flows;
        let verdict = flowfront::verify(&network, &plan, &settings(""), &Control::new()).unwrap();
        let oracle = Oracle::new(&network);
        match verdict.dominance {
            Dominance::Nondominated => assert!(oracle.possible_gain(&verdict.values) < 1e-3),
            Dominance::Dominated { better } => {
                assert!(better.gains.iter().sum::<f64>() > 1e-7 && oracle.possible_gain(&better.values) < 1e-4);
                assert!((0..count).all(|k| better.values[k] <= verdict.values[k] + 1e-7));
                let again = flowfront::verify(&network, &better.flows, &settings(""), &Control::new()).unwrap();
                assert_eq!(again.status(), "nondominated");
            }
            other => panic!("{other:?}"),
        }
    });
}
