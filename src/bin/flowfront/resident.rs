//! The peak resident memory of one part of a run.
//!
//! The system's own peak only ever rises, so it cannot tell two solves in one process apart. Sampling can.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use crate::allocator;

/// A process can touch only a few megabytes of new pages in this time.
const PERIOD: Duration = Duration::from_millis(2);

static PEAK: AtomicUsize = AtomicUsize::new(0);

/// Runs `work`, and starts [`peak`] anew for it.
pub fn measure<T>(work: impl FnOnce() -> T) -> T {
    allocator::release_free_memory();
    PEAK.store(0, Relaxed);
    sample();
    let (running, ended) = mpsc::channel::<()>();
    thread::scope(|scope| {
        let sampling = thread::Builder::new().spawn_scoped(scope, move || {
            while ended.recv_timeout(PERIOD) == Err(RecvTimeoutError::Timeout) {
                sample();
            }
        });
        if sampling.is_err() {
            log::warn!("memory is measured only before and after each run");
        }
        let result = work();
        sample();
        drop(running);
        result
    })
}

/// The most bytes that the whole process has held during the last [`measure`]. 0 where the system does not tell.
pub fn peak() -> usize {
    PEAK.load(Relaxed)
}

fn sample() {
    PEAK.fetch_max(memory_stats::memory_stats().map_or(0, |memory| memory.physical_mem), Relaxed);
}
