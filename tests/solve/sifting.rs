//! Sifting: lanes by rule, arc sources, and networks that hold their arcs. tests/mixed has it with every other feature.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use fastrand::Rng;
use flowfront::generate::{self, Family};
use flowfront::{
    ArcList, ArcSource, Control, Distance, Error, Infeasibility, Network, NodeRule, Outcome, Progress, Rate, Solution,
    StopReason,
};

use crate::common::awkward::for_seeds;
use crate::common::source::{implicit, spread};
use crate::common::{OPEN, assert_close, network, optimum, outcome, retries, settings};

fn has_run(solution: &Solution, engine: &str) -> bool {
    solution.stages.iter().any(|stage| stage.engine == engine && stage.runs > 0)
}

fn nodes(objectives: &[&str], supply: Vec<f64>) -> Network {
    Network::from_arrays(objectives.iter().copied(), supply, vec![], vec![], vec![]).unwrap()
}

fn between(distance: Distance, a: &[f64], b: &[f64]) -> f64 {
    let differences = a.iter().zip(b).map(|(a, b)| (a - b).abs());
    let haversine = |degrees: f64| (0.5 * degrees.to_radians()).sin().powi(2);
    match distance {
        Distance::GreatCircle => {
            let across = a[1].to_radians().cos() * b[1].to_radians().cos() * haversine(a[0] - b[0]);
            2.0 * 6371.0088 * (haversine(a[1] - b[1]) + across).sqrt().asin()
        }
        Distance::Manhattan => differences.sum(),
        Distance::Squared => differences.map(|own| own * own).sum(),
        _ => differences.map(|own| own * own).sum::<f64>().sqrt(),
    }
}

/// Plants, depots and customers with lanes by rule, and the same with every lane worked out here.
fn three_tiers(rng: &mut Rng) -> [Network; 2] {
    let distance =
        rng.choice([Distance::GreatCircle, Distance::Straight, Distance::Squared, Distance::Manhattan]).unwrap();
    let dimension = if distance == Distance::GreatCircle { 2 } else { rng.usize(1..5) };
    let (plants, depots, customers) = (rng.usize(1..40), rng.usize(1..40), rng.usize(1..100));
    let (count, is_on_a_grid) = (plants + depots + customers, rng.bool());
    let coordinate = |_| if is_on_a_grid { f64::from(rng.u8(..6)) * 12.0 } else { 160.0 * rng.f64() - 80.0 };
    let places: Vec<f64> = (0..count * dimension).map(coordinate).collect();
    let direct = |a: usize, b: usize| {
        between(distance, &places[a * dimension..][..dimension], &places[b * dimension..][..dimension])
    };
    let typical = direct(0, count - 1).max(1.0);

    let mut supply = vec![0.0; count];
    for customer in plants + depots..count {
        supply[customer] = -f64::from(rng.u8(1..9));
        supply[rng.usize(..plants)] -= supply[customer];
    }
    let tiers = [0..plants, plants..plants + depots, plants + depots..count];
    let mut rates = Vec::new();
    for (from, to) in [(0, 1), (1, 2), (1, 2), (1, 1), (0, 2)].into_iter().take(rng.usize(2..6)) {
        // Only lanes that lie on no cycle may pay.
        let least = if from != to && rng.u8(..6) == 0 { -1.0 } else { 0.1 };
        let mut rate = Rate::new(tiers[from].clone(), tiers[to].clone(), [0.1 + rng.f64(), least + rng.f64()]);
        (rate.per_unit, rate.detour) = (vec![typical * rng.f64(), 0.0], 1.0 + rng.f64());
        rate.min_distance = if rng.u8(..4) == 0 { 0.3 * typical * rng.f64() } else { 0.0 };
        rate.max_distance = (rng.u8(..4) == 0).then(|| typical * (0.7 + 2.0 * rng.f64()));
        rate.capacity = (rng.u8(..4) == 0).then(|| f64::from(rng.u8(2..30)));
        rates.push(rate);
    }
    let (mut ends, mut upper, mut costs) = ([vec![], vec![]], vec![], vec![]);
    for rate in &rates {
        for (from, to) in rate.from.iter().flat_map(|&from| rate.to.iter().map(move |&to| (from, to))) {
            let length = rate.detour * direct(from, to);
            if from != to && length >= rate.min_distance && rate.max_distance.is_none_or(|most| length <= most) {
                ends.iter_mut().zip([from, to]).for_each(|(all, end)| all.push(end as u32));
                upper.push(rate.capacity.unwrap_or(OPEN));
                costs.extend([0, 1].map(|k| rate.per_unit[k] + rate.per_distance[k] * length));
            }
        }
    }
    let ([tail, head], names) = (ends, ["cost", "co2"]);
    let listed = Network::from_arrays(names, supply.clone(), tail, head, costs).unwrap().with_bounds(vec![], upper);
    let by_rule = nodes(&names, supply).with_lanes(places, dimension, distance, rates);
    let limited = tiers[1].clone().filter(|_| rng.u8(..3) == 0).map(|depot| (depot, NodeRule::new().capacity(40.0)));
    let rules: Vec<_> = limited.collect();
    [by_rule, listed].map(|network| network.unwrap().with_node_rules(rules.clone()).unwrap())
}

