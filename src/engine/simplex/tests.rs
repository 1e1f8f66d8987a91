//! Every answer is checked by its own proof: a feasible flow, and duals that leave no gap.

use fastrand::Rng;
use ndarray::Array2;

use super::{Start, Vertex, solve};
use crate::control::{Control, StopReason};
use crate::math::lp::{FlowProblem, Point, Program, Row};

/// A feasible network full of ties, parallel arcs and loops, with a flow that it allows.
fn awkward(random: &mut Rng, whole: bool) -> (FlowProblem, Vec<f64>) {
    let nodes = random.usize(1..[5, 12, 60][random.clone().usize(..3)]);
    let (arcs, objectives) = (random.usize(..6 * nodes), [1, 2, 2, 3, 3, 5, 16][random.usize(..7)]);
    let (unit, busy) = (if whole { 1.0 } else { 0.1 }, random.f64());
    let ends = |random: &mut Rng| (0..arcs).map(|_| random.u32(..nodes as u32)).collect::<Vec<_>>();
    let (tail, head) = (ends(random), ends(random));
    let (mut supply, mut capacity, mut flow) = (vec![0.0; nodes], Vec::new(), Vec::new());
    for (&tail, &head) in tail.iter().zip(&head) {
        let amount = if random.f64() < busy { unit * f64::from(random.u8(..4)) } else { 0.0 };
        let tight = (amount + unit * f64::from(random.u8(..3))).max(unit);
        capacity.push([tight, tight, f64::INFINITY, 1e15][random.usize(..4)]);
        supply[tail as usize] += amount;
        supply[head as usize] -= amount;
        flow.push(amount);
    }
    supply.iter_mut().filter(|supply| supply.abs() < 1e-9).for_each(|supply| *supply = 0.0);
    let spread = [2, 4, 100][random.usize(..3)];
    let mut cost = Array2::from_shape_fn((objectives, arcs), |(_, arc)| {
        unit * f64::from(random.i32(if capacity[arc] < 10.0 { -spread / 2 } else { 0 }..=spread))
    });
    let first = cost.row(0).to_owned();
    match random.u8(..8) {
        0 => cost.row_mut(objectives - 1).assign(&(3.0 * first)),
        1 => cost.row_mut(objectives - 1).fill(0.0),
        2 => cost.row_mut(0).assign(&(1e13 * first)),
        3..=5 => cost.mapv_inplace(f64::abs),
        _ => {}
    }
    let cost = cost.rows().into_iter().map(|row| row.to_vec().into()).collect();
    (FlowProblem { supply, tail: tail.into(), head: head.into(), capacity: capacity.into(), cost }, flow)
}

/// Each objective's value, and the sum of the sizes of its terms and of one typical term.
fn values(problem: &FlowProblem, flow: &[f64]) -> (Vec<f64>, Vec<f64>) {
    let of = |objective: usize| {
        let terms = problem.cost[objective].iter().zip(flow);
        terms.fold((0.0, 0.0), |(sum, size), (cost, flow)| (sum + cost * flow, size + cost.abs() * (flow + 0.01)))
    };
    (0..problem.objectives()).map(of).unzip()
}

fn weighted(linear: Vec<f64>) -> Program {
    Program::weighted_sum(linear, 1.0)
}

/// Minimax rows, limits that `flow` meets (often exactly), or both.
fn with_rows(random: &mut Rng, problem: &FlowProblem, flow: &[f64]) -> Program {
    let (values, sizes) = values(problem, flow);
    let (kind, rho, normalize) = (random.u8(..3), [0.0, 0.01][random.usize(..2)], random.u8(..4) > 0);
    let scales: Vec<f64> = sizes.iter().map(|&size| if normalize && size > 0.0 { 1.0 / size } else { 1.0 }).collect();
    let mut program = weighted(scales.iter().map(|scale| rho * scale).collect());
    for (objective, scale) in scales.iter().enumerate() {
        if kind > 0 {
            let scale = scale * f64::from(random.u8(1..4));
            program.rows.push(Row { objective, scale, bound: scale * values[objective] * random.f64(), minimax: true });
        }
        if kind < 2 && objective > 0 && random.bool() {
            let bound = values[objective] + [0.0, 0.05 * sizes[objective]][random.usize(..2)];
            program.rows.push(Row { objective, scale: 1.0, bound, minimax: false });
        }
    }
    program.linear[0] += if kind == 0 { 1.0 } else { 0.0 };
    program
}

