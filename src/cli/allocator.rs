//! When the allocator gives free memory back to the system.
//!
//! Left to itself, mimalloc gives back all that a cycle has freed in one go, in the middle of an
//! allocation. Beside 8 million live pairs that stops the program for 30 ms, where the collector's
//! own pauses are 1 ms. So it is told to wait until the REPL is idle. Its crate has no safe call for
//! either, which is why this is the one place outside `heap::raw` with `unsafe` code.
#![allow(unsafe_code)]

use std::ffi::c_long;

use libmimalloc_sys::{mi_collect, mi_option_set, mi_option_t};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// `mi_option_purge_delay` of `mimalloc.h`, for which the bindings have no name.
const PURGE_DELAY: mi_option_t = 15;
/// Over three weeks. With no delay at all set, free memory could not be given back later.
const LONGEST_DELAY_MS: c_long = i32::MAX as c_long;

/// Must be called before a second thread starts.
pub fn keep_free_memory() {
    // SAFETY: it stores a number in a table, whose bounds it checks, and no other thread runs yet.
    unsafe { mi_option_set(PURGE_DELAY, LONGEST_DELAY_MS) }
}

pub fn release_free_memory() {
    // SAFETY: it has no preconditions, and touches only memory that is free.
    unsafe { mi_collect(true) }
}