#[test]
fn lanes_by_rule_give_the_optima_of_the_same_lanes_listed() {
    let (optima, others) = (Cell::new(0), Cell::new(0));
    for_seeds(60, |rng| {
        let [by_rule, listed] = three_tiers(rng);
        assert_eq!(by_rule.implicit_arc_count(), listed.arc_count() as u64);
        assert_eq!(by_rule.clone().written_out().unwrap().arc_count(), listed.arc_count());
        let asked =
            rng.choice(["weights = 2,1", "order = co2,cost", "order = cost,co2; imbalance = ship-most"]).unwrap();
        let (got, expected) =
            (outcome(&by_rule, asked), outcome(&listed, &format!("{asked}; sifting.enabled = false")));
        assert_eq!(got.status(), expected.status());
        let (Some(got), Some(expected)) = (got.optimal(), expected.optimal()) else {
            return others.set(others.get() + 1);
        };
        assert_close(&got.values, &expected.values, 1e-7);
        assert!(got.flows.len() == got.implicit_arcs.len() && got.flows.iter().all(|&flow| flow > 0.0));
        optima.set(optima.get() + 1);
    });
    assert!(optima.get() > 3 * others.get() && others.get() > 0, "{optima:?} optima and {others:?} others");
}

/// Places on a line, each of which ships a unit to the place that is a quarter further.
fn shifted_line(places: usize) -> Network {
    let positions = (0..2 * places).map(|node| (node % places) as f64 + if node < places { 0.0 } else { 0.25 });
    let supply = (0..2 * places).map(|node| if node < places { 1.0 } else { -1.0 }).collect();
    let rate = Rate::new(0..places, places..2 * places, [1.0]);
    nodes(&["cost"], supply).with_lanes(positions.collect(), 1, Distance::Squared, [rate]).unwrap()
}

#[test]
fn more_lanes_than_a_network_can_hold_are_solved_in_little_memory() {
    let network = shifted_line(32_000);
    assert_eq!(network.implicit_arc_count(), 1_024_000_000);
    assert_eq!(optimum(&network, "run.memory_limit = 100MB").values, [32_000.0 / 16.0]);
    assert!(matches!(network.written_out(), Err(Error::Network(cause)) if cause.contains("limit")));
}

#[test]
fn a_dense_network_is_sifted_unasked_unless_many_arcs_may_fill() {
    let dense = generate::family(Family::Dense, 20_000, 2, 1).unwrap();
    let (sifted, plain) = (optimum(&dense, ""), optimum(&dense, "sifting.enabled = false"));
    assert!(has_run(&sifted, "sifting") && has_run(&sifted, "interior-point") && !has_run(&plain, "sifting"));
    assert_close(&sifted.values, &plain.values, 1e-8);
    assert!(sifted.flows.len() == dense.arc_count() && sifted.implicit_arcs.is_empty());
    let narrow = dense.clone().with_bounds(vec![], vec![2.0; dense.arc_count()]).unwrap();
    assert!(!has_run(&optimum(&narrow, "order = cost1"), "sifting"));
    assert!(!has_run(&optimum(&dense, "order = cost1; newton.solver = direct"), "sifting"));
}

#[test]
fn a_network_that_does_not_fit_otherwise_is_sifted() {
    let (dense, asked) = (generate::family(Family::Dense, 250_000, 1, 1).unwrap(), "newton.every_stage = true");
    let tight = format!("{asked}; run.memory_limit = 26MiB");
    let refused = flowfront::solve(&dense, &settings(&format!("{tight}; sifting.enabled = false")));
    assert!(matches!(refused, Err(Error::Memory { .. })));
    let sifted = optimum(&dense, &tight);
    assert!(has_run(&sifted, "sifting"));
    assert_eq!(sifted.values, optimum(&dense, "sifting.enabled = false").values);
}

#[test]
fn threads_do_not_change_a_sifted_result() {
    let network = implicit(&generate::family(Family::Dense, 3000, 2, 2).unwrap());
    let [one, three] = [1, 3].map(|threads| optimum(&network, &format!("order = cost2; run.threads = {threads}")));
    assert_eq!((one.flows, one.implicit_arcs), (three.flows, three.implicit_arcs));
}

