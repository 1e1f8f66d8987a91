//! The memory that this process can have, where the system says so.

use std::fs::read_to_string;
use std::path::Path;
use std::sync::OnceLock;

/// The least of the machine's memory, the limits of the process's control group, and what its address space has room for.
/// `None` on systems other than Linux.
pub(crate) fn memory() -> Option<u64> {
    static LIMIT: OnceLock<Option<u64>> = OnceLock::new();
    *LIMIT.get_or_init(|| least_limit(|path| read_to_string(path).ok()))
}

fn least_limit(read: impl Fn(&Path) -> Option<String>) -> Option<u64> {
    let number_after = |file: &str, label: &str| -> Option<u64> {
        read(Path::new(file))?
            .lines()
            .find_map(|line| line.strip_prefix(label))?
            .split_whitespace()
            .next()?
            .parse()
            .ok()
    };
    let kibibytes = |file, label| number_after(file, label).map(|amount| amount << 10);
    let machine = kibibytes("/proc/meminfo", "MemTotal:")
        .map(|main| main + kibibytes("/proc/meminfo", "SwapTotal:").unwrap_or(0));

    // Libraries and stacks take addresses without being resident, and so does the unused end of a vector.
    let [mapped, resident] = ["VmSize:", "VmRSS:"].map(|label| kibibytes("/proc/self/status", label).unwrap_or(0));
    let addresses = number_after("/proc/self/limits", "Max address space");
    let addresses = addresses.map(|limit| limit.saturating_sub(mapped.saturating_sub(resident)) / 8 * 7);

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
    of_groups.chain(machine).chain(addresses).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limit(files: &[(&str, &str)]) -> Option<u64> {
        let machine = [("/proc/meminfo", "MemTotal: 900 kB\nSwapTotal: 100 kB\n")];
        least_limit(|path| {
            files.iter().chain(&machine).find(|file| Path::new(file.0) == path).map(|file| file.1.into())
        })
    }

    #[test]
    fn the_least_limit_counts() {
        assert_eq!(least_limit(|_| None), None);
        assert_eq!(
            limit(&[("/proc/self/limits", "Max address space   unlimited   unlimited   bytes\n")]),
            Some(1_024_000)
        );
        let addresses = [
            ("/proc/self/limits", "Max address space  9024  unlimited  bytes\n"),
            ("/proc/self/status", "VmSize: 3 kB\nVmRSS: 2 kB\n"),
        ];
        assert_eq!(limit(&addresses), Some(7000));
        let nested = [
            ("/proc/self/cgroup", "0::/a/b\n"),
            ("/sys/fs/cgroup/a/b/memory.max", "max\n"),
            ("/sys/fs/cgroup/a/memory.max", "5000\n"),
        ];
        assert_eq!(limit(&nested), Some(5000));
        let older = [
            ("/proc/self/cgroup", "5:cpu:/x\n4:memory:/x\n"),
            ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "6000\n"),
        ];
        assert_eq!(limit(&older), Some(6000));
    }
}
