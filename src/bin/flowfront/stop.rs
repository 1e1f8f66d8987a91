//! Whether the run should stop, and how long it has been silent since.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::time::Instant;

use flowfront::StopReason;

pub static INTERRUPTED: AtomicBool = AtomicBool::new(false);
pub static DEADLINE: OnceLock<Instant> = OnceLock::new();
pub static SILENT_TICKS: AtomicU32 = AtomicU32::new(0);

/// Says that results are on their way out, which a stop must not cut short.
pub fn still_writing() {
    SILENT_TICKS.store(0, Relaxed);
}

/// Why the run should stop, if it should.
pub fn due() -> Option<StopReason> {
    if INTERRUPTED.load(Relaxed) {
        Some(StopReason::Interrupt)
    } else {
        DEADLINE.get().filter(|&&deadline| Instant::now() >= deadline).map(|_| StopReason::Time)
    }
}
