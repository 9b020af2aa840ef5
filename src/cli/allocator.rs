//! The command's allocator: mimalloc, set up for short pauses.
//!
//! Left to itself, mimalloc gives back all that a cycle has freed in one go, in the middle of an
//! allocation. Beside 8 million live pairs that stops the program for 30 ms, where the collector's
//! own pauses are 1 ms. So it is told to wait until the REPL is idle. Its crate has no safe call for
//! that, which is why this is the one place outside the library with `unsafe` code.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout};
use std::ffi::c_long;

use libmimalloc_sys::{MI_SMALL_SIZE_MAX, mi_collect, mi_malloc_small, mi_option_set, mi_option_t};
use mimalloc::MiMalloc;

/// Sends small requests straight to mimalloc's quickest path. `MiMalloc` sends every request through
/// the path for unusual alignments.
struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

// SAFETY: every block comes from mimalloc, which frees and resizes its blocks alike however they
// were made, and aligns each to at least a word.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if layout.size() <= MI_SMALL_SIZE_MAX && layout.align() <= align_of::<usize>() {
            // SAFETY: the size has just been checked.
            unsafe { mi_malloc_small(layout.size()).cast() }
        } else {
            // SAFETY: the caller keeps the same contract.
            unsafe { MiMalloc.alloc(layout) }
        }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        unsafe { MiMalloc.alloc_zeroed(layout) }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the same contract.
        unsafe { MiMalloc.dealloc(block, layout) }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        unsafe { MiMalloc.realloc(block, layout, size) }
    }
}

/// `mi_option_purge_delay` of `mimalloc.h`, for which the bindings have no name.
const PURGE_DELAY: mi_option_t = 15;
/// Over three weeks. With no delay at all set, free memory could not be given back later.
const LONGEST_DELAY_MS: c_long = i32::MAX as c_long;

/// Keeps the allocator and the kernel from stalling the program. It must be called before a second
/// thread starts.
pub fn avoid_stalls() {
    // SAFETY: it stores a number in a table, whose bounds it checks, and no other thread runs yet.
    unsafe { mi_option_set(PURGE_DELAY, LONGEST_DELAY_MS) }
    // The first touch of a huge page can stall a virtual machine for 25 ms. A kernel that refuses
    // this call has no such pages.
    #[cfg(target_os = "linux")]
    nix::sys::prctl::set_thp_disable(true).ok();
}

pub fn release_free_memory() {
    // SAFETY: it has no preconditions, and touches only memory that is free.
    unsafe { mi_collect(true) }
}
