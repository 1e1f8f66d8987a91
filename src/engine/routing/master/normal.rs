//! The master's normal equations, with one unknown a row, since each group's own row is eliminated.
//!
//! They are solved by PCG. The preconditioner is a dense Cholesky factor on the rows that bind most, and the diagonal on the
//! rest. Where every row is in the factor, PCG only refines.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{LltRegularization, cholesky_in_place, cholesky_in_place_scratch};
use faer::{MatMut, Par};
use multiversion::multiversion;

use super::part::{Group, Part};
use crate::math::linalg::parallel;
use crate::math::linalg::vector::{add_scaled, dot, sum_of_parts};
use crate::model::products::NONE;

/// A row whose slack outweighs its columns this many times is served well by its diagonal.
const SLACK_RATIO: f64 = 30.0;
/// Leaving rows out costs a few PCG iterations in each solve. They take about as long, for each entry of the columns, as
/// this many multiplications of the factorization.
const PCG_WORK: f64 = 2000.0;
/// From this size on, a second thread pays in the factorization.
const THREADED_ROWS: usize = 300;
/// A pivot below this share of what the diagonal was raised by is only round-off.
const LEAST_PIVOT: f64 = 0.1;
/// Entries that are summed in registers at a time.
const BLOCK: usize = 16;

/// A group's share of the normal matrix, as `Σ weight × vector × vectorᵀ` over its rows.
///
/// It is the variance of its columns, summed by Welford's method so that nothing cancels.
#[derive(Default)]
struct Variance {
    places: Vec<u32>,
    mean: Vec<f64>,
    vectors: Vec<f64>,
    weights: Vec<f64>,
}

impl Variance {
    /// `place` is each row's position in the matrix, or [`NONE`].
    #[inline]
    fn set(&mut self, part: &Part, group: &Group, place: &[u32], local: &mut [u32]) {
        self.places.clear();
        self.places.extend(0..part.sides as u32);
        for &row in part.union(group).iter().filter(|&&row| place[row as usize] != NONE) {
            local[row as usize] = self.places.len() as u32;
            self.places.push(place[row as usize]);
        }
        let (size, mut total) = (self.stride(), 0.0);
        self.mean.clear();
        self.mean.resize(size, 0.0);
        self.vectors.clear();
        self.weights.clear();
        for column in group.columns.clone().filter(|&column| part.variables[column].theta > 0.0) {
            let (theta, start) = (part.variables[column].theta, self.vectors.len());
            self.vectors.extend(self.mean.iter().map(|mean| -mean));
            let vector = &mut self.vectors[start..];
            vector.iter_mut().zip(part.dense(column)).for_each(|(own, entry)| *own += entry);
            for &row in part.rows(column).iter().filter(|&&row| place[row as usize] != NONE) {
                vector[local[row as usize] as usize] += 1.0;
            }
            let share = theta / (total + theta);
            self.mean.iter_mut().zip(vector.iter()).for_each(|(mean, own)| *mean += share * own);
            if total > 0.0 {
                self.weights.push(share * total);
            } else {
                self.vectors.clear();
            }
            total += theta;
        }
    }

    /// Vectors end in zeros, so that they can be read a whole block at a time from anywhere.
    fn stride(&self) -> usize {
        self.places.len() + BLOCK
    }

    fn terms(&self) -> impl Iterator<Item = (&[f64], f64)> {
        self.vectors.chunks_exact(self.stride()).zip(self.weights.iter().copied())
    }
}

/// Adds a variance to the lower triangle, in those of its `columns` that are not empty.
#[multiversion(targets("x86_64+avx2"))]
fn add_variance(variance: &Variance, columns: &mut [&mut [f64]], factors: &mut Vec<(usize, f64)>) {
    let Variance { places, vectors, weights, .. } = variance;
    for (at, &own) in places.iter().enumerate() {
        let column = &mut *columns[own as usize];
        if column.is_empty() {
            continue;
        }
        factors.clear();
        for (term, weight) in weights.iter().enumerate() {
            let start = term * variance.stride() + at;
            if vectors[start] != 0.0 {
                factors.push((start, weight * vectors[start]));
            }
        }
        for (block, rows) in places[at..].chunks(BLOCK).enumerate() {
            let mut sums = [0.0; BLOCK];
            for &(start, factor) in factors.iter() {
                let entries = &vectors[start + block * BLOCK..][..BLOCK];
                (0..BLOCK).for_each(|lane| sums[lane] += factor * entries[lane]);
            }
            rows.iter().zip(sums).for_each(|(&row, sum)| column[row as usize] += sum);
        }
    }
}

#[derive(Default)]
pub(in crate::engine::routing) struct Factor {
    /// The most rows in the dense block.
    pub most_rows: usize,
    /// Whether the block takes as many rows as it may, since PCG has been slow without them.
    pub wants_all: bool,
    /// The rows in the dense block, in order.
    block: Vec<usize>,
    /// The factor of the block scaled to a unit diagonal, column by column.
    lower: Vec<f64>,
    /// One over the root of each row's diagonal entry.
    scaling: Vec<f64>,
}

/// The normal matrix is that of the parts, plus `diagonal`, plus `alpha × alphaᵀ`.
pub(super) struct Matrix<'a> {
    pub parts: &'a [Part],
    pub sides: usize,
    pub diagonal: &'a [f64],
    pub alpha: &'a [f64],
}

