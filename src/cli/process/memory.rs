//! How much memory the system lets this process have, and the heap limit that follows from that.
//!
//! A process that takes more is refused in the middle of some small allocation, or is killed. So the
//! heap limit is set low enough for a runaway program to meet it first. The bounds are read from
//! Linux's files, so on another system the limit is left as it is.

use std::fs;
use std::path::Path;
use std::sync::OnceLock;

const MEGABYTE: u64 = 1 << 20;
/// The heap limit on a machine that has plenty of memory.
const USUAL_LIMIT: u64 = 4 << 30;
/// How much of what the process may have goes to the heap.
const USUAL_PERCENT: u64 = 60;
/// Room for the program's code, its threads' stacks and the allocator's tables.
const FIXED_BYTES: u64 = 32 * MEGABYTE;
const LEAST_LIMIT: u64 = 2 * MEGABYTE;

/// Explains the heap limit, if the system has lowered it.
static EXPLANATION: OnceLock<String> = OnceLock::new();

/// Chooses the heap limit, given what `--max-heap` has asked for, if anything.
pub fn heap_limit(asked: Option<usize>) -> usize {
    let allowance = Allowance::read(|path| fs::read_to_string(path).ok());
    let (limit, ceiling) = allowance.limit(asked.map(|bytes| bytes as u64));
    if let Some(ceiling) = ceiling {
        let [limit, ceiling] = [limit, ceiling].map(|bytes| bytes / MEGABYTE);
        EXPLANATION.get_or_init(|| {
            format!("the limit is {limit}M, as this process may have only {ceiling}M of memory")
        });
    }
    limit as usize
}

/// Says why the heap limit is lower than the usual one or the one asked for, if it is.
pub fn explanation() -> Option<&'static str> {
    EXPLANATION.get().map(String::as_str)
}

/// The system's bounds on the process, in bytes. One that is absent or unknown is `u64::MAX`.
struct Allowance {
    /// The lower of the limits that `ulimit -v` and `ulimit -d` set.
    address_space: u64,
    /// The physical memory, or the limit of the control group if that is lower.
    resident: u64,
    swap: u64,
}

impl Allowance {
    /// `read` gives the text of one of the kernel's files.
    fn read(read: impl Fn(&Path) -> Option<String>) -> Self {
        let [limits, machine] = ["/proc/self/limits", "/proc/meminfo"]
            .map(|path| read(path.as_ref()).unwrap_or_default());
        let kilobytes = |name| number_after(&machine, name)?.checked_mul(1024);
        let lowest =
            |bounds: [Option<u64>; 2]| bounds.into_iter().flatten().min().unwrap_or(u64::MAX);
        Self {
            address_space: lowest(
                ["Max address space", "Max data size"].map(|name| number_after(&limits, name)),
            ),
            resident: lowest([kilobytes("MemTotal:"), control_group_limit(&read)]),
            swap: kilobytes("SwapTotal:").unwrap_or(0),
        }
    }

    /// Returns the heap limit, and the system's bound if that is what decided it.
    fn limit(&self, asked: Option<u64>) -> (u64, Option<u64>) {
        // The usual share leaves room for the heap to pass its limit by half, as it may during one
        // expansion. A limit that was asked for may take more of the memory, but not more of the
        // address space, which the allocator claims in large pieces.
        let (wanted, memory, percent) = match asked {
            None => (USUAL_LIMIT, self.resident, USUAL_PERCENT),
            Some(bytes) => (bytes, self.resident.saturating_add(self.swap), 80),
        };
        let share = |ceiling: u64, percent: u64| {
            let bytes = ceiling.saturating_sub(FIXED_BYTES) / 100 * percent;
            (bytes.max(LEAST_LIMIT), ceiling)
        };
        let (possible, ceiling) =
            share(memory, percent).min(share(self.address_space, USUAL_PERCENT));
        (wanted.min(possible), (possible < wanted).then_some(ceiling))
    }
}

