//! How much memory a run may take unless it is told.

use std::sync::LazyLock;
use sysinfo::{MemoryRefreshKind, ProcessRefreshKind, ProcessesToUpdate, System};

/// Three quarters of the memory of the machine, or of the control group if that has less, in bytes.
/// The rest is for other processes, for what is allocated between two looks, and for the report.
pub fn default_memory_limit() -> Option<u64> {
    static CAPACITY: LazyLock<Option<u64>> = LazyLock::new(capacity);
    CAPACITY.map(|bytes| bytes / 4 * 3)
}

fn capacity() -> Option<u64> {
    let mut system = System::new().ok()?;
    system.refresh_memory_specifics(MemoryRefreshKind::nothing().with_ram());
    let own_group = sysinfo::get_current_pid().ok().and_then(|own| {
        let wanted = ProcessRefreshKind::nothing().without_tasks();
        system.refresh_processes_specifics(ProcessesToUpdate::Some(&[own]), false, wanted);
        system.process(own)?.cgroup_limits()
    });
    let group = own_group.or_else(|| system.cgroup_limits()).map(|limits| limits.total_memory);
    group.into_iter().chain([system.total_memory()]).filter(|&bytes| bytes > 0).min()
}