fn assert_proved(problem: &FlowProblem, program: &Program, vertex: &Vertex, case: &str) {
    let Point { flow, potential, multiplier, .. } = &vertex.point;
    let (values, sizes) = values(problem, flow);
    let weights = program.weights(multiplier);
    let size: f64 = weights.iter().zip(&sizes).map(|(weight, size)| weight * size).sum();
    let mut excess = problem.supply.clone();
    let (mut gap, mut inside) = (0.0, 0);
    for (arc, (&flow, capacity)) in flow.iter().zip(&problem.capacity).enumerate() {
        let (tail, head) = (problem.tail[arc] as usize, problem.head[arc] as usize);
        assert!((0.0..=capacity).contains(&flow), "{case}: arc {arc} carries {flow}");
        excess[tail] -= flow;
        excess[head] += flow;
        let cost: f64 = weights.iter().zip(&problem.cost).map(|(weight, cost)| weight * cost.at(arc)).sum();
        let reduced = cost - potential[tail] + potential[head];
        gap += if reduced > 0.0 { reduced * flow } else { -reduced * (capacity - flow).min(1.0) };
        inside += usize::from(flow > 0.0 && flow < capacity);
    }
    assert!(excess.iter().all(|excess| excess.abs() < 1e-10), "{case}: conservation {excess:?}");
    assert!(inside < problem.nodes() + program.rows.len(), "{case}: not a vertex");

    let over = |row: &Row| row.scale * values[row.objective] - row.bound;
    let alpha = program.rows.iter().filter(|row| row.minimax).map(over).reduce(f64::max);
    let mut total = 0.0;
    for (row, &multiplier) in program.rows.iter().zip(multiplier) {
        let slack = alpha.filter(|_| row.minimax).unwrap_or(0.0) - over(row);
        assert!(multiplier >= 0.0 && slack >= -1e-10 * sizes[row.objective], "{case}: a row is off by {slack}");
        gap += multiplier * slack.abs();
        total += if row.minimax { multiplier } else { 0.0 };
    }
    assert!(alpha.is_none() || (total - 1.0).abs() < 1e-9, "{case}: multipliers sum to {total}");
    let largest_bound = program.rows.iter().filter(|row| row.minimax).fold(0.0, |size, row| row.bound.abs().max(size));
    assert!(gap <= 1e-9 * size + 1e-13 * largest_bound + 1e-20, "{case}: gap {gap} of {size}");
}

/// Only without negative costs does the interior point method leave arcs out.
fn may_narrow(problem: &FlowProblem) -> bool {
    problem.cost.iter().flatten().all(|cost| cost >= 0.0)
}

fn blurred(random: &mut Rng, problem: &FlowProblem, point: &Point) -> Point {
    let blur = [1e-9, 1e-3, 1.0][random.usize(..3)];
    let mut shake = |value: &f64| value * (1.0 + blur * (random.f64() - 0.5)) + blur * (random.f64() - 0.5);
    let flow =
        point.flow.iter().zip(&problem.capacity).map(|(flow, capacity)| shake(flow).clamp(0.0, capacity)).collect();
    let potential = point.potential.iter().map(&mut shake).collect();
    let multiplier = point.multiplier.iter().map(|value| shake(value).abs()).collect();
    Point { flow, potential, multiplier, narrowed: may_narrow(problem), ..Point::default() }
}

