//! Runs that end early.

use flowfront::generate::{self, Family};
use flowfront::settings::MemorySize;
use flowfront::{Control, Error, Outcome, Progress, StopReason};

use crate::common::{outcome, settings, three_routes};

#[test]
fn the_iteration_limit_gives_the_last_point_and_its_gap() {
    let stopped = outcome(&three_routes(), "ipm.max_iterations = 2");
    let Outcome::Stopped { reason: StopReason::Iterations, best: Some(best) } = stopped else { panic!("{stopped:?}") };
    assert!(best.iterations == 2 && best.gap > 1e-8 && best.flows.len() == 3);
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
