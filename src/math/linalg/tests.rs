//! The matrix-free pieces against explicit matrices and their defining properties.

use ndarray::{Array1, Array2};

use super::dense::DenseCholesky;
use super::elimination::{Elimination, Sampling};
use super::forest::Forest;
use super::incidence::Incidence;
use super::inverse::{Singular, invert};
use super::numbering::number;
use super::sparse::{Pattern, SparseCholesky};
use super::tree::TreeFactor;
use super::vector::{dot, largest_magnitude};

struct Sample {
    nodes: usize,
    tail: Vec<u32>,
    head: Vec<u32>,
    theta: Vec<f32>,
    potential: Vec<f64>,
}

impl Sample {
    /// Arcs join nodes at most `reach` apart; loops, parallel arcs and lone nodes occur.
    fn new(seed: u64, nodes: usize, arcs: usize, reach: u32, decades: f32) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let tail: Vec<u32> = (0..arcs).map(|_| random.u32(..nodes as u32)).collect();
        let head = tail.iter().map(|tail| (tail + random.u32(..=reach)) % nodes as u32).collect();
        let theta = (0..arcs).map(|_| 10f32.powf(decades * (random.f32() - 0.5))).collect();
        Self { nodes, tail, head, theta, potential: (0..nodes).map(|_| random.f64() - 0.5).collect() }
    }

    fn graph(&self) -> Incidence<'_> {
        Incidence::new(self.nodes, &self.tail, &self.head)
    }

    fn product(&self, potential: &[f64]) -> Vec<f64> {
        let (graph, mut out) = (self.graph(), vec![0.0; self.nodes]);
        graph.add_laplacian(&mut graph.sums(1), &self.theta, potential, &mut out);
        out
    }

    fn forest(&self) -> Forest {
        let mut forest = Forest::default();
        forest.rebuild(&self.graph(), &self.theta);
        forest
    }

    /// The share of the potential's energy that one application of a solver fails to recover.
    fn error_after(&self, mut solve: impl FnMut(&[f64], &mut [f64])) -> f64 {
        let (right, mut error) = (self.product(&self.potential), vec![0.0; self.nodes]);
        solve(&right, &mut error);
        error.iter_mut().zip(&self.potential).for_each(|(error, exact)| *error -= exact);
        dot(&error, &self.product(&error)) / dot(&self.potential, &right)
    }
}

fn with_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

#[test]
fn the_edge_list_product_equals_the_explicit_matrix() {
    for (threads, nodes, arcs) in [(1, 7, 5), (1, 40, 300), (3, 60, 30_000)] {
        let sample = Sample::new(1, nodes, arcs, nodes as u32, 2.0);
        let mut incidence = Array2::<f64>::zeros((nodes, arcs));
        for arc in 0..arcs {
            incidence[[sample.tail[arc] as usize, arc]] += 1.0;
            incidence[[sample.head[arc] as usize, arc]] -= 1.0;
        }
        let theta: Array1<f64> = sample.theta.iter().map(|&theta| f64::from(theta)).collect();
        let expected = (&incidence * &theta).dot(&incidence.t()).dot(&Array1::from(sample.potential.clone()));
        let error = &expected - Array1::from(with_threads(threads, || sample.product(&sample.potential)));
        assert!(error.dot(&error) <= 1e-24 * expected.dot(&expected), "{threads} threads, {arcs} arcs");
    }
}

#[test]
fn parts_that_touch_few_nodes_sum_to_the_same_product() {
    let mut sample = Sample::new(2, 30_000, 60_000, 50, 2.0);
    sample.tail.sort_unstable();
    sample.head = sample.tail.iter().map(|tail| tail.saturating_sub(7)).collect();
    let [one, five] = [1, 5].map(|threads| with_threads(threads, || sample.product(&sample.potential)));
    assert!(one.iter().zip(&five).all(|(one, five)| (one - five).abs() < 1e-12));
}

#[test]
fn no_arc_outweighs_its_path_in_the_forest() {
    for (seed, arcs) in [(1, 150), (2, 400), (3, 3000)] {
        let sample = Sample::new(seed, 200, arcs, 200, 12.0);
        let forest = sample.forest();
        for arc in 0..arcs {
            let [mut a, mut b] = [sample.tail[arc], sample.head[arc]].map(|node| forest.place[node as usize] as usize);
            while a != b {
                (a, b) = (a.min(b), a.max(b));
                assert!(sample.theta[arc] <= 1.25 * sample.theta[forest.arc(a).0]);
                a = forest.parent[a] as usize;
            }
        }
    }
}

