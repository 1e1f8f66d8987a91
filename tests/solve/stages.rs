//! What results say of the way that they were found.

use flowfront::generate::{self, Family};
use flowfront::settings::{NewtonSolver, Preconditioner};
use flowfront::{Comparison, Control, Outcome, Stage, StopReason};

use crate::common::{assert_close, optimum, outcome, retries, settings, three_routes};

fn listed(stages: &[Stage]) -> Vec<String> {
    let words =
        |stage: &Stage| [Some(&stage.name), stage.objective.as_ref(), Some(&stage.engine)].map(|word| word.cloned());
    stages.iter().map(|stage| words(stage).into_iter().flatten().collect::<Vec<_>>().join(" ")).collect()
}

#[test]
fn a_default_solve_lists_each_engine_of_each_stage_with_its_work() {
    let solution = optimum(&generate::family(Family::Grid, 1000, 2, 1).unwrap(), "");
    let expected = "presolve max-flow, payoff cost1 simplex, payoff cost1 certifier, payoff cost2 simplex, \
                    payoff cost2 certifier, minimize interior-point, minimize simplex, minimize certifier";
    assert_eq!(listed(&solution.stages).join(", "), expected);
    let main = &solution.stages[5];
    assert_eq!((main.iterations, main.pcg_iterations), (solution.iterations, solution.pcg_iterations));
    assert!(main.pcg_iterations > 0 && solution.stages[1].pivots > 0 && retries(&solution.stages).is_empty());
}

#[test]
fn the_first_solution_of_a_batch_carries_the_shared_stages() {
    let (network, listed_weights) = (three_routes(), settings("weight_list = [[1, 2], [2, 1]]"));
    let batch = flowfront::solve_batch(&network, &listed_weights, &Control::new()).unwrap();
    let first_stages = batch.map(|outcome| outcome.unwrap().optimal().unwrap().stages[0].name.clone());
    assert_eq!(first_stages.collect::<Vec<_>>(), ["presolve", "minimize"]);
}

#[test]
fn other_results_list_their_stages_and_compare_equal_without_them() {
    let (network, defaults, control) = (three_routes(), settings(""), Control::new());
    let table = flowfront::payoff_table(&network, &defaults, &control).unwrap().optimal().unwrap();
    assert_eq!((table.stages.len(), Some(&table)), (5, optimum(&network, "").payoff.as_ref()));
    let front = flowfront::front(&network, &defaults).unwrap().optimal().unwrap();
    assert_eq!(listed(front.stages()).last().unwrap(), "front parametric-simplex");
    let [one, other] = [(); 2].map(|()| flowfront::verify(&network, &[5.0, 0.0, 5.0], &defaults, &control).unwrap());
    assert_eq!(listed(&one.stages), ["presolve max-flow", "dominance simplex", "dominance certifier"]);
    assert_eq!(one, other);
}

#[test]
fn a_fallback_inside_the_interior_point_method_is_listed() {
    let network = generate::family(Family::Grid, 1000, 2, 1).unwrap();
    let stalling =
        "newton.preconditioner = tree; newton.max_pcg_iterations = 1; newton.preconditioner_fallback = false";
    assert_eq!(retries(&optimum(&network, stalling).stages), ["direct-solver"]);
}

/// Steps that lower μ by 3% need far more than the default 200 iterations.
const CRAWLING: &str = "ipm.step = plain; ipm.centring = 0.97";

#[test]
fn only_an_iteration_limit_that_the_user_set_stops_a_run() {
    let solution = optimum(&three_routes(), CRAWLING);
    assert_eq!((solution.iterations, retries(&solution.stages)), (200, vec!["iteration-limit"]));
    assert_close(&solution.values, &[20.0, 70.0 / 3.0], 1e-9);
    let stopped = outcome(&three_routes(), &format!("{CRAWLING}; ipm.max_iterations = 150"));
    assert!(matches!(stopped, Outcome::Stopped { reason: StopReason::Iterations, .. }), "{stopped:?}");
}

#[test]
fn a_stall_after_narrowing_is_not_passed_off_as_convergence() {
    let network = generate::family(Family::Random, 5000, 2, 1).unwrap();
    // No interior point reaches this gap. A vertex of whole data does.
    let solution =
        optimum(&network, "method = weighted-sum; normalize = none; ipm.gap = 1e-17; newton.every_stage = true");
    assert!(solution.stages[1].narrowings > 0);
    assert_eq!(retries(&solution.stages), ["stalled"]);
}

#[test]
fn a_comparison_runs_each_solver_alone_from_the_same_start() {
    let (network, control) = (generate::family(Family::Grid, 3000, 2, 1).unwrap(), Control::new());
    let defaults = settings("");
    let mut comparison = Comparison::new(&network, &defaults, &control).unwrap();
    assert_eq!(comparison.shared_stages().len(), 5);
    let [pcg, direct] = [NewtonSolver::Pcg, NewtonSolver::Direct]
        .map(|solver| comparison.run(solver, Preconditioner::TreeDiagonal, &control).unwrap());
    for (trial, method) in [(&pcg, "tree-diagonal"), (&direct, "direct")] {
        let Outcome::Optimal(solution) = &trial.outcome else { panic!("{trial:?}") };
        assert_eq!(listed(&solution.stages), ["minimize interior-point", "minimize certifier"]);
        assert_eq!((solution.stages[0].narrowings, solution.seconds), (0, solution.stages[0].seconds));
        assert!(trial.iteration_log.iter().all(|iteration| iteration.method == method));
        assert_close(&[solution.scalarized], &[optimum(&network, "").scalarized], 1e-7);
    }
    assert!(pcg.factor_entries < 2 * network.node_count() && pcg.factor_entries < direct.factor_entries);
}

#[test]
fn a_comparison_keeps_its_solver_where_a_solve_would_fall_back() {
    let (network, control) = (generate::family(Family::Grid, 1000, 2, 1).unwrap(), Control::new());
    let starved = settings("newton.preconditioner = tree; newton.max_pcg_iterations = 1");
    assert_ne!(retries(&flowfront::solve(&network, &starved).unwrap().optimal().unwrap().stages), [""; 0]);
    let mut comparison = Comparison::new(&network, &starved, &control).unwrap();
    let trial = comparison.run(NewtonSolver::Pcg, Preconditioner::Tree, &control).unwrap();
    assert!(trial.iteration_log.iter().all(|iteration| iteration.method == "tree"));
    assert_eq!(retries(&trial.outcome.optimal().unwrap().stages), [""; 0]);
}

#[test]
fn simplex_does_not_rescue_a_comparison() {
    let (network, crawling, control) = (three_routes(), settings(CRAWLING), Control::new());
    let mut comparison = Comparison::new(&network, &crawling, &control).unwrap();
    let trial = comparison.run(NewtonSolver::Pcg, Preconditioner::Tree, &control).unwrap();
    let Outcome::Stopped { best: Some(best), .. } = trial.outcome else { panic!("it was rescued") };
    assert_eq!(listed(&best.stages), ["minimize interior-point"]);
}
