//! Products with the node-arc incidence matrix `A` (+1 at the tail), straight from the edge list.
//!
//! The arcs are cut into equal parts, one a thread. A part adds into node sums of its own, which
//! are then joined in a fixed order, so results repeat exactly at the same thread count.

use std::ops::Range;

use super::parallel;
use super::vector::add_scaled;

/// Arcs handled at a time, so that a pass's temporaries stay in the first-level cache.
pub const CHUNK: usize = 256;

/// Nodes whose sums are cleared and joined together.
const PAGE: usize = 1 << 12;

/// A part with fewer arcs than this takes less time than waking a thread.
const MIN_PART_ARCS: usize = 1 << 13;

/// The edge list and its division among threads.
pub struct Incidence<'a> {
    pub nodes: usize,
    pub tail: &'a [u32],
    pub head: &'a [u32],
    part_len: usize,
    /// For each part, whether it touches each page of nodes.
    touches: Vec<Vec<bool>>,
}

/// The private node sums of every part but the first. Pages never touched take no memory.
pub struct Sums(Vec<Vec<f64>>);

impl<'a> Incidence<'a> {
    pub fn new(nodes: usize, tail: &'a [u32], head: &'a [u32]) -> Self {
        let mut parts = rayon::current_num_threads().min(tail.len() / MIN_PART_ARCS).max(1);
        loop {
            let part_len = tail.len().div_ceil(parts).next_multiple_of(CHUNK).max(CHUNK);
            let pages_of = |(tail, head): (&[u32], &[u32])| {
                let mut touched = vec![false; nodes.div_ceil(PAGE)];
                tail.iter().chain(head).for_each(|&node| touched[node as usize / PAGE] = true);
                touched
            };
            let touches: Vec<_> = parallel::map(tail.chunks(part_len).zip(head.chunks(part_len)), pages_of);
            // Where every part touches every node, more parts only move the work into the join.
            let joined = touches.iter().flatten().filter(|&&touched| touched).count() * PAGE;
            if parts <= 2 || joined <= 2 * nodes + tail.len() {
                return Self { nodes, tail, head, part_len, touches };
            }
            parts = parts.div_ceil(2);
        }
    }

    pub fn arcs(&self) -> usize {
        self.tail.len()
    }

    /// The arcs in every part but the last; a multiple of [`CHUNK`].
    pub fn part_len(&self) -> usize {
        self.part_len
    }

    /// The arcs of each part.
    pub fn parts(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let (arcs, len) = (self.arcs(), self.part_len);
        (0..self.touches.len()).map(move |part| part * len..arcs.min((part + 1) * len))
    }

    /// Room to accumulate up to `rows` node vectors in one pass.
    pub fn sums(&self, rows: usize) -> Sums {
        Sums(self.touches.iter().skip(1).map(|_| vec![0.0; rows * self.nodes]).collect())
    }

    /// Runs `pass` on each part with its item; whatever it adds to its node sums is added to `out`,
    /// which holds one or more node vectors.
    pub fn accumulate<I: Send, R: Send>(
        &self,
        sums: &mut Sums,
        out: &mut [f64],
        items: impl Iterator<Item = I>,
        pass: impl Fn(Range<usize>, I, &mut [f64]) -> R + Sync,
    ) -> Vec<R> {
        let targets = std::iter::once(&mut *out).chain(sums.0.iter_mut().map(|sum| &mut sum[..]));
        let results = parallel::map(self.parts().zip(items).zip(targets), |((arcs, item), sum)| pass(arcs, item, sum));
        self.join(sums, out);
        results
    }

    /// Adds the pages that the later parts touched to `out`, and clears them.
    fn join(&self, sums: &mut Sums, out: &mut [f64]) {
        const PAGES: usize = 4;
        for (sum, touches) in sums.0.iter_mut().zip(self.touches.iter().skip(1)) {
            for (out, sum) in out.chunks_mut(self.nodes).zip(sum.chunks_mut(self.nodes)) {
                let runs = out.chunks_mut(PAGES * PAGE).zip(sum.chunks_mut(PAGES * PAGE)).zip(touches.chunks(PAGES));
                parallel::each(runs.filter(|(_, touches)| touches.contains(&true)), |((out, sum), touches)| {
                    for ((out, sum), _) in
                        out.chunks_mut(PAGE).zip(sum.chunks_mut(PAGE)).zip(touches).filter(|page| *page.1)
                    {
                        add_scaled(out, 1.0, sum);
                        sum.fill(0.0);
                    }
                });
            }
        }
    }

    /// `out += factor · Aᵀ potential` on the arcs from `first` on.
    #[inline(never)]
    pub fn add_differences(&self, first: usize, factor: f64, potential: &[f64], out: &mut [f64]) {
        for ((out, &tail), &head) in out.iter_mut().zip(&self.tail[first..]).zip(&self.head[first..]) {
            *out += factor * (potential[tail as usize] - potential[head as usize]);
        }
    }

    /// `sum −= A flow` for the arcs from `first` on.
    #[inline(never)]
    pub fn subtract_outflow(&self, first: usize, flow: &[f64], sum: &mut [f64]) {
        for ((&flow, &tail), &head) in flow.iter().zip(&self.tail[first..]).zip(&self.head[first..]) {
            sum[tail as usize] -= flow;
            sum[head as usize] += flow;
        }
    }

    /// `out += A Θ Aᵀ potential`, in one pass over (tail, head, θ).
    pub fn add_laplacian(&self, sums: &mut Sums, theta: &[f32], potential: &[f64], out: &mut [f64]) {
        self.accumulate(sums, out, theta.chunks(self.part_len), |arcs, theta, sum| {
            add_flows(&self.tail[arcs.clone()], &self.head[arcs], theta, potential, sum);
        });
    }
}

#[inline(never)]
fn add_flows(tail: &[u32], head: &[u32], theta: &[f32], potential: &[f64], sum: &mut [f64]) {
    let sum = &mut sum[..potential.len()];
    for ((&tail, &head), &theta) in tail.iter().zip(head).zip(theta) {
        let flow = f64::from(theta) * (potential[tail as usize] - potential[head as usize]);
        sum[tail as usize] += flow;
        sum[head as usize] -= flow;
    }
}

/// Cuts a part's arcs into chunks, each as its range within the part and its first arc.
pub fn chunks(arcs: &Range<usize>) -> impl Iterator<Item = (Range<usize>, usize)> + use<> {
    let (first, len) = (arcs.start, arcs.len());
    (0..len).step_by(CHUNK).map(move |start| (start..len.min(start + CHUNK), first + start))
}
