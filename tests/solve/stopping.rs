//! Runs that end early.

use flowfront::generate::{self, Family};
use flowfront::settings::MemorySize;
use flowfront::{Control, Error, Outcome, Progress, Settings, StopReason};

use crate::common::{optimum, outcome, settings, three_routes};

#[test]
fn the_iteration_limit_gives_the_last_point_and_its_gap() {
    let stopped = outcome(&three_routes(), "ipm.max_iterations = 2");
    let Outcome::Stopped { reason: StopReason::Iterations, best: Some(best) } = stopped else { panic!("{stopped:?}") };
    assert!(best.iterations == 2 && best.gap > 1e-8 && best.flows.len() == 3);
}

#[test]
fn the_iteration_limit_does_not_choose_the_engine() {
    let engines = |limit: &str| {
        let solution = optimum(&three_routes(), &format!("method = weighted-sum; {limit}"));
        solution.stages.iter().map(|stage| stage.engine.clone()).collect::<Vec<_>>()
    };
    let unlimited = engines("ipm.max_iterations = 200");
    assert!(unlimited.iter().any(|engine| engine == "simplex"), "{unlimited:?}");
    for limit in ["ipm.max_iterations = 201", "ipm.max_iterations = 1", "ipm.stop_at_limit = true"] {
        assert_eq!(engines(limit), unlimited, "{limit}");
    }
}

#[test]
fn any_iteration_limit_can_stop_a_solve_or_hand_it_to_simplex() {
    // Steps that lower μ by 3% need far more than 200 iterations.
    let crawling = |limit: &str| outcome(&three_routes(), &format!("ipm.step = plain; ipm.centring = 0.97; {limit}"));
    for (limit, status, iterations) in [
        ("ipm.stop_at_limit = true", "stopped", 200),
        ("ipm.max_iterations = 200", "optimal", 200),
        ("ipm.max_iterations = 20; ipm.stop_at_limit = false", "optimal", 20),
    ] {
        let ended = crawling(limit);
        assert_eq!((ended.status(), ended.result().unwrap().iterations), (status, iterations), "{limit}");
    }
    let mut assigned = Settings::default();
    assigned.ipm.max_iterations = 2;
    assert_eq!(flowfront::solve(&three_routes(), &assigned).unwrap().status(), "stopped");
}

#[test]
fn the_iteration_limit_also_stops_a_run_that_could_give_way_to_cost_scaling() {
    let network = generate::family(Family::Grid, 12_000, 1, 1).unwrap();
    let stopped = outcome(&network, "ipm.max_iterations = 2");
    assert!(matches!(stopped, Outcome::Stopped { reason: StopReason::Iterations, .. }), "{}", stopped.status());
}

#[test]
fn an_interrupt_ends_each_phase_with_the_best_point_so_far() {
    let network = generate::family(Family::Grid, 1_000, 2, 1).unwrap();
    for (phase, has_point) in [("presolve", false), ("interior point", true), ("crossover", true)] {
        let handle = Control::new();
        let control = handle.clone().with_observer(move |progress| {
            if matches!(progress, Progress::Phase(name) if name == phase) {
                handle.interrupt();
            }
        });
        let stopped = flowfront::solve_with(&network, &settings("vertex = true"), &control).unwrap();
        let Outcome::Stopped { reason, best } = stopped else { panic!("{phase} went on") };
        assert_eq!((reason, best.is_some()), (StopReason::Interrupt, has_point), "{phase}");
    }
}

#[test]
fn a_memory_limit_is_refused_with_a_size_that_is_enough() {
    let network = generate::family(Family::Transport, 5_000, 2, 1).unwrap();
    let mut settings = settings("run.memory_limit = 1MiB");
    let Err(Error::Memory { needed, limit, .. }) = flowfront::solve(&network, &settings) else { panic!("it fits") };
    assert!(limit == 1 << 20 && needed > limit);
    settings.run.memory_limit = Some(MemorySize::from_bytes(needed));
    assert_eq!(flowfront::solve(&network, &settings).unwrap().status(), "optimal");
}

#[test]
fn a_stop_gives_a_row_of_the_payoff_table_before_a_point_that_is_no_flow() {
    let network = generate::family(Family::Grid, 1_000, 2, 1).unwrap();
    let stopped = outcome(&network, "ipm.max_iterations = 1; weights = [9, 1]");
    let Outcome::Stopped { reason: StopReason::Iterations, best: Some(best) } = stopped else { panic!("{stopped:?}") };
    assert_eq!((&best.values, best.residuals.conservation), (&best.payoff.as_ref().unwrap().rows[0], 0.0));
}

#[test]
fn labels_and_a_tightened_copy_count_against_the_memory_limit() {
    let needed = |label_length: usize, capacity: f64| {
        let mut builder = flowfront::Network::builder(["cost"]);
        (0..1000)
            .for_each(|arc| _ = builder.arc("a", "b", 0.0, capacity, &[1.0]).label(&format!("{arc:label_length$}")));
        let refused = flowfront::solve(&builder.build().unwrap(), &settings("whole = true; run.memory_limit = 1MiB"));
        let Err(Error::Memory { needed, .. }) = refused else { panic!("it fits") };
        needed
    };
    assert!(needed(1000, 2.0) >= needed(4, 2.0) + 990_000);
    assert!(needed(1000, 2.5) >= needed(1000, 2.0) + 1_000_000);
}
