//! Parallel loops over a few large pieces of work.
//!
//! All of them enter `rayon` through one function that is not generic. Its machinery is then compiled once, and not once
//! for each loop, which would be a fifth of the crate's code.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

/// `work` of each item, in the items' order. Each item should take microseconds at least.
pub fn map<I: Send, R: Send>(items: impl IntoIterator<Item = I>, work: impl Fn(I) -> R + Sync) -> Vec<R> {
    let mut slots = Vec::new();
    for item in items {
        slots.push(Mutex::new((Some(item), None)));
    }
    run(slots.len(), &|index| {
        let mut slot = slots[index].lock().unwrap_or_else(PoisonError::into_inner);
        slot.1 = slot.0.take().map(&work);
    });
    let mut results = Vec::with_capacity(slots.len());
    for slot in &mut slots {
        results
            .push(slot.get_mut().unwrap_or_else(PoisonError::into_inner).1.take().expect("each item is worked once"));
    }
    results
}

pub fn each<I: Send>(items: impl IntoIterator<Item = I>, work: impl Fn(I) + Sync) {
    map(items, work);
}

fn run(count: usize, work: &(dyn Fn(usize) + Sync)) {
    /// A few items may each be long, so up to this many a thread are handed out singly.
    const BATCHES_PER_THREAD: usize = 4;
    let most_in_turn = (count / (BATCHES_PER_THREAD * rayon::current_num_threads())).max(1);
    (0..count).into_par_iter().with_max_len(most_in_turn).for_each(work);
}
