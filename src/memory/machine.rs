//! The memory that the machine, and the container around the process, can still give.

use std::fs;
use std::path::Path;

use sysinfo::{MemoryRefreshKind, RefreshKind, System};

/// The number after a name at the start of a line.
fn entry(text: &str, name: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(name)?.split_whitespace().next()?.parse().ok())
}

/// What `ulimit -v` has set. Only Linux enforces it.
pub fn address_space_limit() -> Option<u64> {
    entry(&fs::read_to_string("/proc/self/limits").ok()?, "Max address space")
}

/// The bytes that a process with so many resident can add, with a margin in which to stop.
pub(super) fn room(resident: u64) -> u64 {
    let system =
        System::new_with_specifics(RefreshKind::nothing().with_memory(MemoryRefreshKind::everything()));
    let Some(system) = system.ok().filter(|system| system.total_memory() > 0) else { return u64::MAX };
    let (total, swap) = (system.total_memory(), system.free_swap());
    // Other systems compress pages and enlarge their swap, so what they call available is far too little.
    let free =
        if cfg!(target_os = "linux") { system.available_memory() } else { total.saturating_sub(resident) };
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    less_margin(free + swap, total).min(room_in_groups(Path::new("/sys/fs/cgroup"), &groups, swap))
}

fn less_margin(room: u64, total: u64) -> u64 {
    room.saturating_sub((total / 32).clamp(16 << 20, 256 << 20))
}

/// The least room in the control groups of a process and in those above them, of either version.
fn room_in_groups(root: &Path, groups: &str, swap: u64) -> u64 {
    let rooms = groups.lines().filter_map(|line| {
        let (controllers, path) = line.split_once(':')?.1.split_once(":/")?;
        let (root, [limit, usage, prefix]) = match controllers {
            "" => (root.to_owned(), ["memory.max", "memory.current", ""]),
            "memory" => (root.join("memory"), ["memory.limit_in_bytes", "memory.usage_in_bytes", "total_"]),
            _ => return None,
        };
        // A container has its own group mounted as the root, where the longer paths are missing.
        let room_in = |group: &Path| {
            let read = |name: &str| fs::read_to_string(root.join(group).join(name)).ok();
            let number = |name| entry(&read(name)?, "");
            let (limit, usage, stat) = (number(limit)?, number(usage)?, read("memory.stat")?);
            let reclaimable = ["active_file ", "inactive_file ", "slab_reclaimable "];
            let cache: u64 =
                reclaimable.iter().filter_map(|name| entry(&stat, &format!("{prefix}{name}"))).sum();
            let own_swap = number("memory.swap.max").zip(number("memory.swap.current"));
            let swap = own_swap.map_or(swap, |(limit, usage)| swap.min(limit.saturating_sub(usage)));
            Some(less_margin(limit.saturating_sub(usage.saturating_sub(cache)).saturating_add(swap), limit))
        };
        Path::new(path).ancestors().filter_map(room_in).min()
    });
    rooms.min().unwrap_or(u64::MAX)
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case("0::/job/step", 0, 1024 - 400 + 100 - 32)]
    #[case("0::/job/step", 500, 1024 - 400 + 100 + 50 - 32)]
    #[case("5:cpu:/\n4:memory:/docker/1\n0::/", 0, 512 - 200 + 30 - 16)]
    #[case("0::/other", 0, u64::MAX >> 20)]
    fn a_group_has_room_for_what_is_free_or_cached(
        #[case] groups: &str,
        #[case] swap: u64,
        #[case] room: u64,
    ) {
        let root = tempfile::tempdir().unwrap();
        let files = [
            ("job/step/memory.max", "max", 0),
            ("job/memory.max", "", 1024),
            ("job/memory.current", "", 400),
            ("job/memory.stat", "anon 1\ninactive_file ", 100),
            ("job/memory.swap.max", "", 50),
            ("job/memory.swap.current", "", 0),
            ("memory/memory.limit_in_bytes", "", 512),
            ("memory/memory.usage_in_bytes", "", 200),
            ("memory/memory.stat", "active_file 1\ntotal_active_file ", 30_u64),
        ];
        for (name, text, megabytes) in files {
            let path = root.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, format!("{text}{}\n", megabytes << 20)).unwrap();
        }
        assert_eq!(room_in_groups(root.path(), groups, swap << 20) >> 20, room);
    }
}
