//! The allocator of the command and of the Python package. It is no part of the library.
//!
//! The stages free and take many large arrays, whose pages mimalloc keeps for reuse. Where the system refuses more, the
//! run gets an error in place of an abort.

#![expect(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr::null_mut;
use std::sync::{Mutex, PoisonError};

use libmimalloc_sys::{mi_collect, mi_option_set_default, mi_option_t};
use mimalloc::MiMalloc;
use overlace::flat::memory::{self, failures};

/// Options for which the bindings have no names.
const PURGE_DELAY: mi_option_t = 15;
const ARENA_RESERVE: mi_option_t = 23;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

/// Address space that is held back: for a run to reach its next check in, and for the next run if it does not.
static RESERVES: Mutex<[Option<Reserve>; 2]> = Mutex::new([None, None]);

/// With `keeps_pages`, freed pages go back to the system after a second, not after 10 ms. They need not be cleared again
/// for the next stage, which saves about a tenth of the time on the benchmark's maps.
pub fn set_up(keeps_pages: bool) {
    // SAFETY: each of these is a plain number, which is set before the threads of a run start.
    unsafe {
        if keeps_pages {
            mi_option_set_default(PURGE_DELAY, 1000);
        }
        // An arena takes a gigabyte of addresses at once, and never gives them back.
        if memory::address_space_limit().is_some() {
            mi_option_set_default(ARENA_RESERVE, 0);
            // Nor need the C library's allocator, which does little here, take 64 MB for each thread.
            #[cfg(all(target_os = "linux", target_env = "gnu"))]
            {
                unsafe extern "C" {
                    fn mallopt(option: i32, value: i32) -> i32;
                }
                const M_ARENA_MAX: i32 = -8;
                mallopt(M_ARENA_MAX, 1);
            }
        }
    }
    // SAFETY: any thread may collect at any time.
    memory::RELEASE_FREED.get_or_init(|| || unsafe { mi_collect(true) });
}

struct Reserve(*mut u8, Layout);

// SAFETY: nothing reads or writes the block.
unsafe impl Send for Reserve {}

impl Drop for Reserve {
    fn drop(&mut self) {
        // SAFETY: `hold_reserves` took the block from the same allocator, with this layout.
        unsafe { System.dealloc(self.0, self.1) }
    }
}

/// Holds back so many bytes twice, or none. A program that ends with its first failure has no need to.
#[allow(dead_code)]
pub fn hold_reserves(bytes: usize) {
    let take = || {
        let layout = Layout::array::<u8>(bytes).ok().filter(|_| bytes > 0)?;
        // SAFETY: the size is not zero.
        let block = unsafe { System.alloc(layout) };
        (!block.is_null()).then(|| Reserve(block, layout))
    };
    *RESERVES.lock().unwrap_or_else(PoisonError::into_inner) = [take(), take()];
}

fn release_reserve(place: usize) {
    RESERVES.lock().unwrap_or_else(PoisonError::into_inner)[place] = None;
}

struct Allocator;

#[inline]
fn insist(allocate: impl Fn() -> *mut u8) -> *mut u8 {
    let block = allocate();
    if block.is_null() { after_failure(&allocate) } else { block }
}

#[cold]
fn after_failure(allocate: &dyn Fn() -> *mut u8) -> *mut u8 {
    let is_watched = failures::note();
    release_reserve(0);
    let block = allocate();
    if !block.is_null() {
        return block;
    }
    release_reserve(1);
    if is_watched { failures::wait_for_good() } else { null_mut() }
}

// SAFETY: every call is passed on as it came, and only repeated after it has failed and changed nothing.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        insist(move || unsafe { MiMalloc.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        insist(move || unsafe { MiMalloc.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        insist(move || unsafe { MiMalloc.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { MiMalloc.dealloc(block, layout) }
    }
}
