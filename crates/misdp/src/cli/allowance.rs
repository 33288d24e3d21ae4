//! The memory that Linux allows this process: the machine's, its control groups' and its address space.

use std::fs;
use std::path::{Path, PathBuf};

/// The files in which a control group of version 2, and then of version 1, keeps its limits.
const LIMIT_FILES: [&str; 3] = ["memory.max", "memory.high", "memory.limit_in_bytes"];
/// Each limit of `ulimit`, with the field of the process's status that counts against it.
const RESOURCE_LIMITS: [(&str, &str); 2] = [("Max address space", "VmSize:"), ("Max data size", "VmData:")];
/// The share of free address space that can be filled. Growing vectors and threads reserve more than they touch.
const USABLE_ADDRESSES: f64 = 0.6;

/// The least of all limits in bytes, on the system whose files are below `root`.
pub(super) fn least(root: &Path) -> Option<usize> {
    let machine = bytes_in(&read(root, "proc/meminfo"), "MemTotal:");
    machine.into_iter().chain(group_limits(root)).chain(resource_limits(root)).min()
}

/// A field such as `VmRSS:  1234 kB`.
pub(super) fn bytes_in(text: &str, field: &str) -> Option<usize> {
    Some(number_after(text, field)?.saturating_mul(1024))
}

fn number_after(text: &str, start: &str) -> Option<usize> {
    text.lines().find_map(|line| line.strip_prefix(start))?.split_whitespace().next()?.parse().ok()
}

/// A file that is missing sets no limit.
fn read(folder: &Path, name: &str) -> String {
    fs::read_to_string(folder.join(name)).unwrap_or_default()
}

fn resource_limits(root: &Path) -> Vec<usize> {
    let (limits, status) = (read(root, "proc/self/limits"), read(root, "proc/self/status"));
    let usable = |(limit, used): &(&str, &str)| {
        let free = number_after(&limits, limit)?.saturating_sub(bytes_in(&status, used).unwrap_or(0));
        Some(bytes_in(&status, "VmRSS:").unwrap_or(0) + (USABLE_ADDRESSES * free as f64) as usize)
    };
    RESOURCE_LIMITS.iter().filter_map(usable).collect()
}

/// The limits of the process's own groups and of all above them. Slurm limits a job, and runs its tasks further down.
fn group_limits(root: &Path) -> Vec<usize> {
    let groups = read(root, "proc/self/cgroup");
    let mut limits = Vec::new();
    for mount in read(root, "proc/self/mountinfo").lines().filter_map(Mount::parse) {
        let top = root.join(mount.point.trim_start_matches('/'));
        let own = mount.folder_of(&groups).map_or_else(|| top.clone(), |folder| top.join(folder));
        for folder in own.ancestors().take_while(|folder| folder.starts_with(&top)) {
            limits.extend(LIMIT_FILES.iter().filter_map(|file| read(folder, file).trim().parse::<usize>().ok()));
        }
    }
    limits
}

/// A hierarchy of control groups that may limit memory.
struct Mount<'a> {
    /// The group that is seen at the mount point; in a container it is not the topmost.
    group: &'a str,
    point: &'a str,
    /// How `/proc/self/cgroup` names the hierarchy. Version 2 has no name.
    controller: &'static str,
}

impl<'a> Mount<'a> {
    fn parse(line: &'a str) -> Option<Self> {
        let (place, file_system) = line.split_once(" - ")?;
        let controller = match file_system.split(' ').collect::<Vec<_>>()[..] {
            ["cgroup2", ..] => "",
            ["cgroup", _, options] if options.split(',').any(|option| option == "memory") => "memory",
            _ => return None,
        };
        let [_, _, _, group, point, ..] = place.split(' ').collect::<Vec<_>>()[..] else { return None };
        Some(Self { group, point, controller })
    }

    /// The folder of the process's group below the mount point, given the lines `number:controllers:group`.
    fn folder_of(&self, groups: &str) -> Option<PathBuf> {
        groups.lines().find_map(|line| {
            let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
            if !controllers.split(',').any(|controller| controller == self.controller) {
                return None;
            }
            Path::new(group).strip_prefix(self.group).ok().map(Path::to_path_buf)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The least limit on a machine of 1,024,000 bytes that also has these files.
    fn least_with(files: &[(&str, &str)]) -> Option<usize> {
        let root = tempfile::tempdir().unwrap();
        for (name, text) in [("proc/meminfo", "MemTotal:  1000 kB\n")].iter().chain(files) {
            let path = root.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        least(root.path())
    }

    #[test]
    fn a_job_limits_the_tasks_below_it() {
        let version_2 = [
            ("proc/self/cgroup", "0::/slurm/job_7/step_0/task_0\n"),
            ("proc/self/mountinfo", "30 23 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw\n"),
            ("sys/fs/cgroup/slurm/job_7/step_0/task_0/memory.max", "max\n"),
            ("sys/fs/cgroup/slurm/job_7/memory.max", "5000\n"),
            ("sys/fs/cgroup/slurm/job_8/memory.max", "10\n"),
            ("sys/fs/cgroup/slurm/memory.max", "9000\n"),
        ];
        assert_eq!(least_with(&version_2), Some(5000));
        let version_1 = [
            ("proc/self/cgroup", "5:cpu:/other\n4:blkio,memory:/slurm/job_7/step_0\n0::/\n"),
            ("proc/self/mountinfo", "36 32 0:33 / /cg/memory rw - cgroup cgroup rw,blkio,memory\n"),
            ("cg/memory/slurm/job_7/step_0/memory.limit_in_bytes", "9223372036854771712\n"),
            ("cg/memory/slurm/job_7/memory.limit_in_bytes", "6000\n"),
            ("cg/memory/other/memory.limit_in_bytes", "10\n"),
        ];
        assert_eq!(least_with(&version_1), Some(6000));
    }

    #[test]
    fn a_container_sees_its_own_group_at_the_top() {
        let files = [
            ("proc/self/cgroup", "4:memory:/docker/abc/inner\n"),
            ("proc/self/mountinfo", "36 32 0:33 /docker/abc /cg ro - cgroup cgroup rw,memory\n"),
            ("cg/memory.limit_in_bytes", "8000\n"),
            ("cg/inner/memory.limit_in_bytes", "7000\n"),
        ];
        assert_eq!(least_with(&files), Some(7000));
        assert_eq!(least_with(&files[..3]), Some(8000));
    }

    #[test]
    fn the_address_space_counts_as_far_as_it_is_free() {
        let limits = "Max data size  unlimited  unlimited  bytes\nMax address space  11024  unlimited  bytes\n";
        assert_eq!(least_with(&[("proc/self/limits", limits), ("proc/self/status", "VmSize:  1 kB\n")]), Some(6000));
        assert_eq!(least_with(&[]), Some(1_024_000));
    }
}
