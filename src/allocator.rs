//! An allocator for programs that must not abort when memory runs out. The library itself never installs one.

use std::alloc::{GlobalAlloc, Layout, System};

/// The system's allocator, which hands the size of each request that fails to a function, in place of aborting at once.
///
/// That may end the process, wait and return `true` for another try, or return `false` to let the request fail.
pub struct Guarded(extern "C" fn(usize) -> bool);

impl Guarded {
    /// The function is `extern "C"` so that it cannot unwind, which an allocator must not.
    pub const fn new(on_failure: extern "C" fn(usize) -> bool) -> Self {
        Self(on_failure)
    }

    #[inline(always)]
    fn tried(&self, size: usize, attempt: impl Fn() -> *mut u8) -> *mut u8 {
        loop {
            let block = attempt();
            if !block.is_null() || !(self.0)(size) {
                return block;
            }
        }
    }
}

// SAFETY: each method passes its arguments to `System` and returns what that does. An attempt that fails changes nothing,
// so it may be repeated, and nothing here unwinds.
unsafe impl GlobalAlloc for Guarded {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those that `System` asks for.
        self.tried(layout.size(), || unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as in `alloc`.
        self.tried(layout.size(), || unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as in `alloc`, and the block came from `System`.
        self.tried(size, || unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as in `realloc`.
        unsafe { System.dealloc(block, layout) }
    }
}