#[test]
fn a_stop_keeps_the_last_plan_with_a_bound_that_holds() {
    let held = generate::family(Family::Dense, 10_000, 1, 3).unwrap();
    let least = optimum(&held, "").values[0];
    for network in [implicit(&held), held] {
        let (control, rounds) = (Control::new(), AtomicUsize::new(0));
        let handle = control.clone();
        let control = control.with_observer(move |progress| {
            if matches!(progress, Progress::Sifting { .. }) && rounds.fetch_add(1, Relaxed) == 1 {
                handle.interrupt();
            }
        });
        let asked = settings("order = cost1; sifting.enabled = true; sifting.arcs_per_node = 1");
        let stopped = flowfront::solve_with(&network, &asked, &control).unwrap();
        let Outcome::Stopped { reason: StopReason::Interrupt, best: Some(best) } = stopped else {
            panic!("{stopped:?}")
        };
        let (value, bound) = (best.values[0], best.values[0] * (1.0 - best.gap));
        assert!(best.residuals.conservation == 0.0 && value > least, "{value} against {least}");
        assert!(bound <= least && bound > -value, "the bound {bound} for {least}");
    }
}

#[test]
fn a_cut_lists_its_implicit_arcs() {
    let arcs = [(1, 2, 0.0, OPEN, [1.0]), (2, 3, 0.0, 3.0, [1.0]), (3, 1, 0.0, OPEN, [1.0]), (1, 3, 0.0, 4.0, [9.0])];
    let Outcome::Infeasible(Infeasibility::Cut(cut)) = outcome(&implicit(&network(&[10.0, 0.0, -10.0], &arcs)), "")
    else {
        panic!("there is a flow")
    };
    assert_eq!((cut.shortfall, &cut.arcs[..], cut.fits_reversed), (3.0, &[0, 1][..], true));
    assert_eq!([0, 1].map(|arc| cut.implicit_arcs.ends(arc)), [(1, 2), (0, 2)]);
    assert_eq!(cut.arc_names, ["1 -> 3 (3)", "2 -> 3 (1)"]);
}

#[test]
fn a_part_that_no_implicit_arc_joins_is_unbalanced() {
    let apart = network(&[5.0, -2.0, 1.0, -4.0], &[(1, 2, 0.0, OPEN, [1.0]), (3, 4, 0.0, OPEN, [1.0])]);
    let [got, expected] = [&implicit(&apart), &apart].map(|network| outcome(network, ""));
    assert!(matches!(got, Outcome::Infeasible(Infeasibility::Unbalanced(_))));
    assert_eq!(got, expected);
}

#[test]
fn a_negative_cycle_of_implicit_arcs_is_found_among_cheaper_ones() {
    // Each node's cheapest arcs lead to the sink, and have capacities.
    let mut arcs = vec![(1, 2, 0.0, OPEN, [4.0, 1.0]), (2, 3, 0.0, OPEN, [-7.0, 1.0]), (3, 1, 0.0, OPEN, [2.0, 1.0])];
    arcs.extend((0..30).map(|arc| (1 + arc % 3, 4, 0.0, 1.0, [-10.0, 1.0])));
    let held = network(&[1.0, 0.0, 0.0, -1.0], &arcs);
    let Outcome::Unbounded(cycle) = outcome(&implicit(&held), "") else { panic!("it is bounded") };
    let mut labels: Vec<_> = cycle.arcs.iter().map(|&arc| cycle.implicit_arcs.arc_label(arc).unwrap()).collect();
    labels.sort_unstable();
    assert_eq!((cycle.cost, &labels[..]), (-1.0, &["0", "1", "2"][..]));

    let limited = "order = a; limits = b=31";
    let bounded = optimum(&held, &format!("{limited}; sifting.enabled = true"));
    assert!(retries(&bounded.stages).contains(&"all-arcs"));
    assert_close(&bounded.values, &[-13.0 - 28.0 / 3.0, 31.0], 1e-9);
    let refused = flowfront::solve(&implicit(&held), &settings(limited)).unwrap_err();
    assert!(refused.to_string().contains("implicit arcs"), "{refused}");
}

