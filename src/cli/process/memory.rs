//! How much memory the system lets this process have, and the heap limit that follows from that.
//!
//! If a process takes more, the system kills it, or refuses some small allocation, which makes Rust
//! abort. So the heap limit is set low enough for a runaway program to meet it first.

use std::fs;
use std::path::Path;
use std::sync::OnceLock;

use sysinfo::{Pid, ProcessRefreshKind, ProcessesToUpdate, System};

const MEGABYTE: u64 = 1 << 20;
/// The heap limit on a machine that has plenty of memory.
const USUAL_LIMIT: u64 = 4 << 30;
/// How much of what the process may have goes to the heap.
const USUAL_PERCENT: u64 = 60;
/// Room for the program's code, its threads' stacks and the allocator's tables.
const FIXED_BYTES: u64 = 32 * MEGABYTE;
/// The allocator maps up to 4 MB for each size of block, however few it hands out. That matters only in a
/// small address space, of which the heap gets this much of what is left after the greater fixed room.
const CRAMPED_FIXED_BYTES: u64 = 56 * MEGABYTE;
const CRAMPED_PERCENT: u64 = 75;
/// Machine code takes about 30 MB of address space for its thread, its region and its work.
const LEAST_SPACE_FOR_MACHINE_CODE: u64 = 200 * MEGABYTE;
/// Systems differ in the number that stands for no limit, but none has a lower one.
const UNLIMITED: u64 = i64::MAX as u64;
const LEAST_LIMIT: u64 = 2 * MEGABYTE;

/// Explains the heap limit, if the system has lowered it.
static EXPLANATION: OnceLock<String> = OnceLock::new();

/// Chooses the heap limit, given what `--max-heap` has asked for, if anything.
pub fn heap_limit(asked: Option<usize>) -> usize {
    let (limit, ceiling) = Allowance::of_process().limit(asked.map(|bytes| bytes as u64));
    if let Some(ceiling) = ceiling {
        let [limit, ceiling] = [limit, ceiling].map(|bytes| bytes / MEGABYTE);
        EXPLANATION.get_or_init(|| {
            format!("the limit is {limit}M, as this process may have only {ceiling}M of memory")
        });
    }
    limit as usize
}

/// Whether machine code would leave a full heap enough of the address space.
pub fn has_room_for_machine_code() -> bool {
    !has_limit_below(LEAST_SPACE_FOR_MACHINE_CODE)
}

/// Whether `ulimit -v` or `ulimit -d` allows fewer than `bytes`.
pub fn has_limit_below(bytes: u64) -> bool {
    soft_limits()
        .into_iter()
        .flatten()
        .any(|limit| limit < bytes)
}

/// Runs `work` on a stack that cannot fail to grow. The main thread's is mapped only as it is used, and in
/// a limited address space the allocator may have taken all that was left.
pub fn on_sure_stack<T>(work: impl FnOnce() -> T) -> T {
    const STACK_BYTES: usize = 4 << 20;
    // stacker panics if its mapping is refused, so a larger one is tried first.
    let has_room = || region::alloc(2 * STACK_BYTES, region::Protection::READ_WRITE).is_ok();
    match has_limit_below(UNLIMITED) && has_room() {
        true => stacker::grow(STACK_BYTES, work),
        false => work(),
    }
}

/// Says why the heap limit is lower than the usual one or the one asked for, if it is.
pub fn explanation() -> Option<&'static str> {
    EXPLANATION.get().map(String::as_str)
}

/// The system's bounds on the process, in bytes. One that is absent or unknown is `u64::MAX`.
struct Allowance {
    /// The lower of the limits that `ulimit -v` and `ulimit -d` set.
    address_space: u64,
    physical: u64,
    swap: u64,
    /// The lowest limit of the control groups that hold the process. The machine's swap adds nothing to it.
    group: u64,
}

impl Allowance {
    fn of_process() -> Self {
        let own = Pid::from_u32(std::process::id());
        let system = System::new().ok().map(|mut system| {
            let nothing = ProcessRefreshKind::nothing().without_tasks();
            system.refresh_processes_specifics(ProcessesToUpdate::Some(&[own]), false, nothing);
            system.refresh_memory();
            system
        });
        let system = system.as_ref();
        let limits = system.and_then(|system| system.process(own)?.cgroup_limits());
        let throttle = throttling_limit(|path| fs::read_to_string(path).ok());
        let lowest =
            |bounds: &[Option<u64>]| bounds.iter().flatten().copied().fold(u64::MAX, u64::min);
        Self {
            address_space: lowest(&soft_limits()),
            // sysinfo gives 0 if it cannot read the size, as when `/proc` is not mounted.
            physical: lowest(&[system.map(System::total_memory).filter(|&bytes| bytes > 0)]),
            swap: system.map_or(0, System::total_swap),
            group: lowest(&[limits.map(|limits| limits.total_memory), throttle]),
        }
    }

