//! Networks large enough for the interior point method to leave arcs out on its way.

use flowfront::Network;
use flowfront::generate::{self, Family};

use crate::common::{assert_close, optimum, retries};
use crate::proof::assert_proved;

type Change = fn(&mut fastrand::Rng, [f64; 2]) -> [f64; 2];

const OVER_DECADES: Change = |random, costs| costs.map(|cost| cost * 10f64.powi(random.i32(-2..=2)));

/// A family's network with each arc's costs changed.
fn varied(family: Family, arcs: usize, seed: u64, change: Change) -> Network {
    let (plain, mut random) = (generate::family(family, arcs, 2, seed).unwrap(), fastrand::Rng::with_seed(seed));
    let arcs = || 0..plain.arc_count();
    let supply = (0..plain.node_count()).map(|node| plain.supply(node)).collect();
    let (tail, head) = arcs().map(|arc| plain.ends(arc)).map(|(tail, head)| (tail as u32, head as u32)).unzip();
    let costs = arcs().flat_map(|arc| change(&mut random, [plain.cost(arc, 0), plain.cost(arc, 1)])).collect();
    let network = Network::from_arrays(["a", "b"], supply, tail, head, costs).unwrap();
    network.with_bounds(Vec::new(), arcs().map(|arc| plain.bounds(arc).1).collect()).unwrap()
}

#[test]
fn a_narrowed_run_reaches_the_optimum_of_the_whole_network() {
    let changes: [Change; 5] = [
        |_, costs| costs,
        |random, costs| if random.u8(..10) < 3 { [0.0; 2] } else { costs },
        |random, costs| if random.u8(..10) == 0 { [1e9; 2] } else { costs },
        |random, costs| costs.map(|_| f64::from(random.u8(1..3))),
        OVER_DECADES,
    ];
    let (mut narrowed_runs, mut retried_runs) = (0, 0);
    for &family in Family::ALL {
        for (seed, change) in (0..).zip(changes) {
            let network = varied(family, 5000, seed, change);
            // A run of plain steps keeps every arc.
            let whole = optimum(&network, "ipm.step = plain");
            let limit = format!("order = a; limits = b={}", whole.values[1]);
            let [narrowed, limited] = ["", &limit].map(|preference| optimum(&network, preference));
            assert_close(&[narrowed.scalarized], &[whole.scalarized], 1e-9);
            assert_close(&limited.values, &whole.values, 1e-5);
            assert_proved(&network, &narrowed);
            assert!(whole.stages.iter().all(|stage| stage.narrowings == 0));
            for run in [narrowed, limited] {
                narrowed_runs += usize::from(run.stages.iter().any(|stage| stage.narrowings > 0));
                // The end of cost scaling's trial is a choice of engine, and says nothing of narrowing.
                retried_runs += usize::from(retries(&run.stages).iter().any(|&retry| retry != "slow-scaling"));
            }
        }
    }
    assert!(
        narrowed_runs >= 80 && retried_runs <= 5,
        "of 110 runs, {narrowed_runs} narrowed and {retried_runs} retried"
    );
}

#[test]
fn a_run_goes_on_from_where_it_narrowed_when_the_arcs_kept_carry_no_flow() {
    let mut widened = 0;
    for (seed, &family) in (0..60).zip(Family::ALL.iter().cycle()) {
        let solution = optimum(&varied(family, 2500, seed, OVER_DECADES), "normalize = none; reference = 0,0");
        if retries(&solution.stages).contains(&"widened") {
            widened += 1;
            // The narrowed run diverges. A new start would then bring the gap back to about 1.
            let diverged = solution.history.iter().rposition(|&gap| gap > 10.0).unwrap();
            assert!(solution.history[diverged + 1..].iter().all(|&gap| gap < 0.3), "{:?}", solution.history);
        }
    }
    assert!(widened > 0);
}

#[test]
fn runs_narrow_with_negative_costs_and_without_correctors() {
    for (family, settings) in [(Family::Profit, ""), (Family::Transport, "ipm.correctors = 0")] {
        let network = generate::family(family, 8000, 2, 3).unwrap();
        let [narrowed, whole] = [settings, "ipm.step = plain"].map(|settings| optimum(&network, settings));
        assert!(narrowed.stages.iter().any(|stage| stage.name == "minimize" && stage.narrowings > 0));
        assert_close(&[narrowed.scalarized], &[whole.scalarized], 1e-9);
    }
}
