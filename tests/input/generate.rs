use flowfront::generate::{Family, PAPER_GRIDS, family, paper_grid};
use flowfront::io::write_dimacs;
use microlp::{ComparisonOp, OptimizationDirection, Problem};

use crate::*;

#[test]
fn the_stand_in_grids_have_the_papers_sizes() {
    let sizes = PAPER_GRIDS.map(|(rows, columns)| {
        let network = paper_grid(rows, columns, 2, 1).unwrap();
        assert_eq!(network.ends(network.arc_count() - 1), (network.node_count() - 1, 0));
        assert!(costs(&network, 1).iter().all(|cost| [1.0, 2.0, 3.0, 4.0, 5.0].contains(cost)));
        (network.node_count(), network.arc_count())
    });
    assert_eq!(sizes, [(910, 1760), (1040, 2015), (1240, 2410), (2050, 4010)]);
}

#[test]
fn every_family_is_feasible_at_about_the_size_asked() {
    for &kind in Family::ALL {
        assert!(family(kind, 100_000, 3, 1).unwrap().arc_count().abs_diff(100_000) <= 4000, "{kind}");
        for arcs in [1, 40, 300] {
            let network = family(kind, arcs, 1, 7).unwrap();
            let mut problem = Problem::new(OptimizationDirection::Minimize);
            let mut rows = vec![Vec::new(); network.node_count()];
            for arc in 0..network.arc_count() {
                let (flow, (tail, head)) = (problem.add_var(1.0, network.bounds(arc)), network.ends(arc));
                rows[tail].push((flow, 1.0));
                rows[head].push((flow, -1.0));
            }
            for (node, row) in rows.iter().enumerate() {
                problem.add_constraint(&row[..], ComparisonOp::Eq, network.supply(node));
            }
            assert!(problem.solve().is_ok(), "{kind} {arcs}");
        }
    }
}

#[test]
fn a_seed_gives_the_same_network_in_every_release() {
    let checksum = |kind, seed| {
        let (mut text, mut sum) = (Vec::new(), flate2::Crc::new());
        write_dimacs(&family(kind, 500, 2, seed).unwrap(), &mut text).unwrap();
        sum.update(&text);
        sum.sum()
    };
    assert_eq!(
        Family::ALL.iter().map(|&kind| checksum(kind, 1)).collect::<Vec<_>>(),
        [
            1543255650, 1948813253, 141366720, 2893420150, 2903693438, 3245900604, 2851282974, 346269986, 3443388010,
            1461470167, 1369370597
        ]
    );
    assert_ne!(checksum(Family::Grid, 1), checksum(Family::Grid, 2));
}

#[test]
fn impossible_sizes_are_refused() {
    assert_refused(family(Family::Grid, usize::MAX, 2, 1), &["limit"]);
    assert_refused(family(Family::Grid, 0, 2, 1), &["at least 1"]);
    assert_refused(family(Family::Grid, 100, 0, 1), &["objectives"]);
    assert_refused(paper_grid(usize::MAX, 2, 2, 1), &["limit"]);
    assert_refused(paper_grid(1, 1, 2, 1), &["two nodes"]);
    assert_refused("ring".parse::<Family>(), &["\"transport\""]);
}