/// What a run that diverged leaves: numbers of any size within their bounds.
fn diverged(random: &mut Rng, problem: &FlowProblem, rows: usize) -> Point {
    let mut wild = || random.f64() * 10f64.powi(random.i32(-5..40));
    let flow = problem.capacity.iter().map(|capacity| wild().min(capacity)).collect();
    let potential = (0..problem.nodes()).map(|_| wild() - wild()).collect();
    let multiplier = (0..rows).map(|_| wild()).collect();
    Point { flow, potential, multiplier, narrowed: may_narrow(problem), ..Point::default() }
}

/// FLOWFRONT_CASES multiplies their number.
fn seeds() -> impl Iterator<Item = u64> {
    // In these the rows' slacks pass through values 10¹³ times their last, or nothing has a cost.
    let rare = [3564, 12549, 18002, 24863, 30280];
    (0..1500 * std::env::var("FLOWFRONT_CASES").map_or(1, |times| times.parse().unwrap())).chain(rare)
}

fn run(problem: &FlowProblem, program: &Program, ties: &[usize], start: Start<'_>, case: &str) -> Vertex {
    let program = &Program { ties: ties.into(), ..program.clone() };
    let vertex = solve(problem, program, start, &Control::new()).end.unwrap_or_else(|stop| panic!("{case}: {stop}"));
    assert_proved(problem, program, &vertex, case);
    vertex
}

#[test]
fn weighted_sums_are_proved_from_every_start_and_whole_on_whole_data() {
    for seed in seeds() {
        let (random, whole) = (&mut Rng::with_seed(seed), seed % 2 == 0);
        let (problem, flow) = awkward(random, whole);
        let [first, second] =
            [(); 2].map(|()| weighted((0..problem.objectives()).map(|_| f64::from(random.u8(..3))).collect()));
        let cold = run(&problem, &first, &[], Start::Cold, &format!("{seed} cold"));
        let warm = run(&problem, &second, &[], Start::Basis(&cold.basis), &format!("{seed} warm"));
        let near = blurred(random, &problem, &cold.point);
        let crossed = run(&problem, &first, &[], Start::Point(&near), &format!("{seed} near"));
        let far = Point { flow, potential: vec![0.0; problem.nodes()], ..Point::default() };
        let rescued = run(&problem, &first, &[], Start::Point(&far), &format!("{seed} far"));
        // Every node without a supply starts idle, so every path has to be admitted.
        let empty = Point { flow: vec![0.0; problem.arcs()], narrowed: true, ..far };
        let admitted = run(&problem, &first, &[], Start::Point(&empty), &format!("{seed} idle"));
        for flow in [cold, warm, crossed, rescued, admitted].iter().flat_map(|vertex| &vertex.point.flow) {
            assert!(if whole { flow.fract() == 0.0 } else { *flow == 0.0 || *flow > 0.09 }, "{seed}: a flow of {flow}");
        }
    }
}

#[test]
fn programs_with_rows_are_proved_from_every_start() {
    for seed in seeds() {
        let random = &mut Rng::with_seed(seed);
        let (problem, flow) = awkward(random, seed % 2 == 0);
        let [first, second] = [(); 2].map(|()| with_rows(random, &problem, &flow));
        let cold = run(&problem, &first, &[], Start::Cold, &format!("{seed} cold"));
        run(&problem, &second, &[], Start::Basis(&cold.basis), &format!("{seed} warm"));
        let near = blurred(random, &problem, &cold.point);
        run(&problem, &first, &[], Start::Point(&near), &format!("{seed} near"));
    }
}

#[test]
fn a_diverged_point_still_leads_to_the_optimum() {
    for seed in seeds() {
        let random = &mut Rng::with_seed(seed);
        let (problem, flow) = awkward(random, seed % 2 == 0);
        let program = with_rows(random, &problem, &flow);
        let start = diverged(random, &problem, program.rows.len());
        run(&problem, &program, &[], Start::Point(&start), &format!("{seed}"));
    }
}

