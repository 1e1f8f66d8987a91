//! The memory and the threads that this process can still have, where the system says so.

use std::fs::read_to_string;
use std::hint::black_box;
use std::path::Path;
use std::sync::{OnceLock, RwLock, mpsc};
use std::{env, thread};

use crate::error::Error;

/// Room for a thread's stack and its first allocations. A thread that cannot finish starting aborts the process.
const THREAD_ROOM: u64 = 4 << 20;
/// Threads beyond the first may take one part in this many of the room.
const THREADS_SHARE: u64 = 8;

/// A limit on the process, and what is left of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Memory {
    pub limit: u64,
    pub room: u64,
}

/// Whichever leaves the least room, of the machine's memory, the limits of the process's control group, and its limits on
/// address space and data. `None` on systems other than Linux.
pub(crate) fn memory() -> Option<Memory> {
    static RESIDENT: OnceLock<Option<u64>> = OnceLock::new();
    tightest(*RESIDENT.get_or_init(|| resident_limit(read)), read)
}

/// The bytes that the process can still take.
pub fn room() -> Option<u64> {
    memory().map(|memory| memory.room)
}

/// Fails unless the process can take so many more bytes.
pub fn require(bytes: u64) -> Result<(), Error> {
    match memory() {
        Some(Memory { limit, room }) if bytes > room => Err(Error::Memory { needed: limit - room + bytes, limit }),
        _ => Ok(()),
    }
}

/// As many of the `wanted` threads as leave most of the room to the work. 0 is one a core.
///
/// Only a limit on address space or data counts a thread's stack, and the 64 MiB that glibc may set aside for it. What
/// that comes to depends on the allocator, so threads are started on trial. The pool then reuses what they took.
pub fn threads(wanted: usize) -> Result<usize, Error> {
    if mapping_limits(read).next().is_none() {
        return Ok(wanted);
    }
    require(THREAD_ROOM)?;
    let by_default = || {
        let named = env::var("RAYON_NUM_THREADS").ok().and_then(|count| count.parse().ok()).filter(|&count| count > 0);
        named.unwrap_or_else(|| thread::available_parallelism().map_or(1, usize::from))
    };
    let wanted = if wanted == 0 { by_default() } else { wanted };
    let kept = room().map_or(0, |room| room - room / THREADS_SHARE).max(THREAD_ROOM);
    let (gate, (started, starts)) = (RwLock::new(()), mpsc::channel());
    let count = thread::scope(|scope| {
        let _closed = gate.write();
        let trial = || {
            _ = started.send(black_box(Box::new(0u8)));
            drop(gate.read());
        };
        let fits = |_: &usize| {
            thread::Builder::new().spawn_scoped(scope, trial).is_ok() && starts.recv().is_ok() && room() >= Some(kept)
        };
        (0..wanted).take_while(fits).count().max(1)
    });
    if count < wanted {
        log::warn!("the limit on this process's memory leaves room for {count} of {wanted} threads");
    }
    Ok(count)
}

fn read(path: &Path) -> Option<String> {
    read_to_string(path).ok()
}

fn number_after(text: &str, label: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

/// The limits that `ulimit -v` and `ulimit -d` set, each with the line of the process's status that counts against it.
fn mapping_limits(read: impl Fn(&Path) -> Option<String>) -> impl Iterator<Item = (u64, &'static str)> {
    let limits = read(Path::new("/proc/self/limits")).unwrap_or_default();
    [("Max address space", "VmSize:"), ("Max data size", "VmData:")]
        .into_iter()
        .filter_map(move |(limit, usage)| Some((number_after(&limits, limit)?, usage)))
}

fn tightest(resident_limit: Option<u64>, read: impl Fn(&Path) -> Option<String>) -> Option<Memory> {
    let status = read(Path::new("/proc/self/status")).unwrap_or_default();
    let left = |limit: u64, usage| limit.saturating_sub(number_after(&status, usage).unwrap_or(0) << 10);
    // The unused end of a vector is mapped too, and no estimate counts it.
    let mapped = mapping_limits(&read).map(|(limit, usage)| Memory { limit, room: left(limit, usage) / 8 * 7 });
    let resident = resident_limit.map(|limit| Memory { limit, room: left(limit, "RssAnon:") });
    mapped.chain(resident).min_by_key(|memory| memory.room)
}

/// The least of the machine's memory and the limits of the process's control group.
fn resident_limit(read: impl Fn(&Path) -> Option<String>) -> Option<u64> {
    let sizes = read(Path::new("/proc/meminfo")).unwrap_or_default();
    let machine =
        number_after(&sizes, "MemTotal:").map(|main| (main + number_after(&sizes, "SwapTotal:").unwrap_or(0)) << 10);
    let groups = read(Path::new("/proc/self/cgroup")).unwrap_or_default();
    let of_groups = groups.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (root, file) = match controllers {
            "" => ("/sys/fs/cgroup", "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => {
                ("/sys/fs/cgroup/memory", "memory.limit_in_bytes")
            }
            _ => return None,
        };
        let limit = |group: &Path| read(&Path::new(root).join(group).join(file))?.trim().parse::<u64>().ok();
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(limit).min()
    });
    of_groups.chain(machine).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The limit and the room.
    fn found(files: &[(&str, &str)]) -> Option<(u64, u64)> {
        let machine = [("/proc/meminfo", "MemTotal: 900 kB\nSwapTotal: 100 kB\n")];
        let read = |path: &Path| {
            files.iter().chain(&machine).find(|file| Path::new(file.0) == path).map(|file| file.1.to_owned())
        };
        tightest(resident_limit(read), read).map(|memory| (memory.limit, memory.room))
    }

    #[test]
    fn the_least_limit_counts() {
        assert_eq!(tightest(resident_limit(|_| None), |_| None), None);
        assert_eq!(
            found(&[("/proc/self/limits", "Max address space   unlimited   unlimited   bytes\n")]),
            Some((1_024_000, 1_024_000))
        );
        let nested = [
            ("/proc/self/cgroup", "0::/a/b\n"),
            ("/sys/fs/cgroup/a/b/memory.max", "max\n"),
            ("/sys/fs/cgroup/a/memory.max", "5000\n"),
        ];
        assert_eq!(found(&nested), Some((5000, 5000)));
        let older = [
            ("/proc/self/cgroup", "5:cpu:/x\n4:memory:/x\n"),
            ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "6000\n"),
        ];
        assert_eq!(found(&older), Some((6000, 6000)));
    }

    #[test]
    fn what_the_process_holds_is_no_room() {
        let status = ("/proc/self/status", "VmSize: 3 kB\nRssAnon: 1 kB\nVmData: 2 kB\n");
        let under = |limits| found(&[status, ("/proc/self/limits", limits)]);
        assert_eq!(under(""), Some((1_024_000, 1_022_976)));
        assert_eq!(under("Max address space  11072  unlimited  bytes\n"), Some((11072, 7000)));
        assert_eq!(under("Max data size  2848  9999  bytes\nMax address space  11072\n"), Some((2848, 700)));
        assert_eq!(under("Max data size  100  100  bytes\n"), Some((100, 0)));
    }
}
