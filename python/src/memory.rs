//! Running out of memory without ending the user's session.
//!
//! Rust aborts where an allocation fails. So a call on a Python thread first asks for the room that it needs, and a run
//! estimates its own. Should a worker's allocation fail all the same, the worker waits, and the caller gets an exception.

use std::cell::{Cell, OnceCell};
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use flowfront::system;
use pyo3::prelude::*;

use crate::convert::raised;

/// Between tries of an allocation. Once it succeeds, the worker finds its run interrupted, and frees all that it holds.
const PAUSE: Duration = Duration::from_millis(200);

#[global_allocator]
static ALLOCATOR: system::Guarded = system::Guarded::new(wait);

thread_local! {
    static SHORTAGE: OnceCell<Shortage> = const { OnceCell::new() };
    /// Only a worker may, and not while it holds the interpreter lock, which the caller needs.
    static MAY_WAIT: Cell<bool> = const { Cell::new(false) };
}

/// The size of an allocation that one of a run's workers waits for.
#[derive(Clone, Default)]
pub struct Shortage(Arc<AtomicUsize>);

impl Shortage {
    /// Makes this thread one of those workers.
    pub fn watch_this_thread(&self) {
        SHORTAGE.with(|own| _ = own.set(self.clone()));
        MAY_WAIT.set(true);
    }

    pub fn bytes(&self) -> Option<u64> {
        Some(self.0.load(Relaxed) as u64).filter(|&bytes| bytes > 0)
    }
}

extern "C" fn wait(size: usize) -> bool {
    let tell = |own: &OnceCell<Shortage>| own.get().map(|shortage| shortage.0.store(size, Relaxed));
    let is_heard = MAY_WAIT.get() && SHORTAGE.try_with(tell) == Ok(Some(()));
    if is_heard {
        std::thread::sleep(PAUSE);
    }
    is_heard
}

/// A logger that takes the interpreter lock, and so must not wait for memory.
pub struct Hasty(pub pyo3_log::Logger);

impl log::Log for Hasty {
    fn enabled(&self, metadata: &log::Metadata<'_>) -> bool {
        self.0.enabled(metadata)
    }

    fn log(&self, record: &log::Record<'_>) {
        let before = MAY_WAIT.replace(false);
        self.0.log(record);
        MAY_WAIT.set(before);
    }

    fn flush(&self) {}
}

/// Raises `MemoryLimitError` unless the process can take so many more bytes.
#[pyfunction]
pub fn require(bytes: u64) -> PyResult<()> {
    // The allocator takes up to a mebibyte at a time from the system.
    system::require(bytes.saturating_add(1 << 20)).map_err(raised)
}

/// Output of a size that is not known beforehand. Without room for more, writing fails.
#[derive(Default)]
pub struct Output(pub Vec<u8>);

impl io::Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.try_reserve(bytes.len())?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
