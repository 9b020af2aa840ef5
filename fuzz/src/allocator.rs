//! An allocator that spoils what is freed, so that a reclaimed object which is still in use does harm at once.

use std::alloc::{GlobalAlloc, Layout};

use mimalloc::MiMalloc;

/// Following this word faults, whether it is read as a pointer or as a Scheme value, where it has a pair's tag.
const POISON: u64 = 0xdead_dead_0000_0004;
/// Nearly every object fits in this. Spoiling all of a large buffer would only take time.
const MAX_POISONED_BYTES: usize = 256;

pub struct Poisoning;

// SAFETY: every call goes on to mimalloc as it came.
unsafe impl GlobalAlloc for Poisoning {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        unsafe { MiMalloc.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        unsafe { MiMalloc.alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        unsafe { MiMalloc.realloc(block, layout, size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        for word in 0..layout.size().min(MAX_POISONED_BYTES) / size_of_val(&POISON) {
            // SAFETY: the word is inside the block, which its owner has given up.
            unsafe { block.cast::<u64>().add(word).write_unaligned(POISON) };
        }
        unsafe { MiMalloc.dealloc(block, layout) }
    }
}