#[test]
fn pushed_flow_conserves_and_potentials_match_the_tree_arcs() {
    let sample = Sample::new(4, 300, 400, 300, 4.0);
    let (forest, mut by_place, mut potential) = (sample.forest(), vec![0.0; 300], vec![0.0; 300]);
    let mut excess = sample.product(&sample.potential);
    forest.potentials(|arc| arc as f64, &mut by_place, &mut potential);
    forest.push(&excess, &mut by_place);
    for (place, upward) in by_place[..forest.parent.len()].iter().enumerate() {
        let (arc, sign) = forest.arc(place);
        let (tail, head) = (sample.tail[arc] as usize, sample.head[arc] as usize);
        excess[tail] -= sign * upward;
        excess[head] += sign * upward;
        assert_eq!(potential[tail] - potential[head], arc as f64);
    }
    assert!(largest_magnitude(&excess) < 1e-11);
}

#[test]
fn the_tree_factor_solves_a_forest_exactly() {
    let mut sample = Sample::new(5, 500, 450, 1, 6.0);
    sample.tail = (1..=450).collect();
    sample.head = sample.tail.iter().map(|tail| tail / 3).collect();
    let (graph, forest, mut factor) = (sample.graph(), sample.forest(), TreeFactor::default());
    let (mut first, mut second) = (vec![0.0; 500], vec![0.0; 500]);
    factor.factor(&graph, &mut graph.sums(1), &sample.theta, &forest, 0.5, [&mut first, &mut second]);
    assert!(sample.error_after(|right, out| factor.solve(&forest, right, &mut first, out)) < 1e-12);
}

#[test]
fn the_approximate_factor_removes_most_of_an_error_at_any_spread_of_weights() {
    for (threads, decades) in [(1, 0.0), (1, 20.0), (3, 3.0), (3, 20.0)] {
        let sample = Sample::new(6, 9000, 20_000, 30, decades);
        let [single, split] = with_threads(threads, || {
            let mut factor = Elimination::new(&sample.graph());
            [Sampling::Single, Sampling::Split].map(|sampling| {
                factor.factor(&sample.theta, sampling);
                sample.error_after(|right, out| factor.solve(right, out))
            })
        });
        assert!(single < 0.1 && split < single, "{threads} threads, {decades} decades: {single} and {split}");
    }
}

#[test]
fn sparse_cholesky_solves_a_graph_of_several_parts() {
    let sample = Sample::new(7, 400, 500, 9, 4.0);
    let mut factor = SparseCholesky::new(Pattern::new(&sample.graph()).unwrap()).unwrap();
    factor.factor(&sample.graph(), &sample.theta, sample.forest().roots()).unwrap();
    assert!(sample.error_after(|right, out| factor.solve(right, out)) < 1e-18);
}

#[test]
fn dense_cholesky_solves_definite_and_singular_blocks() {
    let definite = ndarray::array![[4.0, 2.0, 0.0], [2.0, 5.0, 1.0], [0.0, 1.0, 3.0]];
    let repeated_and_zero = ndarray::array![[2.0, 2.0, 0.0], [2.0, 2.0, 0.0], [0.0, 0.0, 0.0]];
    for matrix in [definite, repeated_and_zero] {
        let right = matrix.dot(&ndarray::array![1.0, -2.0, 3.0]);
        let mut solution = right.to_vec();
        DenseCholesky::new(&matrix).unwrap().solve(&mut solution);
        assert!((matrix.dot(&Array1::from(solution)) - right).iter().all(|error| error.abs() < 1e-9));
    }
    assert!(DenseCholesky::new(&ndarray::array![[1.0, 2.0], [2.0, 1.0]]).is_none());
}

#[test]
fn numbering_permutes_and_brings_a_shuffled_path_into_order() {
    let mut names: Vec<u32> = (0..1000).collect();
    fastrand::Rng::with_seed(8).shuffle(&mut names);
    let (tail, head) = (&names[..999], &names[1..]);
    let mut numbering = number(1000, tail, head);
    assert!(tail.iter().zip(head).all(|(&a, &b)| numbering.node[a as usize].abs_diff(numbering.node[b as usize]) == 1));
    numbering.arcs.sort_unstable();
    assert!(numbering.arcs.into_iter().eq(0..999));
}

#[test]
fn an_inverse_undoes_its_matrix_and_a_dependent_column_is_named() {
    let (order, mut random) = (40, fastrand::Rng::with_seed(3));
    let entry =
        |(row, column)| if (row + 1) % order == column || random.u8(..8) == 0 { 0.1 + random.f64() } else { 0.0 };
    let (mut matrix, mut inverse) = (Array2::from_shape_fn((order, order), entry), Array2::zeros((order, order)));
    invert(order, matrix.clone().as_slice_mut().unwrap(), inverse.as_slice_mut().unwrap()).unwrap();
    assert!((matrix.dot(&inverse) - Array2::<f64>::eye(order)).iter().all(|error| error.abs() < 1e-9));

    let combination = 0.1 * &matrix.column(2) + 0.7 * &matrix.column(5);
    matrix.column_mut(9).assign(&combination);
    let result = invert(order, matrix.as_slice_mut().unwrap(), inverse.as_slice_mut().unwrap());
    assert_eq!(result, Err(Singular { column: 9 }));
}
