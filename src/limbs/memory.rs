//! How much memory the system will give this process.

/// The bytes that the process may still allocate within its address-space limit and the physical
/// memory, if the system tells. It makes system calls, so keep it out of inner loops.
#[cfg(unix)]
pub(crate) fn memory_limit() -> Option<usize> {
    // SAFETY: `sysconf` has no preconditions.
    let configured = |name| usize::try_from(unsafe { libc::sysconf(name) }).ok();
    let page = configured(libc::_SC_PAGESIZE)?;
    // Linux lists the mapped and then the resident pages; elsewhere both count as zero.
    let statm = std::fs::read_to_string("/proc/self/statm").unwrap_or_default();
    let mut used = statm.split(' ').map(|pages| pages.parse().unwrap_or(0) * page);
    let (mapped, resident) = (used.next().unwrap_or(0), used.next().unwrap_or(0));

    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: the pointer is to a live `rlimit`.
    let known = unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut limit) } == 0;
    let address_space = usize::try_from(limit.rlim_cur)
        .ok()
        .filter(|_| known && limit.rlim_cur != libc::RLIM_INFINITY)
        .map(|bytes| bytes.saturating_sub(mapped));
    let physical = configured(libc::_SC_PHYS_PAGES)
        .map(|pages| pages.saturating_mul(page).saturating_sub(resident));
    address_space.into_iter().chain(physical).min()
}

/// This system does not tell.
#[cfg(not(unix))]
pub(crate) fn memory_limit() -> Option<usize> {
    None
}
