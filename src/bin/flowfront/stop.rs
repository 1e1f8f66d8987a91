//! Whether the run should stop, and how long it has been silent since.

use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use flowfront::StopReason;

pub static INTERRUPTED: AtomicBool = AtomicBool::new(false);
static DEADLINE: Mutex<Option<Instant>> = Mutex::new(None);
/// The network's size, which says how long its best plan may take to be put together after a stop.
pub static ARCS: AtomicUsize = AtomicUsize::new(0);
/// The points of a front, which say the same.
pub static POINTS: AtomicUsize = AtomicUsize::new(0);
pub static SILENT_TICKS: AtomicU32 = AtomicU32::new(0);

/// Says that results are on their way out, which a stop must not cut short.
pub fn still_writing() {
    SILENT_TICKS.store(0, Relaxed);
}

pub fn set_deadline(deadline: Instant) {
    *DEADLINE.lock().unwrap_or_else(PoisonError::into_inner) = Some(deadline);
    SILENT_TICKS.store(0, Relaxed);
}

/// Why the run should stop, if it should.
pub fn due() -> Option<StopReason> {
    if INTERRUPTED.load(Relaxed) {
        Some(StopReason::Interrupt)
    } else {
        DEADLINE
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .filter(|&deadline| Instant::now() >= deadline)
            .map(|_| StopReason::Time)
    }
}
