//! Directions against the unreduced Newton equations, and whole runs with no simplex method to rescue them.

use super::direction::{self, Request};
use super::iterate::{Direction, Iterate};
use super::measure::Measure;
use super::pair::DirectionKind;
use super::*;
use crate::control::Progress;
use crate::data::settings::{NewtonSolver, Preconditioner};
use crate::engine::newton::{Solver, System};
use crate::math::linalg::incidence::Incidence;
use crate::math::linalg::vector::{dot, largest_magnitude};
use crate::math::lp::Row;
use crate::math::packed::Packed;

/// A problem around a known interior flow, and a program with minimax rows and perhaps a limit.
fn sample(seed: u64, nodes: usize, arcs: usize, objectives: usize) -> (FlowProblem, Program) {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut ends = || (0..arcs).map(|_| random.u32(..nodes as u32)).collect::<Vec<_>>();
    let (tail, head) = (ends(), ends());
    let flow: Vec<f64> = (0..arcs).map(|_| 0.1 + 5.0 * random.f64()).collect();
    let mut supply = vec![0.0; nodes];
    for arc in (0..arcs).filter(|&arc| tail[arc] != head[arc]) {
        supply[tail[arc] as usize] += flow[arc];
        supply[head[arc] as usize] -= flow[arc];
    }
    let capped =
        |flow: &f64| if !seed.is_multiple_of(3) && random.bool() { flow + 3.0 * random.f64() } else { f64::INFINITY };
    let capacity: Vec<f64> = flow.iter().map(capped).collect();
    let least = |arc: usize| if capacity[arc].is_finite() { -3 } else { 0 };
    let cost = (0..objectives).map(|_| (0..arcs).map(|arc| f64::from(random.i32(least(arc)..8))).collect()).collect();
    let problem = FlowProblem { supply, tail: tail.into(), head: head.into(), capacity: capacity.into(), cost };
    let value = |objective: usize| dot(&problem.cost[objective].to_vec(), &flow);
    let minimax =
        |objective| Row { objective, scale: 0.2 + random.f64(), bound: random.f64() * value(objective), minimax: true };
    let mut rows: Vec<Row> = (0..objectives).map(minimax).collect();
    rows.extend((seed % 2 == 1).then(|| Row { objective: 0, scale: 1.0, bound: value(0), minimax: false }));
    (problem, Program { rows, ..Program::weighted_sum(vec![0.01; objectives], 1.0) })
}

fn every_solver() -> impl Iterator<Item = Newton> {
    use Preconditioner::*;
    let alone = Newton { preconditioner_fallback: false, direct_fallback: false, ..Newton::default() };
    let direct = Newton { solver: NewtonSolver::Direct, ..alone.clone() };
    let iterative = [Auto, Tree, TreeDiagonal, TwoLevel, ApproxCholesky, SplitCholesky];
    iterative.map(|preconditioner| Newton { preconditioner, ..alone.clone() }).into_iter().chain([direct])
}

/// The largest error in the primal, dual and row equations after a full step. The duals' steps are
/// taken from the complementarity equations, which therefore hold.
fn newton_error(iterate: &Iterate, measure: &Measure, direction: &Direction, centring: f64) -> [f64; 3] {
    let (problem, rows, mu) = (iterate.problem, &iterate.variables.rows, measure.mu);
    let mut weights = iterate.weights();
    rows.add_weights(&direction.rows.multiplier, &mut weights);
    let (mut excess, mut values, mut dual) = (problem.supply.clone(), vec![0.0; weights.len()], 0f64);
    for arc in 0..problem.arcs() {
        let (sides, step) = (&iterate.variables.parts[0].sides, direction.flow[arc]);
        let costs: Vec<f64> = problem.cost.iter().map(|cost| cost.at(arc)).collect();
        let slacks = iterate.variables.parts[0].slacks(arc, iterate.ranges(), arc);
        let slack = |side: &side::Side| slacks[usize::from(side.sign < 0.0)];
        let mut reduced = dot(&weights, &costs) + centring * mu / iterate.variables.flow_scale;
        for (node, sign) in [(problem.tail[arc] as usize, 1.0), (problem.head[arc] as usize, -1.0)] {
            excess[node] -= sign * (slacks[0] + step);
            reduced -= sign * (iterate.variables.potential[node] + direction.potential[node]);
        }
        let old = |side: &side::Side| side.unit * f64::from(side.product[arc]) / slack(side);
        let stepped =
            |side: &side::Side| (f64::from(side.target[arc]) * mu - old(side) * side.sign * step) / slack(side);
        let size: f64 = sides.iter().map(|side| old(side) + stepped(side).abs()).sum();
        dual = dual.max((reduced - sides.iter().map(|side| side.sign * stepped(side)).sum::<f64>()).abs() / size);
        values.iter_mut().zip(costs).for_each(|(value, cost)| *value += cost * (slacks[0] + step));
    }
    let left = |(i, row): (usize, &Row)| {
        let value = values[row.objective] - centring * measure.idle[row.objective];
        row.scale * value - row.bound + rows.slack[i] + direction.rows.slack[i]
    };
    let alpha = left((0, &rows.rows[0]));
    let mut errors: Vec<f64> =
        rows.rows.iter().enumerate().map(|(i, row)| left((i, row)) - if row.minimax { alpha } else { 0.0 }).collect();
    errors.push(
        rows.rows.iter().zip(&direction.rows.multiplier).filter(|(row, _)| row.minimax).map(|(_, step)| step).sum(),
    );
    [largest_magnitude(&excess), dual, largest_magnitude(&errors)]
}

