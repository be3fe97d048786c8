//! The memory that the process may use, and the last resort for keeping to it.
//!
//! A thread cannot be killed, but it can be kept from growing. The allocator here is the system's,
//! except that it puts a worker to sleep for good once the main thread has given up on it, or when
//! the system refuses it memory. The main thread can then still report what is known.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::time::Duration;
use std::{fs, thread};

use super::platform;

const MOST_BY_DEFAULT: u64 = 8 << 30;
/// Blocks of this size get huge pages.
const HUGE: usize = 4 << 20;
/// How long a thread that was refused memory waits to be frozen, before it aborts the process.
const PATIENCE: Duration = Duration::from_secs(2);

/// How often workers have been frozen.
static FREEZES: AtomicU32 = AtomicU32::new(0);
static REFUSED: AtomicBool = AtomicBool::new(false);

thread_local! {
    /// The number of freezes that do not concern this thread.
    static SPARED: Cell<u32> = const { Cell::new(0) };
}

/// Half of the memory that the machine and the control group offer, and at most 8 GiB. Growing
/// lists reserve addresses that they do not use yet, so it is a third of a limit on addresses.
pub fn default_limit() -> u64 {
    let halves = [platform::physical_memory(), control_group_limit()].map(|it| Some(it? / 2));
    let third = platform::address_space_limit().map(|limit| limit / 3);
    halves.into_iter().chain([third]).flatten().fold(MOST_BY_DEFAULT, u64::min)
}

/// The least limit of this process's control group and those above it.
fn control_group_limit() -> Option<u64> {
    let groups = fs::read_to_string("/proc/self/cgroup").ok()?;
    let limit = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (root, file) = match controllers {
            "" => ("/sys/fs/cgroup", "memory.max"),
            "memory" => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes"),
            _ => return None,
        };
        let read = |group: &Path| fs::read_to_string(Path::new(root).join(group).join(file)).ok();
        let groups = Path::new(group.trim_start_matches('/')).ancestors();
        groups.filter_map(|group| read(group)?.trim().parse::<u64>().ok()).min()
    };
    groups.lines().filter_map(limit).min()
}

/// Stops every thread but the main one at its next allocation.
pub fn freeze_workers() {
    FREEZES.fetch_add(1, Relaxed);
}

/// Exempts this thread from the freezes so far.
pub fn spare() {
    SPARED.set(FREEZES.load(Relaxed));
}

/// Exempts this thread from all freezes.
pub fn spare_for_good() {
    SPARED.set(u32::MAX);
}

/// Whether the system has refused a worker memory.
pub fn was_refused() -> bool {
    REFUSED.load(Relaxed)
}

/// The global allocator of whatever runs the command.
pub struct Allocator;

#[inline]
fn granted(memory: *mut u8, size: usize) -> *mut u8 {
    if size >= HUGE && !memory.is_null() {
        platform::advise_huge_pages(memory, size);
    }
    if memory.is_null() || FREEZES.load(Relaxed) > 0 {
        hold(memory.is_null());
    }
    memory
}

#[cold]
fn hold(refused: bool) {
    if refused && SPARED.get() != u32::MAX {
        REFUSED.store(true, Relaxed);
        thread::sleep(PATIENCE);
    }
    while SPARED.get() < FREEZES.load(Relaxed) {
        thread::sleep(PATIENCE);
    }
}

// SAFETY: every call goes to the system's allocator unchanged, and its result comes back unchanged
// or not at all. Holding a thread neither allocates nor unwinds.
#[allow(unsafe_code)]
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    #[inline]
    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        granted(unsafe { System.realloc(memory, layout, size) }, size)
    }

    #[inline]
    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        unsafe { System.dealloc(memory, layout) }
    }
}
