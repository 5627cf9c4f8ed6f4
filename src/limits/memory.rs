//! What the operating system says about memory.

pub use system::{free_memory, peak_memory, resident_memory};

#[cfg(target_os = "linux")]
mod system {
    use std::fs::read_to_string;
    use std::path::Path;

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
        let groups = read_to_string("/proc/self/cgroup").unwrap_or_else(|_| "0::/".into());
        // These count stacks and the spare half of a vector too.
        let reserved = ["Max data size", "Max address space"].map(|key| number_after("/proc/self/limits", key));
        let reserved = reserved.into_iter().flatten().map(|bytes| bytes.saturating_sub(2 * STACK_BYTES).max(bytes / 8));
        let contained = group_limit(&groups, Path::new("/sys/fs/cgroup"));
        physical.into_iter().chain(contained).chain(reserved.map(|bytes| bytes / 8 * 5)).min()
    }

    /// The tightest limit of the control groups in `groups` and of all above them. A container may show only some.
    fn group_limit(groups: &str, mount: &Path) -> Option<usize> {
        let limit = |line: &str| {
            let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
            let (root, file) = match controllers {
                "" => (mount.to_owned(), "memory.max"),
                _ if controllers.split(',').any(|name| name == "memory") => {
                    (mount.join("memory"), "memory.limit_in_bytes")
                }
                _ => return None,
            };
            let ancestors = Path::new(group.trim_start_matches('/')).ancestors();
            ancestors.filter_map(|group| number_after(root.join(group).join(file), "")).min()
        };
        groups.lines().filter_map(limit).min()
    }

    #[test]
    fn the_tightest_control_group_counts_in_both_versions() {
        let mount = tempfile::tempdir().unwrap();
        for (file, text) in [
            ("ci/memory.max", "2000\n"),
            ("ci/job/memory.max", "max\n"),
            ("ci/job/step/memory.max", "3000\n"),
            ("memory/memory.limit_in_bytes", "5000\n"),
            ("memory/batch/memory.limit_in_bytes", "4000\n"),
        ] {
            let path = mount.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        let limit = |groups| group_limit(groups, mount.path());
        assert_eq!(limit("0::/ci/job/step"), Some(2000));
        assert_eq!(limit("5:cpu:/ci\n4:blkio,memory:/batch\n0::/"), Some(4000));
        assert_eq!(limit("4:memory:/docker/hidden"), Some(5000));
        assert_eq!(limit("0::/elsewhere"), None);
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
