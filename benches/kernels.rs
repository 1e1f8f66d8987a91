//! The hot loops on their own: `cargo bench --bench kernels`.
//!
//! They are private to the crate, so their source is compiled in here.

#[allow(dead_code)]
#[path = "../src/control.rs"]
mod control;
#[allow(dead_code, unused_imports)]
#[path = "../src/math/mod.rs"]
mod math;

use std::time::Duration;

use criterion::{Criterion, Throughput};
use flowfront::generate::{Family, family};
use math::linalg::elimination::{Elimination, Sampling};
use math::linalg::forest::Forest;
use math::linalg::incidence::Incidence;
use math::linalg::numbering::number;
use math::linalg::tree::TreeFactor;
use math::linalg::vector::par_dot;

const ARCS: usize = 1_000_000;

/// Two vectors far larger than any cache, read once: what the product is to be held against.
fn memory_bandwidth(criterion: &mut Criterion) {
    let (a, b) = (vec![1.0; 1 << 25], vec![2.0; 1 << 25]);
    let mut group = criterion.benchmark_group("memory");
    group.throughput(Throughput::Bytes(16 << 25)).bench_function("read", |bench| bench.iter(|| par_dot(&a, &b)));
}

fn kernels(criterion: &mut Criterion, name: &str, kind: Family) {
    let network = family(kind, ARCS, 1, 1).expect("the size is valid");
    let ends = |arc| (network.ends(arc).0 as u32, network.ends(arc).1 as u32);
    let (tail, head): (Vec<u32>, Vec<u32>) = (0..network.arc_count()).map(ends).unzip();
    let (nodes, numbering) = (network.node_count(), number(network.node_count(), &tail, &head));
    let renumbered = |ends: &[u32]| {
        numbering.arcs.iter().map(|&arc| numbering.node[ends[arc as usize] as usize]).collect::<Vec<_>>()
    };
    let (tail, head) = (renumbered(&tail), renumbered(&head));
    let graph = Incidence::new(nodes, &tail, &head);
    // Weights over three decades, as in the middle of a run.
    let mut random = fastrand::Rng::with_seed(1);
    let theta: Vec<f32> = tail.iter().map(|_| 1e3f32.powf(random.f32())).collect();
    let vector: Vec<f64> = (0..nodes).map(|_| random.f64() - 0.5).collect();
    let (mut sums, mut out, mut scratch) = (graph.sums(1), vec![0.0; nodes], vec![0.0; nodes]);

    // Tail, head and θ of each arc; each node's potential read, and its sum read and written.
    let bytes = Throughput::Bytes((12 * tail.len() + 24 * nodes) as u64);
    criterion.benchmark_group(name).throughput(bytes).bench_function("product", |bench| {
        bench.iter(|| graph.add_laplacian(&mut sums, &theta, &vector, &mut out));
    });

    let mut group = criterion.benchmark_group(name);
    let (mut forest, mut tree) = (Forest::default(), TreeFactor::default());
    forest.rebuild(&graph, &theta);
    tree.factor(&graph, &mut sums, &theta, &forest, 0.5, [&mut out, &mut scratch]);
    group.bench_function("tree solve", |bench| bench.iter(|| tree.solve(&forest, &vector, &mut scratch, &mut out)));
    group.bench_function("forest", |bench| bench.iter(|| forest.rebuild(&graph, &theta)));
    if kind == Family::Grid {
        let mut factor = Elimination::new(&graph);
        factor.factor(&theta, Sampling::Single);
        group.bench_function("approx-cholesky solve", |bench| bench.iter(|| factor.solve(&vector, &mut out)));
        group.bench_function("approx-cholesky factor", |bench| bench.iter(|| factor.factor(&theta, Sampling::Single)));
        group.bench_function("split-cholesky factor", |bench| bench.iter(|| factor.factor(&theta, Sampling::Split)));
    }
}

fn main() {
    // On a worker thread, as in a solve.
    rayon::scope(|_| {
        let quick = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(200));
        let criterion = &mut quick.measurement_time(Duration::from_secs(1)).configure_from_args();
        memory_bandwidth(criterion);
        kernels(criterion, "grid", Family::Grid);
        kernels(criterion, "random", Family::Random);
    });
}
