//! What the operating system says about memory.

pub use system::{free_memory, peak_memory, resident_memory};

#[cfg(target_os = "linux")]
mod system {
    use std::fs::read_to_string;
    use std::path::Path;

    use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

    use crate::limits::STACK_BYTES;

    fn number_after(path: impl AsRef<Path>, key: &str) -> Option<usize> {
        let text = read_to_string(path).ok()?;
        text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
    }

    /// The most bytes that this process has held.
    pub fn peak_memory() -> Option<usize> {
        number_after("/proc/self/status", "VmHWM:").map(|kibibytes| kibibytes << 10)
    }

    /// The bytes that this process holds.
    pub fn resident_memory() -> Option<usize> {
        number_after("/proc/self/status", "VmRSS:").map(|kibibytes| kibibytes << 10)
    }

    /// The bytes that this process could get.
    pub fn free_memory() -> Option<usize> {
        let physical = number_after("/proc/meminfo", "MemAvailable:").map(|kibibytes| kibibytes.saturating_mul(1024));
        // These count stacks and the spare half of a vector too.
        let reserved = ["Max data size", "Max address space"].map(|key| number_after("/proc/self/limits", key));
        let reserved = reserved.into_iter().flatten().map(|bytes| bytes.saturating_sub(2 * STACK_BYTES).max(bytes / 8));
        let groups = read_to_string("/proc/self/cgroup").unwrap_or_else(|_| "0::/".into());
        let contained = room_in_group().into_iter().chain(room_in_ancestors(&groups, Path::new("/sys/fs/cgroup")));
        // What its group uses includes this process.
        let contained = contained.map(|room| room.saturating_add(resident_memory().unwrap_or(0)));
        physical.into_iter().chain(contained).chain(reserved.map(|bytes| bytes / 8 * 5)).min()
    }

    /// What the hard limit of its control group leaves. Cached files do not count as used, since they make way.
    fn room_in_group() -> Option<usize> {
        let (mut system, own) = (System::new().ok()?, sysinfo::get_current_pid().ok()?);
        let wanted = ProcessRefreshKind::nothing().without_tasks();
        system.refresh_processes_specifics(ProcessesToUpdate::Some(&[own]), false, wanted);
        let limits = system.process(own)?.cgroup_limits().or_else(|| system.cgroup_limits())?;
        limits.total_memory.saturating_sub(limits.rss).try_into().ok()
    }

    /// `sysinfo` reads neither `memory.high`, beyond which a process all but stops, nor what the groups above use.
    fn room_in_ancestors(groups: &str, mount: &Path) -> Option<usize> {
        let room = |line: &str| {
            let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
            let (root, limits, used) = match controllers {
                "" => (mount.to_owned(), &["memory.high", "memory.max"][..], ["anon ", "shmem "]),
                _ if controllers.split(',').any(|name| name == "memory") => {
                    (mount.join("memory"), &["memory.limit_in_bytes"][..], ["total_rss ", "total_shmem "])
                }
                _ => return None,
            };
            let room = |group: &Path| {
                let limit = limits.iter().filter_map(|file| number_after(root.join(group).join(file), "")).min()?;
                let used = used.iter().filter_map(|key| number_after(root.join(group).join("memory.stat"), key));
                Some(limit.saturating_sub(used.sum()))
            };
            Path::new(group.trim_start_matches('/')).ancestors().filter_map(room).min()
        };
        groups.lines().filter_map(room).min()
    }

    #[test]
    fn the_control_group_with_the_least_room_counts_in_both_versions() {
        let mount = tempfile::tempdir().unwrap();
        for (file, text) in [
            ("ci/memory.max", "4000\n"),
            ("ci/memory.stat", "anon 1500\nfile 2400\nshmem 500\nanon_thp 7\n"),
            ("ci/job/memory.max", "max\n"),
            ("ci/job/step/memory.max", "3000\n"),
            ("ci/slow/memory.max", "max\n"),
            ("ci/slow/memory.high", "1000\n"),
            ("ci/slow/memory.stat", "anon 100\n"),
            ("memory/memory.limit_in_bytes", "5000\n"),
            ("memory/batch/memory.limit_in_bytes", "4000\n"),
            ("memory/batch/memory.stat", "rss 1\ntotal_cache 2000\ntotal_rss 1000\n"),
        ] {
            let path = mount.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        let room = |groups| room_in_ancestors(groups, mount.path());
        assert_eq!(room("0::/ci/job/step"), Some(2000));
        assert_eq!(room("0::/ci/slow"), Some(900));
        assert_eq!(room("5:cpu:/ci\n4:blkio,memory:/batch\n0::/"), Some(3000));
        assert_eq!(room("4:memory:/docker/hidden"), Some(5000));
        assert_eq!(room("0::/elsewhere"), None);
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

    pub fn peak_memory() -> Option<usize> {
        None
    }

    pub fn resident_memory() -> Option<usize> {
        let (mut system, own) = (System::new().ok()?, sysinfo::get_current_pid().ok()?);
        let wanted = ProcessRefreshKind::nothing().with_memory();
        system.refresh_processes_specifics(ProcessesToUpdate::Some(&[own]), false, wanted);
        system.process(own)?.memory().try_into().ok()
    }

    pub fn free_memory() -> Option<usize> {
        let mut system = System::new().ok()?;
        system.refresh_memory();
        // These systems page out or compress what other programs hold, so little may be free on a large machine.
        let bytes = system.available_memory().max(system.total_memory() / 4);
        bytes.try_into().ok().filter(|&bytes| bytes > 0)
    }
}