    /// Returns the heap limit, and the system's bound if that is what decided it.
    fn limit(&self, asked: Option<u64>) -> (u64, Option<u64>) {
        // The usual share leaves room for the heap to pass its limit by half, as it may during one
        // expansion. A limit that was asked for may take more of the memory, but not more of the
        // address space, which the allocator claims in large pieces.
        let (wanted, memory, percent) = match asked {
            None => (USUAL_LIMIT, self.physical, USUAL_PERCENT),
            Some(bytes) => (bytes, self.physical.saturating_add(self.swap), 80),
        };
        let share = |ceiling: u64, fixed: u64, percent: u64| {
            let bytes = ceiling.saturating_sub(fixed) / 100 * percent;
            (bytes.max(LEAST_LIMIT), ceiling)
        };
        let (possible, ceiling) = share(memory.min(self.group), FIXED_BYTES, percent)
            .min(share(self.address_space, FIXED_BYTES, USUAL_PERCENT))
            .min(share(
                self.address_space,
                CRAMPED_FIXED_BYTES,
                CRAMPED_PERCENT,
            ));
        (wanted.min(possible), (possible < wanted).then_some(ceiling))
    }
}

/// The limits that `ulimit -v` and `ulimit -d` have set.
fn soft_limits() -> [Option<u64>; 2] {
    #[cfg(unix)]
    {
        use nix::sys::resource::{Resource, getrlimit};
        [Resource::RLIMIT_AS, Resource::RLIMIT_DATA]
            .map(|resource| Some(getrlimit(resource).ok()?.0 as _))
    }
    #[cfg(not(unix))]
    [None; 2]
}

/// The lowest `memory.high` of the control groups that hold this process. Linux slows a process to a
/// crawl above it, but sysinfo does not report it. `read` gives the text of one of the kernel's files.
fn throttling_limit(read: impl Fn(&Path) -> Option<String>) -> Option<u64> {
    let memberships = read("/proc/self/cgroup".as_ref())?;
    let group = memberships
        .lines()
        .find_map(|line| line.strip_prefix("0::/"))?;
    let limits = Path::new(group).ancestors().filter_map(|group| {
        let path = Path::new("/sys/fs/cgroup").join(group).join("memory.high");
        read(&path)?.trim().parse().ok()
    });
    limits.min()
}

#[cfg(test)]
mod tests {
    use super::{Allowance, MEGABYTE, throttling_limit};

    const UNKNOWN: u64 = u64::MAX;

    /// The limit and the bound that decided it, on a machine with 8 GB of swap. Sizes are in megabytes.
    fn limit(bounds: [u64; 3], asked: Option<u64>) -> (u64, Option<u64>) {
        let [physical, group, address_space] = bounds.map(|size| size.saturating_mul(MEGABYTE));
        let swap = 8192 * MEGABYTE;
        let allowance = Allowance {
            address_space,
            physical,
            swap,
            group,
        };
        let (limit, ceiling) = allowance.limit(asked.map(|size| size * MEGABYTE));
        (limit / MEGABYTE, ceiling.map(|bytes| bytes / MEGABYTE))
    }

    #[test]
    fn a_roomy_or_unknown_system_lowers_nothing() {
        assert_eq!(limit([16_384, UNKNOWN, UNKNOWN], None), (4096, None));
        assert_eq!(limit([UNKNOWN; 3], Some(1 << 20)), (1 << 20, None));
    }

    #[test]
    fn the_lowest_bound_lowers_the_default() {
        for bounds in [[1024, 2048, 2048], [2048, 1024, 2048], [2048, 2048, 1024]] {
            assert_eq!(limit(bounds, None), (595, Some(1024)));
        }
    }

    #[test]
    fn a_limit_that_is_asked_for_may_use_swap_unless_the_process_is_confined() {
        let machine = [16_384, UNKNOWN, UNKNOWN];
        assert_eq!(limit(machine, Some(18_000)), (18_000, None));
        assert_eq!(limit(machine, Some(100_000)), (19_635, Some(24_576)));
        assert_eq!(
            limit([16_384, 1024, UNKNOWN], Some(2000)),
            (793, Some(1024))
        );
        assert_eq!(
            limit([16_384, UNKNOWN, 1024], Some(2000)),
            (595, Some(1024))
        );
    }

    #[test]
    fn the_lowest_throttle_of_the_enclosing_groups_counts() {
        let limit = throttling_limit(|path| {
            let text = match path.to_str()? {
                "/proc/self/cgroup" => "4:cpu:/other\n0::/outer/inner\n",
                "/sys/fs/cgroup/outer/inner/memory.high" => "max\n",
                "/sys/fs/cgroup/outer/memory.high" => "500\n",
                "/sys/fs/cgroup/memory.high" => "900\n",
                _ => return None,
            };
            Some(text.into())
        });
        assert_eq!(limit, Some(500));
    }
}