#[test]
fn every_direction_meets_the_unreduced_newton_equations() {
    let control = Control::new();
    let corrector = DirectionKind::Mehrotra { product: 0.2, most_correction: chooser::RULE.most_correction };
    let widen = DirectionKind::Gondzio { primal: 0.9, dual: 0.8, low: 0.1, high: 1.0 };
    for (seed, settings) in (0..6).flat_map(|seed| every_solver().map(move |settings| (seed, settings))) {
        // However loose the solve, flows and rows hold to round-off. Only the duals carry its error.
        for (tolerance, dual_tolerance) in [(1e-9, 1e-6), (0.3, 0.7)] {
            let (problem, program) = sample(seed, 25, 90, 1 + seed as usize % 4);
            let graph = Incidence::new(problem.nodes(), &problem.tail, &problem.head);
            let variables = start::start(&problem, &graph, &program, false);
            let mut iterate = Iterate { problem: &problem, graph: &graph, variables };
            let mut solver =
                Solver::new(&graph, iterate.variables.rows.dense().count(), &settings, u64::MAX, &control).unwrap();
            let (mut measure, mut direction) = (Measure::new(25, 90), Direction::zero(25, 90, program.rows.len()));
            for _ in 0..4 {
                measure.take(&mut iterate, solver.node_side().0);
                let (rows, block) = iterate.variables.rows.system(&problem);
                let system = System { graph: &graph, theta: &measure.theta, rows: &rows, block: &block };
                solver.factorize(&system, |arc| iterate.room(arc)).unwrap();
                let mut lengths = [0.0; 2];
                for (kind, centring) in [(DirectionKind::Centring(0.0), 0.0), (corrector, 0.2), (widen, 0.2)] {
                    let mut newton =
                        direction::Newton { iterate: &mut iterate, measure: &measure, system, solver: &mut solver };
                    let request = Request { kind, centring, tolerance, exact: true };
                    lengths = newton.find(request, None, &mut direction).unwrap().steps([0.9; 2]);
                    let [primal, dual, rows] = newton_error(&iterate, &measure, &direction, centring);
                    assert!(
                        primal < 1e-10 && dual < dual_tolerance && rows < 1e-8,
                        "{seed} {settings:?} {kind:?}: {primal} {dual} {rows}"
                    );
                }
                iterate.advance(&direction, measure.mu, lengths);
            }
        }
    }
}

fn run(
    problem: &FlowProblem,
    program: &Program,
    ipm: &Ipm,
    newton: &Newton,
    memory: Option<u64>,
) -> Result<(Ending, f64), Error> {
    let run =
        solve(problem, program, Options { ipm, newton, memory, control: &Control::new(), finish: Finish::Interior })?;
    let values: Vec<f64> = (0..problem.objectives()).map(|k| dot(&problem.cost[k].to_vec(), &run.point.flow)).collect();
    Ok((run, program.value(&values)))
}

#[test]
fn every_solver_and_step_converges_to_the_simplex_optimum() {
    for seed in 0..120 {
        let nodes = 2 + seed as usize % 37;
        let (problem, program) =
            sample(seed, nodes, nodes * (1 + seed as usize % 5), [1, 2, 3, 16][seed as usize % 7 % 4]);
        let exact =
            crate::engine::simplex::solve(&problem, &program, crate::engine::simplex::Start::Cold, &Control::new())
                .end
                .unwrap();
        let values: Vec<f64> =
            (0..problem.objectives()).map(|k| dot(&problem.cost[k].to_vec(), &exact.point.flow)).collect();
        let (expected, plain) = (program.value(&values), Ipm { step: Step::Plain, ..Ipm::default() });
        for (ipm, newton) in every_solver().map(|newton| (Ipm::default(), newton)).chain([(plain, Newton::default())]) {
            let (run, value) = run(&problem, &program, &ipm, &newton, None).unwrap();
            assert_eq!(run.stop, None, "seed {seed}, {:?}, {newton:?}: {:?}", ipm.step, run.iterations);
            assert!(
                (value - expected).abs() <= 2e-8 * expected.abs().max(1.0),
                "seed {seed}, {newton:?}: {value}, not {expected}"
            );
        }
    }
}

#[test]
fn identical_and_all_zero_objectives_converge() {
    let (mut problem, mut program) = sample(4, 30, 120, 4);
    problem.cost[1] = problem.cost[0].clone();
    problem.cost[2] = Packed::repeat(0.0, problem.arcs());
    program.rows[1] = Row { objective: 1, ..program.rows[0] };
    for newton in every_solver() {
        assert_eq!(run(&problem, &program, &Ipm::default(), &newton, None).unwrap().0.stop, None, "{newton:?}");
    }
}

