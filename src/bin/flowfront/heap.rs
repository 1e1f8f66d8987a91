//! Peak memory of one solve. The operating system's figure only ever rises, so it cannot tell two solves in one
//! process apart; counting allocations can.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;
static HELD: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

/// Smaller blocks are left out: they add up to little, and counting them would make threads wait for each other.
const SMALLEST_COUNTED: usize = 256;

fn count(block: *mut u8, freed: usize, taken: usize) -> *mut u8 {
    if !block.is_null() && freed >= SMALLEST_COUNTED {
        HELD.fetch_sub(freed, Relaxed);
    }
    if !block.is_null() && taken >= SMALLEST_COUNTED {
        PEAK.fetch_max(HELD.fetch_add(taken, Relaxed) + taken, Relaxed);
    }
    block
}

// SAFETY: every call goes to the system allocator with its arguments unchanged, and its result comes back unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller upholds the same contract.
        count(unsafe { System.alloc(layout) }, 0, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller upholds the same contract.
        count(unsafe { System.alloc_zeroed(layout) }, 0, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller upholds the same contract.
        count(unsafe { System.realloc(block, layout, size) }, layout.size(), size)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller upholds the same contract.
        unsafe { System.dealloc(count(block, layout.size(), 0), layout) }
    }
}

/// Runs `work`, and gives the most bytes that the whole process had allocated meanwhile.
pub fn peak_during<T>(work: impl FnOnce() -> T) -> (T, usize) {
    PEAK.store(HELD.load(Relaxed), Relaxed);
    let result = work();
    (result, PEAK.load(Relaxed))
}
