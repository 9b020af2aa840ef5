//! The command's allocator: mimalloc, set up for short pauses, with a `pool` of small blocks in front.
//!
//! Left to itself, mimalloc gives back all that a cycle has freed in one go, in the middle of an
//! allocation. Beside 8 million live pairs that stops the program for 30 ms, where the collector's
//! own pauses are 1 ms. So it is told to wait until the REPL is idle.
#![allow(unsafe_code)]

mod pool;

use std::alloc::{GlobalAlloc, Layout};
use std::ffi::c_long;

use libmimalloc_sys::{MI_SMALL_SIZE_MAX, mi_collect, mi_malloc_small, mi_option_set, mi_option_t};
use mimalloc::MiMalloc;

use pool::{Class, POOL, Pool, WORD_BYTES};

struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

// SAFETY: a block's layout alone decides whether it is the pool's or mimalloc's, and the caller
// gives the same layout to free it. Both align every block to at least a word.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if let Some(class) = Class::of(layout) {
            POOL.with(|pool| pool.take(class))
        } else if layout.size() <= MI_SMALL_SIZE_MAX && layout.align() <= WORD_BYTES {
            // `MiMalloc` takes the path for unusual alignments, which is 36 instructions to this 13.
            // SAFETY: the size has just been checked.
            unsafe { mi_malloc_small(layout.size()).cast() }
        } else {
            // SAFETY: the caller keeps the same contract.
            unsafe { MiMalloc.alloc(layout) }
        }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract, and a new block has the layout's size.
        unsafe {
            if Class::of(layout).is_none() {
                return MiMalloc.alloc_zeroed(layout);
            }
            let block = self.alloc(layout);
            if !block.is_null() {
                block.write_bytes(0, layout.size());
            }
            block
        }
    }

    #[inline(never)]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the same contract.
        unsafe {
            match Class::of(layout) {
                Some(_) => POOL.with(|pool| pool.give(block)),
                None => MiMalloc.dealloc(block, layout),
            }
        }
    }

    #[inline(never)]
    unsafe fn realloc(&self, block: *mut u8, old: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller promises that `size` makes a valid layout, and that `block` has the
        // layout `old`. Every block of a class has the whole size of that class.
        unsafe {
            let new = Layout::from_size_align_unchecked(size, old.align());
            match (Class::of(old), Class::of(new)) {
                (None, None) => MiMalloc.realloc(block, old, size),
                (from, to) if from == to => block,
                _ => {
                    let moved = self.alloc(new);
                    if !moved.is_null() {
                        moved.copy_from_nonoverlapping(block, size.min(old.size()));
                        self.dealloc(block, old);
                    }
                    moved
                }
            }
        }
    }
}

/// `mi_option_purge_delay` of `mimalloc.h`, for which the bindings have no name.
const PURGE_DELAY: mi_option_t = 15;
/// Over three weeks. With no delay at all set, free memory could not be given back later.
const LONGEST_DELAY_MS: c_long = i32::MAX as c_long;

/// At its first block, mimalloc reserves 128 MB if it cannot have a gigabyte. In a small address space that
/// leaves nothing for stacks and machine code. Rust allocates before `main`, so the loader must call this.
#[cfg(target_os = "linux")]
#[used]
#[unsafe(link_section = ".init_array")]
static RESERVE_NOTHING_IF_CRAMPED: extern "C" fn() = {
    /// `mi_option_arena_reserve` of `mimalloc.h`.
    const ARENA_RESERVE: mi_option_t = 23;
    extern "C" fn set_option() {
        if super::memory::has_limit_below(1 << 30) {
            // SAFETY: it stores a number in a table, whose bounds it checks, and no other thread runs yet.
            unsafe { mi_option_set(ARENA_RESERVE, 0) }
        }
    }
    set_option
};

/// Gives the pool to this thread, and keeps the allocator and the kernel from stalling the program.
/// It must be called before a second thread starts.
pub fn set_up() {
    POOL.with(Pool::claim);
    // SAFETY: it stores a number in a table, whose bounds it checks, and no other thread runs yet.
    unsafe { mi_option_set(PURGE_DELAY, LONGEST_DELAY_MS) }
    // glibc would set aside 64 MB of address space for each thread, though none takes much from it.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it has no preconditions.
    unsafe {
        nix::libc::mallopt(nix::libc::M_ARENA_MAX, 1);
    }
    // The first touch of a huge page can stall a virtual machine for 25 ms. A kernel that refuses
    // this call has no such pages.
    #[cfg(target_os = "linux")]
    nix::sys::prctl::set_thp_disable(true).ok();
}

/// Keeps a refusal of memory to the library of big integers from being reported as a panic. The runtime
/// makes an error of it. A backtrace would itself need memory, and waits for ever if it is refused.
pub fn quieten_refusals() {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if panic.payload_as_str() != Some("out of memory") {
            report(panic);
        } else if std::thread::current().name() == Some("main") {
            eprintln!("error: out of memory");
        }
    }));
}

pub fn release_free_memory() {
    POOL.with(Pool::take_back_returned);
    // SAFETY: it has no preconditions, and touches only memory that is free.
    unsafe { mi_collect(true) }
}