/// Each tie's value equals the proved optimum of a program that states the earlier optima as limits.
#[test]
fn ties_are_broken_in_order() {
    for seed in seeds() {
        let random = &mut Rng::with_seed(seed);
        let (problem, flow) = awkward(random, seed % 2 == 0);
        let unit = |objective| (0..problem.objectives()).map(|other| f64::from(other == objective)).collect();
        let mut program = Program { linear: unit(0), ..with_rows(random, &problem, &flow) };
        program.rows.retain(|row| !row.minimax && seed % 4 < 2);
        let ties: Vec<usize> = (1..problem.objectives().min(3)).collect();
        let (found, sizes) =
            values(&problem, &run(&problem, &program, &ties, Start::Cold, &format!("{seed}")).point.flow);
        for objective in ties {
            program.rows.push(Row {
                objective: objective - 1,
                scale: 1.0,
                bound: found[objective - 1],
                minimax: false,
            });
            program.linear = unit(objective);
            let best =
                values(&problem, &run(&problem, &program, &[], Start::Cold, &format!("{seed} limited")).point.flow).0;
            assert!(
                (found[objective] - best[objective]).abs() <= 1e-8 * sizes[objective],
                "{seed}: {found:?}, {best:?}"
            );
        }
    }
}

#[test]
fn a_prohibitive_cost_does_not_blur_the_others() {
    for seed in seeds() {
        let random = &mut Rng::with_seed(seed);
        let (mut problem, flow) = awkward(random, false);
        let mut program = weighted(vec![0.0; problem.objectives()]);
        program.linear[0] = 1.0;
        let closed: Vec<usize> = (0..flow.len()).filter(|&arc| flow[arc] == 0.0 && random.bool()).collect();
        let typical = problem.cost[0].iter().fold(1.0, |size: f64, cost| size.max(cost.abs()));
        let [moderate, prohibitive] = [1e3, 1e15].map(|cost| {
            problem.cost[0].edit(|costs| closed.iter().for_each(|&arc| costs[arc] = cost * typical));
            let vertex = solve(&problem, &program, Start::Cold, &Control::new()).end.unwrap();
            values(&problem, &vertex.point.flow).0[0]
        });
        assert!((moderate - prohibitive).abs() <= 1e-9 * typical, "{seed}: {moderate} and {prohibitive}");
    }
}

#[test]
fn an_interrupt_stops_the_run() {
    let (problem, _) = awkward(&mut Rng::with_seed(1), true);
    let control = Control::new();
    control.interrupt();
    let stop = solve(&problem, &weighted(vec![1.0; problem.objectives()]), Start::Cold, &control).end.err();
    assert_eq!(stop, Some(StopReason::Interrupt));
}

#[test]
fn cost_scaling_leads_to_the_same_lexicographic_optimum() {
    let (mut runs, mut exact) = (0, 0);
    for seed in seeds() {
        let random = &mut Rng::with_seed(seed);
        let (problem, _) = awkward(random, seed % 2 == 0);
        let ties: Vec<usize> = (1..problem.objectives().min(3)).collect();
        let program = Program { ties: ties.clone(), ..weighted(crate::math::lp::unit(problem.objectives(), 0)) };
        let scaled = crate::engine::scaling::solve(&problem, &program, 3000, &Control::new());
        let point =
            scaled.point.filter(|_| scaled.stop.is_none()).unwrap_or_else(|| panic!("{seed}: it did not finish"));
        let [(expected, sizes), (found, _)] = [Start::Cold, Start::Point(&point)]
            .map(|start| values(&problem, &run(&problem, &program, &ties, start, &seed.to_string()).point.flow));
        let agrees = |values: &[f64]| (0..=ties.len()).all(|k| (values[k] - expected[k]).abs() <= 1e-9 * sizes[k]);
        assert!(agrees(&found), "{seed}: {found:?} for {expected:?}");
        // It leaves loops to the simplex method.
        if problem.tail.iter().zip(&problem.head).all(|(tail, head)| tail != head) {
            (runs, exact) = (runs + 1, exact + usize::from(agrees(&values(&problem, &point.flow).0)));
        }
    }
    assert!(runs > 100 && exact == runs, "cost scaling alone was right in {exact} of {runs} runs");
}