#[test]
fn a_stalled_solve_falls_back_only_where_allowed() {
    let (problem, program) = sample(2, 300, 1200, 2);
    let last_method = |preconditioner_fallback, direct_fallback| {
        let newton = Newton {
            preconditioner: Preconditioner::Tree,
            max_pcg_iterations: 1,
            preconditioner_fallback,
            direct_fallback,
            ..Newton::default()
        };
        let (sender, methods) = std::sync::mpsc::channel();
        let control = Control::new().with_observer(move |progress| {
            if let Progress::Iteration { method, .. } = progress {
                sender.send(*method).unwrap();
            }
        });
        let run = solve(
            &problem,
            &program,
            Options {
                ipm: &Ipm::default(),
                newton: &newton,
                memory: None,
                control: &control,
                finish: Finish::Interior,
            },
        );
        assert!(run.unwrap().stop.is_none() || !direct_fallback);
        methods.try_iter().last().unwrap()
    };
    assert_eq!(last_method(true, true), "direct");
    assert_eq!(last_method(false, true), "direct");
    assert_eq!(last_method(true, false), "split-cholesky");
    assert_eq!(last_method(false, false), "tree");
}

#[test]
fn the_memory_limit_picks_lean_methods_and_refuses_a_large_fill() {
    let (problem, program) = sample(2, 3000, 15_000, 2);
    let within = |newton: &Newton, less: u64| {
        let least = least_memory(3000, 15_000, true, program.rows.len(), newton);
        run(&problem, &program, &Ipm::default(), newton, Some(least - less))
    };
    assert_eq!(within(&Newton::default(), 0).unwrap().0.stop, None);
    assert!(matches!(within(&Newton::default(), 1), Err(Error::Memory { needed, limit }) if needed == limit + 1));
    let direct = Newton { solver: NewtonSolver::Direct, ..Newton::default() };
    assert!(matches!(within(&direct, 0), Err(Error::Memory { needed, limit }) if needed > 2 * limit));
}

#[test]
fn a_run_repeats_bit_for_bit_on_several_threads() {
    let (problem, program) = sample(2, 9000, 27_000, 2);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    let [first, second] = [(); 2]
        .map(|()| pool.install(|| run(&problem, &program, &Ipm::default(), &Newton::default(), None).unwrap().0));
    assert_eq!(first.stop, None);
    assert!(first.point.flow == second.point.flow && first.point.potential == second.point.potential);
}

/// A grid of cheap two-way streets from one corner to the other, and a `detour` that one small delivery cannot avoid.
fn streets(side: u32, detour: f64) -> (FlowProblem, Program) {
    let mut random = fastrand::Rng::with_seed(1);
    let nodes = side * side;
    let right = (0..nodes).filter(|node| (node + 1) % side != 0).map(|node| (node, node + 1));
    let streets = right.chain((0..nodes - side).map(|node| (node, node + side))).flat_map(|(a, b)| [(a, b), (b, a)]);
    // The extra node has a free way out, which keeps it connected, and a dear way in.
    let (tail, head): (Vec<u32>, Vec<u32>) = [(0, nodes), (nodes, 0)].into_iter().chain(streets).unzip();
    let mut cost: Vec<f64> = tail.iter().map(|_| 1.0 + random.f64()).collect();
    (cost[0], cost[1]) = (100.0, 0.0);
    let mut supply = vec![0.0; nodes as usize + 1];
    (supply[0], supply[nodes as usize - 1], supply[nodes as usize]) = (1.0 + detour, -1.0, -detour);
    let capacity = Packed::repeat(f64::INFINITY, tail.len());
    let problem = FlowProblem { supply, capacity, tail: tail.into(), head: head.into(), cost: vec![cost.into()] };
    (problem, Program::weighted_sum(vec![1.0], 1.0))
}

#[test]
fn narrowing_keeps_the_optimum_even_where_a_small_supply_needs_a_dear_arc() {
    for detour in [0.0, 1e-2, 1e-4, 1e-6] {
        let ((problem, program), control) = (streets(40, detour), Control::new());
        let (ipm, newton) = (Ipm::default(), Newton::default());
        let options =
            Options { ipm: &ipm, newton: &newton, memory: None, control: &control, finish: Finish::Crossover };
        let narrowed = solve(&problem, &program, options).unwrap();
        let (whole, expected) = run(&problem, &program, &ipm, &newton, None).unwrap();
        assert!(narrowed.stop.is_none() && !whole.point.narrowed && (narrowed.point.narrowed || detour > 0.0));
        let start = crate::engine::simplex::Start::Point(&narrowed.point);
        let vertex = crate::engine::simplex::solve(&problem, &program, start, &control).end.unwrap();
        assert!((vertex.point.flow[0] - detour).abs() < 1e-12, "{detour}: {}", vertex.point.flow[0]);
        assert!((dot(&problem.cost[0].to_vec(), &vertex.point.flow) - expected).abs() < 1e-7 * expected, "{detour}");
    }
}