/// The number that follows `name` at the start of a line of `table`.
fn number_after(table: &str, name: &str) -> Option<u64> {
    let rest = table.lines().find_map(|line| line.strip_prefix(name))?;
    rest.split_whitespace().next()?.parse().ok()
}

/// The lowest memory limit of the control groups that hold this process, in either version.
fn control_group_limit(read: impl Fn(&Path) -> Option<String>) -> Option<u64> {
    let memberships = read("/proc/self/cgroup".as_ref())?;
    let limit_of = |membership: &str| {
        let (controllers, group) = membership.split_once(':')?.1.split_once(":/")?;
        let (root, file) = match controllers {
            "" => ("/sys/fs/cgroup", "memory.max"),
            "memory" => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes"),
            _ => return None,
        };
        // A container may see only its own group, as the root, so every ancestor is tried.
        let limits = Path::new(group).ancestors().filter_map(|group| {
            let text = read(&Path::new(root).join(group).join(file))?;
            text.trim().parse::<u64>().ok()
        });
        limits.min()
    };
    memberships.lines().filter_map(limit_of).min()
}

#[cfg(test)]
mod tests {
    use super::{Allowance, MEGABYTE};

    const MEMINFO: (&str, &str) = (
        "/proc/meminfo",
        "MemTotal:       16777216 kB\nMemFree: 1 kB\nSwapTotal:       8388608 kB\n",
    );

    /// The limit and the bound that decided it, on a system that has `files`. Sizes are in megabytes.
    fn limit(files: &[(&str, &str)], asked: Option<u64>) -> (u64, Option<u64>) {
        let allowance = Allowance::read(|path| {
            let (_, text) = files.iter().find(|(name, _)| path == *name)?;
            Some(text.to_string())
        });
        let (limit, ceiling) = allowance.limit(asked.map(|size| size * MEGABYTE));
        (limit / MEGABYTE, ceiling.map(|bytes| bytes / MEGABYTE))
    }

    #[test]
    fn a_roomy_or_unknown_system_lowers_nothing() {
        assert_eq!(limit(&[MEMINFO], None), (4096, None));
        assert_eq!(limit(&[], None), (4096, None));
        assert_eq!(limit(&[], Some(1 << 20)), (1 << 20, None));
    }

    #[test]
    fn physical_memory_lowers_the_default() {
        let small = ("/proc/meminfo", "MemTotal: 1048576 kB\n");
        assert_eq!(limit(&[small], None), (595, Some(1024)));
    }

    #[test]
    fn a_limit_that_is_asked_for_may_use_swap_but_no_more() {
        assert_eq!(limit(&[MEMINFO], Some(18_000)), (18_000, None));
        assert_eq!(limit(&[MEMINFO], Some(100_000)), (19_635, Some(24_576)));
    }

    #[test]
    fn the_soft_limits_of_the_process_count() {
        let table = "Max data size             unlimited            unlimited            bytes\n\
                     Max address space         1073741824           unlimited            bytes\n";
        let files = [MEMINFO, ("/proc/self/limits", table)];
        assert_eq!(limit(&files, None), (595, Some(1024)));
        assert_eq!(limit(&files, Some(2000)), (595, Some(1024)));
    }

    #[test]
    fn the_lowest_enclosing_control_group_counts() {
        let unified = [
            MEMINFO,
            ("/proc/self/cgroup", "0::/outer/inner\n"),
            ("/sys/fs/cgroup/outer/inner/memory.max", "max\n"),
            ("/sys/fs/cgroup/outer/memory.max", "536870912\n"),
            ("/sys/fs/cgroup/memory.max", "1073741824\n"),
        ];
        assert_eq!(limit(&unified, None), (287, Some(512)));
        let container = [
            MEMINFO,
            ("/proc/self/cgroup", "5:cpu:/a\n4:memory:/unseen\n0::/\n"),
            ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "536870912\n"),
        ];
        assert_eq!(limit(&container, None), (287, Some(512)));
    }
}
