//! Settings of glibc's allocator. Elsewhere these do nothing.

/// Has all threads share one pool of memory.
///
/// glibc gives each thread a pool of its own, and what a phase frees in one cannot serve the next phase in another.
/// Sharing lowers the peak of a default solve of `grid` at 10⁶ arcs by an eighth, in the same time.
pub fn share_one_pool() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: the call takes no pointer, and is made before any other thread starts.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}

/// Gives freed memory back to the system, so that it does not count as resident in the next measurement.
pub fn release_free_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: the call takes no pointer, touches only blocks that are free, and takes the allocator's own lock.
    unsafe {
        libc::malloc_trim(0);
    }
}
