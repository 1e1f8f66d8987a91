//! Settings of glibc's allocator, and the end of a run that it fails. Elsewhere these do nothing.

use flowfront::Network;

#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[global_allocator]
static ALLOCATOR: flowfront::system::Guarded = flowfront::system::Guarded::new(give_up);

/// Ends a run that needs more than was estimated, with a message and an exit code in place of an abort.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
extern "C" fn give_up(_size: usize) -> bool {
    use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

    const MESSAGE: &str = "error: this needs more memory than the system allows the process; raise its limit \
                           (ulimit -v, ulimit -d), or give a lower --memory-limit for leaner methods\n";
    static SAID: AtomicBool = AtomicBool::new(false);
    if SAID.swap(true, SeqCst) {
        // The thread that failed first is about to end the process.
        std::thread::sleep(std::time::Duration::from_secs(1));
    } else {
        // SAFETY: the pointer and the length are those of a constant. Another thread may hold the lock of `stderr`.
        unsafe { libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len()) };
        crate::output::discard_unfinished();
    }
    // SAFETY: the call takes no pointer. Unlike `process::exit`, it runs nothing that could allocate or wait for a lock.
    unsafe { libc::_exit(crate::failure::Exit::Usage as i32) }
}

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

/// For one solve of a large single flow, has each block that is larger than a few numbers a node go back to the system as it
/// is freed.
///
/// glibc soon keeps such blocks in its heap, where the next stage finds holes of the wrong sizes. That adds a sixth to the
/// peak of `grid` at 10⁶ arcs. The nodes' vectors stay there: each iteration makes them anew, and fresh pages for them would
/// add a tenth to the time.
pub fn suit(network: &Network) {
    const MIN_ARCS: usize = 1 << 18;
    if network.arc_count() < MIN_ARCS || !network.products().is_empty() {
        return;
    }
    // The largest block that stays, and the free memory that does. glibc refuses a first threshold above 32 MiB.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    for (option, bytes) in [
        (libc::M_MMAP_THRESHOLD, (13 * network.node_count()).clamp(1 << 19, 32 << 20)),
        (libc::M_TRIM_THRESHOLD, (64 * network.node_count()).clamp(1 << 21, 1 << 30)),
    ] {
        // SAFETY: the call takes no pointer, and takes the allocator's own lock.
        unsafe { libc::mallopt(option, bytes as i32) };
    }
    release_free_memory();
}

/// Gives freed memory back to the system, so that it does not count as resident in the next measurement.
pub fn release_free_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: the call takes no pointer, touches only blocks that are free, and takes the allocator's own lock.
    unsafe {
        libc::malloc_trim(0);
    }
}
