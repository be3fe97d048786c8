//! The calls to the operating system that the standard library lacks.

#![allow(unsafe_code)]

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};

pub use system::{
    address_space_limit, advise_huge_pages, end_with_parent, interrupt, physical_memory,
    tune_allocator,
};

/// The flag that Ctrl-C sets. Until the first call, Ctrl-C ends the process.
pub fn interrupted() -> &'static Arc<AtomicBool> {
    static FLAG: OnceLock<Arc<AtomicBool>> = OnceLock::new();
    FLAG.get_or_init(|| {
        let flag = Arc::default();
        // Without a handler Ctrl-C still ends the process, only with no report.
        let _ = signal_hook::flag::register(signal_hook::consts::SIGINT, Arc::clone(&flag));
        flag
    })
}

#[cfg(unix)]
mod system {
    use std::process::Child;

    /// The limit of `ulimit -v` or `ulimit -d` in bytes, if there is one.
    pub fn address_space_limit() -> Option<u64> {
        let limit = |resource| {
            let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
            // SAFETY: the pointer is to a live `rlimit`, which is all that the call writes.
            unsafe { libc::getrlimit(resource, &mut limit) };
            #[allow(clippy::useless_conversion, reason = "the type differs between systems")]
            u64::try_from(limit.rlim_cur).ok().filter(|_| limit.rlim_cur != libc::RLIM_INFINITY)
        };
        [libc::RLIMIT_AS, libc::RLIMIT_DATA].into_iter().filter_map(limit).min()
    }

    /// The machine's memory in bytes.
    pub fn physical_memory() -> Option<u64> {
        // SAFETY: the call takes and returns plain numbers.
        let ask = |name| u64::try_from(unsafe { libc::sysconf(name) }).ok();
        ask(libc::_SC_PHYS_PAGES)?.checked_mul(ask(libc::_SC_PAGESIZE)?)
    }

    /// Passes Ctrl-C on to a child that has not been waited for.
    pub fn interrupt(child: &mut Child) {
        if let Ok(id) = libc::pid_t::try_from(child.id()) {
            // SAFETY: the call takes plain numbers. The id stays the child's until it is reaped.
            unsafe { libc::kill(id, libc::SIGINT) };
        }
    }

    /// Has this process killed when its parent ends, where the system can do that.
    pub fn end_with_parent() {
        #[cfg(target_os = "linux")]
        // SAFETY: this operation takes a signal's number and touches no memory.
        unsafe {
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL as libc::c_ulong);
        }
    }

    /// Asks for huge pages under a large block. Tables are read at random, and with small pages
    /// most of such a read goes into translating its address.
    #[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
    pub fn advise_huge_pages(block: *mut u8, size: usize) {
        #[cfg(target_os = "linux")]
        // SAFETY: the advice changes no content and no right of access, and fails harmlessly.
        unsafe {
            // The whole mapping gets it: one split in two could no longer grow in place.
            let page = usize::try_from(libc::sysconf(libc::_SC_PAGESIZE)).unwrap_or(1).max(1);
            let before = block.addr() % page;
            libc::madvise(
                block.wrapping_sub(before).cast(),
                before + size + size_of::<usize>(),
                libc::MADV_HUGEPAGE,
            );
        }
    }

    /// glibc gives each thread a heap of its own, which reserves 64 MiB of addresses and then
    /// grows by one system call for each page. Under a limit on addresses all threads share one
    /// heap; otherwise heaps grow in large steps. Call it before any other thread exists.
    pub fn tune_allocator() {
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        // SAFETY: the call takes plain numbers, and no other thread exists yet.
        unsafe {
            match address_space_limit() {
                Some(_) => libc::mallopt(libc::M_ARENA_MAX, 1),
                None => libc::mallopt(libc::M_TOP_PAD, 16 << 20),
            };
        }
    }
}

#[cfg(not(unix))]
mod system {
    pub fn address_space_limit() -> Option<u64> {
        None
    }

    pub fn physical_memory() -> Option<u64> {
        None
    }

    /// The console has sent Ctrl-C to the child already.
    pub fn interrupt(_: &mut std::process::Child) {}

    pub fn end_with_parent() {}

    pub fn advise_huge_pages(_: *mut u8, _: usize) {}

    pub fn tune_allocator() {}
}
