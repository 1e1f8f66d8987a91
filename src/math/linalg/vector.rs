//! Dense vector kernels, compiled for several instruction sets and chosen at run time.
//!
//! Sums run in a fixed number of lanes and over fixed pieces, so they give the same bits on every
//! processor and at every thread count.

use multiversion::multiversion;

use super::parallel;

/// Two AVX2 registers: enough independent sums to hide the latency of an addition.
const LANES: usize = 8;

/// Entries handed to a thread at a time; below this, waking a thread costs more than it saves.
pub const PIECE: usize = 1 << 13;

/// Folds `term(a_i, b_i)` with `join`, lane by lane.
#[inline(always)]
pub fn fold<A: Copy, B: Copy>(
    a: &[A],
    b: &[B],
    start: f64,
    term: impl Fn(A, B) -> f64,
    join: impl Fn(f64, f64) -> f64,
) -> f64 {
    let ((a_full, a_rest), (b_full, b_rest)) = (a.as_chunks::<LANES>(), b[..a.len()].as_chunks::<LANES>());
    let mut lanes = [start; LANES];
    for (a, b) in a_full.iter().zip(b_full) {
        for lane in 0..LANES {
            lanes[lane] = join(lanes[lane], term(a[lane], b[lane]));
        }
    }
    let rest = a_rest.iter().zip(b_rest).map(|(&a, &b)| term(a, b));
    lanes.into_iter().chain(rest).fold(start, join)
}

/// The larger of two numbers, in the form that compiles to one vector instruction.
#[inline(always)]
pub fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// The smaller of two numbers, in the form that compiles to one vector instruction.
#[inline(always)]
pub fn smaller(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[multiversion(targets("x86_64+avx2"))]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    fold(a, b, 0.0, |a, b| a * b, |sum, term| sum + term)
}

/// `y += factor · x`
#[multiversion(targets("x86_64+avx2"))]
pub fn add_scaled(y: &mut [f64], factor: f64, x: &[f64]) {
    y.iter_mut().zip(x).for_each(|(y, x)| *y += factor * x);
}

/// `y = x + factor · y`
#[multiversion(targets("x86_64+avx2"))]
pub fn scale_and_add(y: &mut [f64], factor: f64, x: &[f64]) {
    y.iter_mut().zip(x).for_each(|(y, x)| *y = x + factor * *y);
}

#[multiversion(targets("x86_64+avx2"))]
pub fn largest_magnitude(a: &[f64]) -> f64 {
    fold(a, a, 0.0, |a, _| a.abs(), larger)
}

pub fn par_dot(a: &[f64], b: &[f64]) -> f64 {
    parallel::map(a.chunks(PIECE).zip(b.chunks(PIECE)), |(a, b)| dot(a, b)).into_iter().sum()
}

#[multiversion(targets("x86_64+avx2"))]
fn largest_ratio(a: &[f64], b: &[f64]) -> f64 {
    fold(b, a, 0.0, |b, a| a.abs() / b, larger)
}

/// The largest `|a_i| / b_i`, over the length of `b`.
pub fn par_largest_ratio(a: &[f64], b: &[f64]) -> f64 {
    parallel::map(a.chunks(PIECE).zip(b.chunks(PIECE)), |(a, b)| largest_ratio(a, b)).into_iter().fold(0.0, larger)
}

pub fn par_add_scaled(y: &mut [f64], factor: f64, x: &[f64]) {
    parallel::each(y.chunks_mut(PIECE).zip(x.chunks(PIECE)), |(y, x)| add_scaled(y, factor, x));
}

pub fn par_clear(y: &mut [f64]) {
    parallel::each(y.chunks_mut(PIECE), |y| y.fill(0.0));
}

pub fn par_copy(y: &mut [f64], x: &[f64]) {
    parallel::each(y.chunks_mut(PIECE).zip(x.chunks(PIECE)), |(y, x)| y.copy_from_slice(x));
}

/// `out_i = value(items_i)`
pub fn par_fill<T: Copy + Sync, U: Send>(out: &mut [U], items: &[T], value: impl Fn(T) -> U + Sync) {
    parallel::each(out.chunks_mut(PIECE).zip(items.chunks(PIECE)), |(out, items)| {
        out.iter_mut().zip(items).for_each(|(out, &item)| *out = value(item));
    });
}

/// `out_i = values[index_i]`
pub fn par_gather(out: &mut [f64], values: &[f64], index: &[u32]) {
    parallel::each(out.chunks_mut(PIECE).zip(index.chunks(PIECE)), |(out, index)| gather(out, values, index));
}

#[inline(never)]
pub fn gather(out: &mut [f64], values: &[f64], index: &[u32]) {
    out.iter_mut().zip(index).for_each(|(out, &index)| *out = values[index as usize]);
}

/// Adds up the short vectors that parallel parts return, in their order.
pub fn sum_of_parts(parts: Vec<Vec<f64>>) -> Vec<f64> {
    let add = |mut sum: Vec<f64>, part: Vec<f64>| {
        add_scaled(&mut sum, 1.0, &part);
        sum
    };
    parts.into_iter().reduce(add).unwrap_or_default()
}