impl Matrix<'_> {
    fn diagonal_of_parts(&self) -> Vec<f64> {
        let place: Vec<u32> = (0..self.diagonal.len() as u32).collect();
        sum_of_parts(parallel::map(self.parts, |part| {
            let (mut sums, mut local, mut variance) = (vec![0.0; place.len()], place.clone(), Variance::default());
            for group in &part.groups {
                variance.set(part, group, &place, &mut local);
                for (vector, weight) in variance.terms() {
                    variance
                        .places
                        .iter()
                        .zip(vector)
                        .for_each(|(&row, entry)| sums[row as usize] += weight * entry * entry);
                }
            }
            sums
        }))
    }

    /// Adds the parts' share to the lower triangle. Each thread has its own columns of it.
    fn assemble(&self, place: &[u32], size: usize, lower: &mut [f64]) {
        let threads = rayon::current_num_threads().min(self.parts.len());
        let mut lanes: Vec<Vec<&mut [f64]>> = (0..threads).map(|_| Vec::new()).collect();
        for (number, column) in lower.chunks_mut(size.max(1)).enumerate() {
            lanes.iter_mut().for_each(|lane| lane.push(&mut []));
            lanes[number % threads][number] = column;
        }
        parallel::each(lanes, |mut columns| {
            let (mut local, mut variance, mut factors) = (place.to_vec(), Variance::default(), Vec::new());
            for (part, group) in self.parts.iter().flat_map(|part| part.groups.iter().map(move |group| (part, group))) {
                variance.set(part, group, place, &mut local);
                add_variance(&variance, &mut columns, &mut factors);
            }
        });
    }
}

impl Factor {
    pub fn size(&self) -> usize {
        self.block.len()
    }

    /// `raise` is the share that the block's diagonal is raised by.
    pub(super) fn update(&mut self, matrix: &Matrix<'_>, raise: f64) {
        let (rows, most, wants_all) = (matrix.diagonal.len(), self.most_rows, self.wants_all);
        self.block = (0..rows).collect();
        let mut diagonal = vec![0.0; rows];
        let entries: usize = matrix.parts.iter().map(Part::entries).sum();
        if rows > most || (!wants_all && (rows as f64).powi(3) / 6.0 > PCG_WORK * entries as f64) {
            diagonal = matrix.diagonal_of_parts();
            let slackness = |row: usize| match row < matrix.sides {
                true => -1.0,
                false => matrix.diagonal[row] / diagonal[row].max(f64::MIN_POSITIVE),
            };
            self.block.retain(|&row| wants_all || slackness(row) < SLACK_RATIO || matrix.alpha[row] != 0.0);
            self.block.sort_by(|&a, &b| slackness(a).total_cmp(&slackness(b)));
            self.block.truncate(most.max(matrix.sides));
            self.block.sort_unstable();
        }
        let (size, mut place) = (self.size(), vec![NONE; rows]);
        self.block.iter().zip(0..).for_each(|(&row, at)| place[row] = at);
        self.lower.clear();
        self.lower.resize(size * size, 0.0);
        matrix.assemble(&place, size, &mut self.lower);
        self.block.iter().enumerate().for_each(|(at, &row)| diagonal[row] = self.lower[at * size + at]);
        let entry = |row: usize| diagonal[row] + matrix.diagonal[row] + matrix.alpha[row] * matrix.alpha[row];
        self.scaling = (0..rows).map(|row| if entry(row) > 0.0 { entry(row).sqrt().recip() } else { 0.0 }).collect();

        let [scaling, alpha] =
            [&self.scaling[..], matrix.alpha].map(|all| self.block.iter().map(|&row| all[row]).collect::<Vec<_>>());
        for (at, column) in self.lower.chunks_mut(size.max(1)).enumerate() {
            for ((entry, scale), own) in column[at..].iter_mut().zip(&scaling[at..]).zip(&alpha[at..]) {
                *entry = (*entry + alpha[at] * own) * scaling[at] * scale;
            }
            column[at] = 1.0 + raise;
        }
        let par = if size >= THREADED_ROWS && rayon::current_num_threads() > 1 { Par::rayon(0) } else { Par::Seq };
        let mut workspace = MemBuffer::new(cholesky_in_place_scratch::<f64>(size, par, Default::default()));
        // A pivot that is only round-off belongs to a dependent row, which a large one leaves out.
        let regularization = LltRegularization {
            dynamic_regularization_delta: 1.0,
            dynamic_regularization_epsilon: LEAST_PIVOT * raise,
        };
        let lower = MatMut::from_column_major_slice_mut(&mut self.lower, size, size);
        if cholesky_in_place(lower, regularization, par, MemStack::new(&mut workspace), Default::default()).is_err() {
            self.block.clear();
        }
    }

    pub fn solve(&self, right: &[f64], out: &mut [f64]) {
        out.iter_mut().zip(right).zip(&self.scaling).for_each(|((out, right), scale)| *out = right * scale * scale);
        let mut values: Vec<f64> = self.block.iter().map(|&row| right[row] * self.scaling[row]).collect();
        let columns = || self.lower.chunks(self.size().max(1)).take(self.size()).enumerate();
        for (at, column) in columns() {
            values[at] /= column[at];
            let value = values[at];
            add_scaled(&mut values[at + 1..], -value, &column[at + 1..]);
        }
        for (at, column) in columns().rev() {
            values[at] = (values[at] - dot(&values[at + 1..], &column[at + 1..])) / column[at];
        }
        self.block.iter().zip(values).for_each(|(&row, value)| out[row] = value * self.scaling[row]);
    }
}
