//! The memory that the machine, and the container around the process, can still give.

use std::fs;
use std::path::{Path, PathBuf};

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
        let (root, room_in): (_, fn(&Group, u64) -> _) = match controllers {
            "" => (root.to_owned(), Group::room_in_version_2),
            _ if controllers.split(',').any(|name| name == "memory") => {
                (root.join(controllers), Group::room_in_version_1)
            }
            _ => return None,
        };
        // A container has its own group mounted as the root, where the longer paths are missing.
        Path::new(path).ancestors().filter_map(|group| room_in(&Group::at(root.join(group))?, swap)).min()
    });
    rooms.min().unwrap_or(u64::MAX)
}

/// A control group that accounts for memory.
struct Group {
    folder: PathBuf,
    stat: String,
}

impl Group {
    fn at(folder: PathBuf) -> Option<Self> {
        Some(Self { stat: fs::read_to_string(folder.join("memory.stat")).ok()?, folder })
    }

    fn number(&self, name: &str) -> Option<u64> {
        entry(&fs::read_to_string(self.folder.join(format!("memory.{name}"))).ok()?, "")
    }

    /// The room under a limit. Cached files give way, and `memory.stat` names them with this `prefix`.
    fn room_under(&self, limit: u64, usage: &str, prefix: &str) -> Option<u64> {
        let reclaimable = ["active_file ", "inactive_file ", "slab_reclaimable "];
        let cache = reclaimable.iter().filter_map(|name| entry(&self.stat, &format!("{prefix}{name}"))).sum();
        Some(limit.saturating_sub(self.number(usage)?.saturating_sub(cache)))
    }

    /// Version 1 has one limit on memory, and another on memory and swap together.
    fn room_in_version_1(&self, swap: u64) -> Option<u64> {
        // `memory.stat` also has the limits of the groups above, which a container cannot see.
        let limit = |own, inherited| self.number(own).into_iter().chain(entry(&self.stat, inherited)).min();
        let memory = limit("limit_in_bytes", "hierarchical_memory_limit ")?;
        let swap = if self.number("swappiness") == Some(0) { 0 } else { swap };
        let room = self.room_under(memory, "usage_in_bytes", "total_")?.saturating_add(swap);
        let together = limit("memsw.limit_in_bytes", "hierarchical_memsw_limit ")
            .and_then(|limit| self.room_under(limit, "memsw.usage_in_bytes", "total_"));
        Some(less_margin(together.map_or(room, |together| together.min(room)), memory))
    }

    /// Version 2 has one limit on memory, and another on swap.
    fn room_in_version_2(&self, swap: u64) -> Option<u64> {
        let memory = self.number("max")?;
        let own_swap = self.number("swap.max").zip(self.number("swap.current"));
        let swap = own_swap.map_or(swap, |(limit, usage)| swap.min(limit.saturating_sub(usage)));
        Some(less_margin(self.room_under(memory, "current", "")?.saturating_add(swap), memory))
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case("0::/job/step", 0, 1024 - 400 + 100 - 32)]
    #[case("0::/job/step", 500, 1024 - 400 + 100 + 50 - 32)]
    #[case("5:cpu:/\n4:memory:/docker/1\n0::/", 0, 512 - 200 + 30 - 16)]
    #[case::memory_and_swap("4:memory:/", 1000, 600 - 250 + 30 - 16)]
    #[case::little_swap("4:memory:/", 10, 512 - 200 + 30 + 10 - 16)]
    #[case::no_swapping("4:cpu,memory:/", 1000, 256 - 100 - 16)]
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
            ("memory/memory.memsw.limit_in_bytes", "", 600),
            ("memory/memory.memsw.usage_in_bytes", "", 250),
            ("cpu,memory/memory.limit_in_bytes", "", 512),
            ("cpu,memory/memory.usage_in_bytes", "", 100),
            ("cpu,memory/memory.swappiness", "", 0),
            ("cpu,memory/memory.stat", "hierarchical_memory_limit ", 256),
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