#[test]
fn an_arc_blocks_if_idle_implicit_arcs_lead_on_from_it() {
    let arcs = [(1, 2, 0.0, 4.0, [1.0]), (2, 3, 0.0, OPEN, [1.0]), (2, 4, 0.0, OPEN, [5.0])];
    let held = network(&[9.0, 0.0, -4.0, -5.0], &arcs);
    let (network, asked) = (implicit(&held), "imbalance = ship-most");
    let solution = optimum(&network, asked);
    assert_eq!(spread(&network, &solution.implicit_arcs, &solution.flows), [4.0, 4.0, 0.0]);
    assert_eq!(solution.blocking_arcs, [0]);
}

/// One block, which is sound for so many reads and `later` after them.
struct Changing {
    reads: Arc<AtomicUsize>,
    after: usize,
    later: fn(&mut ArcList) -> Result<(), Error>,
}

impl ArcSource for Changing {
    fn blocks(&self) -> usize {
        1
    }

    fn read(&self, _: usize, arcs: &mut ArcList) -> Result<(), Error> {
        if self.reads.fetch_add(1, Relaxed) >= self.after {
            return (self.later)(arcs);
        }
        arcs.push(0, 1, 0.0, OPEN, &[2.0]).push(0, 1, 0.0, OPEN, &[3.0]);
        Ok(())
    }
}

#[test]
fn a_source_that_fails_or_changes_at_any_read_gives_no_optimum() {
    let solve = |after: usize, later: fn(&mut ArcList) -> Result<(), Error>| {
        let reads = Arc::new(AtomicUsize::new(0));
        let network =
            nodes(&["cost"], vec![1.0, -1.0]).with_arc_source(Changing { reads: reads.clone(), after, later });
        (network.and_then(|network| flowfront::solve(&network, &settings(""))), reads.load(Relaxed))
    };
    let (sound, reads) = solve(usize::MAX, |_| Ok(()));
    assert_eq!(sound.unwrap().optimal().unwrap().values, [2.0]);
    for after in 0..reads {
        let failed = solve(after, |_| Err(Error::Network("the disk is gone".into()))).0.unwrap_err();
        assert_eq!(failed.to_string(), "the disk is gone");
        let stray = solve(after, |arcs| Ok(_ = arcs.push(0, 7, 0.0, OPEN, &[2.0]).push(0, 1, 0.0, OPEN, &[3.0])));
        assert!(stray.0.unwrap_err().to_string().starts_with("block 0 of the arc source"));
    }
}

#[test]
fn rates_that_make_no_sense_are_refused() {
    let refusal = |places: Vec<f64>, distance, change: fn(&mut Rate)| {
        let mut rate = Rate::new([0], [1], [1.0]);
        change(&mut rate);
        nodes(&["cost"], vec![1.0, -1.0]).with_lanes(places, 2, distance, [rate]).unwrap_err().to_string()
    };
    let plain = |change| refusal(vec![0.0; 4], Distance::Straight, change);
    assert!(plain(|rate| rate.to = vec![2]).contains("no node index 2"));
    assert!(plain(|rate| rate.from.clear()).contains("no node at one end"));
    assert!(plain(|rate| rate.detour = 0.0).contains("detour"));
    assert!(plain(|rate| rate.max_distance = Some(-1.0)).contains("greatest distance"));
    assert!(plain(|rate| rate.per_unit = vec![1.0, 2.0]).contains("2 costs for 1"));
    assert!(refusal(vec![0.0, f64::NAN, 0.0, 0.0], Distance::Straight, |_| {}).contains("node at index 0"));
    assert!(refusal(vec![0.0, 0.0, 0.0, 95.0], Distance::GreatCircle, |_| {}).contains("latitude"));
}

#[test]
fn many_small_amounts_may_miss_their_balance_by_the_round_off_of_their_total() {
    let star = |miss: f64| {
        let supply = (0..2001).map(|node| [1.5 + miss / 1000.0, -1.5, 0.0][node / 1000]).collect::<Vec<_>>();
        let arc = |node| if node <= 1000 { (node, 2001, 0.0, OPEN, [1.0]) } else { (2001, node, 0.0, OPEN, [1.0]) };
        network(&supply, &(1..=2000).map(arc).collect::<Vec<_>>())
    };
    for asked in ["sifting.enabled = false", "sifting.enabled = true"] {
        assert_close(&optimum(&star(2e-9), asked).values, &[3000.0], 1e-11);
        assert_eq!(outcome(&star(1e-7), asked).status(), "infeasible");
    }
}

#[test]
fn a_network_can_be_used_again_after_its_source_panics() {
    let source = Changing { reads: Arc::default(), after: 1, later: |_| panic!("the source is broken") };
    let network = nodes(&["cost"], vec![1.0, -1.0]).with_arc_source(source).unwrap();
    assert!(std::panic::catch_unwind(|| outcome(&network, "")).is_err());
    assert_eq!(network.implicit_arc_count(), 2);
}
