//! A pool of small blocks, in front of mimalloc.
//!
//! Every Scheme object is one block. mimalloc hands out free blocks in the order in which they were
//! freed, and each cycle of the collector shuffles that order further, until marking and sweeping
//! miss the cache at most objects. So the pool takes whole pages from mimalloc, keeps a bitmap of the
//! free blocks of each, and hands those out in order of address. docs/performance.md says what that
//! gains.
//!
//! Only one thread, the *owner*, has a pool. A small block is either in one of the owner's pages, at
//! a multiple of `GRANULE`, or was made by another thread, at `FOREIGN_OFFSET` past such a multiple.

use std::alloc::Layout;
use std::cell::Cell;
use std::hint::select_unpredictable;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering};

use libmimalloc_sys::{mi_free, mi_malloc_aligned};

/// The largest size that mimalloc aligns to itself without waste. Masking the address of a block
/// then gives its page.
const PAGE_BYTES: usize = 4096;
/// The sizes of the pool's blocks are the first `CLASSES` multiples of this.
const GRANULE: usize = 16;
const CLASSES: usize = 8;
/// A word of a page's bitmap has a bit for each granule of this many bytes.
const BYTES_PER_WORD: usize = GRANULE * u64::BITS as usize;
const BITMAP_WORDS: usize = PAGE_BYTES / BYTES_PER_WORD;
/// A full page is used again once one in this many of its blocks is free. Filling the odd hole
/// would scatter new objects.
const REUSE_ONE_IN: u16 = 8;
pub(super) const WORD_BYTES: usize = size_of::<usize>();
const FOREIGN_OFFSET: usize = WORD_BYTES;
/// How far ahead of allocation, and of the sweep, memory is asked for.
const ALLOCATION_LEAD: usize = 512;
const SWEEP_LEAD: usize = 2048;

/// One of the sizes of the pool's blocks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Class(u8);

impl Class {
    /// Returns the class for `layout`, or `None` if mimalloc should supply the block. A single word
    /// goes to mimalloc, whose smallest block is half of the pool's.
    #[inline(always)]
    pub(super) fn of(layout: Layout) -> Option<Self> {
        let fits = (WORD_BYTES + 1..=CLASSES * GRANULE).contains(&layout.size());
        (fits && layout.align() <= WORD_BYTES).then(|| Self(((layout.size() - 1) / GRANULE) as u8))
    }

    #[inline(always)]
    fn index(self) -> usize {
        usize::from(self.0) % CLASSES
    }

    #[inline(always)]
    const fn bytes(self) -> usize {
        (self.0 as usize + 1) * GRANULE
    }
}

/// The head of a page. The blocks follow it, and are all of one class.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Page {
    /// Has a bit for the first granule of each free block.
    free: [u64; BITMAP_WORDS],
    /// The neighbours in the list of the class, while `is_listed`.
    next: *mut Page,
    previous: *mut Page,
    /// The page that blocks were taken from just before this one, where the sweep will go next. It is
    /// only a hint, and may have been released.
    older: *const u8,
    /// How many more blocks must be freed before the page changes state: a listed page is then
    /// empty, and an unlisted one has enough free blocks to be listed.
    countdown: u16,
    capacity: u16,
    class: Class,
    is_listed: bool,
}

/// The head of a new page of each class, which is listed and has all of its blocks free.
const EMPTY_PAGES: [Page; CLASSES] = {
    let mut pages = [Page {
        free: [0; BITMAP_WORDS],
        next: null_mut(),
        previous: null_mut(),
        older: null_mut(),
        countdown: 0,
        capacity: 0,
        class: Class(0),
        is_listed: true,
    }; CLASSES];
    let mut index = 0;
    while index < CLASSES {
        let page = &mut pages[index];
        page.class = Class(index as u8);
        let mut offset = size_of::<Page>();
        while offset + page.class.bytes() <= PAGE_BYTES {
            page.free[offset / BYTES_PER_WORD] |= bit_for(offset);
            page.capacity += 1;
            offset += page.class.bytes();
        }
        index += 1;
    }
    pages
};

/// The bit that stands for the block at `address`, in its word of the bitmap.
#[inline(always)]
const fn bit_for(address: usize) -> u64 {
    1 << (address % BYTES_PER_WORD / GRANULE)
}

/// The free blocks of one class.
struct Supply {
    /// A word that has been taken out of a bitmap. Its page counts these blocks as in use.
    ready: Cell<u64>,
    /// The address that the lowest bit of `ready` stands for.
    base: Cell<*mut u8>,
    /// The first of the listed pages, each of which has a free block.
    pages: Cell<*mut Page>,
}

pub(super) struct Pool {
    supplies: [Supply; CLASSES],
    is_owner: Cell<bool>,
}

thread_local! {
    pub(super) static POOL: Pool = const {
        let supplies = [const {
            Supply {
                ready: Cell::new(0),
                base: Cell::new(null_mut()),
                pages: Cell::new(null_mut()),
            }
        }; CLASSES];
        Pool { supplies, is_owner: Cell::new(false) }
    };
}

/// The owner's blocks that other threads have freed, linked through their first words.
static RETURNED: AtomicPtr<u8> = AtomicPtr::new(null_mut());

impl Pool {
    /// Makes this thread the owner, unless there is one already.
    pub(super) fn claim(&self) {
        static IS_CLAIMED: AtomicBool = AtomicBool::new(false);
        if !IS_CLAIMED.swap(true, Ordering::Relaxed) {
            self.is_owner.set(true);
        }
    }

    #[inline(always)]
    pub(super) fn take(&self, class: Class) -> *mut u8 {
        let supply = &self.supplies[class.index()];
        let ready = supply.ready.get();
        if ready == 0 {
            return self.refill_and_take(class);
        }
        supply.ready.set(ready & (ready - 1));
        let offset = ready.trailing_zeros() as usize * GRANULE;
        let block = supply.base.get().wrapping_add(offset);
        prefetch(block.wrapping_add(ALLOCATION_LEAD));
        block
    }

    /// Returns null if the system has no more memory.
    #[cold]
    fn refill_and_take(&self, class: Class) -> *mut u8 {
        if !self.is_owner.get() {
            // SAFETY: the alignment is a power of two.
            let start = unsafe { mi_malloc_aligned(FOREIGN_OFFSET + class.bytes(), GRANULE) };
            let offset = if start.is_null() { 0 } else { FOREIGN_OFFSET };
            return start.cast::<u8>().wrapping_add(offset);
        }
        self.take_back_returned();
        let supply = &self.supplies[class.index()];
        if supply.pages.get().is_null() {
            // SAFETY: the alignment is a power of two.
            let new = unsafe { mi_malloc_aligned(PAGE_BYTES, PAGE_BYTES) }.cast::<Page>();
            if new.is_null() {
                return null_mut();
            }
            // SAFETY: the memory is new, and is large and aligned enough.
            unsafe { new.write(EMPTY_PAGES[class.index()]) };
            supply.pages.set(new);
        }
        let page = supply.pages.get();
        // SAFETY: the page is listed, and only this thread touches the head of a page.
        unsafe {
            let free = &mut (*page).free;
            let index = free.iter().take_while(|&&word| word == 0).count();
            let ready = std::mem::take(&mut free[index % BITMAP_WORDS]);
            let is_full = free.iter().all(|&word| word == 0);
            let last = supply.base.get().map_addr(|base| base & !(PAGE_BYTES - 1));
            if last != page.cast() {
                (*page).older = last;
            }
            supply.ready.set(ready);
            supply
                .base
                .set(page.byte_add(index * BYTES_PER_WORD).cast());
            (*page).countdown += ready.count_ones() as u16;
            if is_full {
                supply.unlist(page);
                (*page).countdown = (*page).capacity / REUSE_ONE_IN;
            }
        }
        self.take(class)
    }

    /// # Safety
    ///
    /// `block` must have come from `take`, on any thread, and must not be used again.
    #[inline(always)]
    pub(super) unsafe fn give(&self, block: *mut u8) {
        if !block.addr().is_multiple_of(GRANULE) || !self.is_owner.get() {
            // SAFETY: the caller keeps the same contract.
            return unsafe { give_across_threads(block) };
        }
        let offset = block.addr() % PAGE_BYTES;
        // SAFETY: a block at such an address is in a page, which stays while any block is in use.
        // Only this thread touches the head of a page.
        unsafe {
            let page = block.sub(offset).cast::<Page>();
            let ahead = select_unpredictable(offset < SWEEP_LEAD, (*page).older, page.cast());
            prefetch(ahead.wrapping_add(offset.wrapping_sub(SWEEP_LEAD) % PAGE_BYTES));
            (*page).free[offset / BYTES_PER_WORD] |= bit_for(offset);
            (*page).countdown -= 1;
            if (*page).countdown == 0 {
                self.list_or_release(page);
            }
        }
    }

    /// # Safety
    ///
    /// `page` must be a page of this pool whose countdown has just ended.
    #[cold]
    unsafe fn list_or_release(&self, page: *mut Page) {
        // SAFETY: the page and the listed pages are this pool's. A listed page whose countdown has
        // ended has no block in use.
        unsafe {
            let supply = &self.supplies[(*page).class.index()];
            if (*page).is_listed {
                supply.unlist(page);
                return mi_free(page.cast());
            }
            let (next, capacity) = (supply.pages.replace(page), (*page).capacity);
            if !next.is_null() {
                (*next).previous = page;
            }
            ((*page).next, (*page).previous, (*page).is_listed) = (next, null_mut(), true);
            (*page).countdown = capacity - capacity / REUSE_ONE_IN;
        }
    }

    /// Frees the blocks of `RETURNED`, if this thread is the owner.
    pub(super) fn take_back_returned(&self) {
        if RETURNED.load(Ordering::Relaxed).is_null() || !self.is_owner.get() {
            return;
        }
        let mut block = RETURNED.swap(null_mut(), Ordering::Acquire);
        while !block.is_null() {
            // SAFETY: the block has been given up, and its first word is the link.
            unsafe {
                let next = block.cast::<*mut u8>().read();
                self.give(block);
                block = next;
            }
        }
    }
}

impl Supply {
    /// # Safety
    ///
    /// `page` must be in this supply's list.
    unsafe fn unlist(&self, page: *mut Page) {
        // SAFETY: the page and its neighbours are listed, so they have not been released.
        unsafe {
            let Page { next, previous, .. } = *page;
            if previous.is_null() {
                self.pages.set(next);
            } else {
                (*previous).next = next;
            }
            if !next.is_null() {
                (*next).previous = previous;
            }
            (*page).is_listed = false;
        }
    }
}

/// Frees a small block that a thread other than the owner has made, or is freeing.
///
/// # Safety
///
/// As for `Pool::give`.
#[cold]
unsafe fn give_across_threads(block: *mut u8) {
    if !block.addr().is_multiple_of(GRANULE) {
        // SAFETY: `refill_and_take` added this offset to a block of mimalloc's.
        return unsafe { mi_free(block.sub(FOREIGN_OFFSET).cast()) };
    }
    RETURNED.update(Ordering::Release, Ordering::Relaxed, |first| {
        // SAFETY: the block has been given up, and is large and aligned enough for a pointer.
        unsafe { block.cast::<*mut u8>().write(first) };
        block
    });
}

#[inline(always)]
fn prefetch(_address: *const u8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch is only a hint, and never faults at any address.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(_address.cast());
    }
}

#[cfg(test)]
mod tests {
    use std::thread;

    use super::{CLASSES, POOL, Pool};

    /// Makes, resizes and frees buffers at random. Each holds its own index, to show any overlap.
    fn churn(buffers: &mut [Vec<u8>], seed: u64) {
        let mut random = fastrand::Rng::with_seed(seed);
        for _ in 0..5 * buffers.len() {
            let (index, len) = (random.usize(..buffers.len()), random.usize(..200));
            let buffer = &mut buffers[index];
            assert!(buffer.iter().all(|&byte| byte == index as u8));
            if random.bool() {
                buffer.resize(len, index as u8);
                buffer.shrink_to_fit();
            } else {
                *buffer = vec![0; len];
                assert!(buffer.iter().all(|&byte| byte == 0));
                buffer.fill(index as u8);
            }
        }
    }

    fn listed_pages(pool: &Pool) -> usize {
        let mut count = 0;
        for supply in &pool.supplies {
            let mut page = supply.pages.get();
            while !page.is_null() {
                // SAFETY: a listed page has not been released.
                (count, page) = (count + 1, unsafe { (*page).next });
            }
        }
        count
    }

    // This is one test because only one thread of a process can be the owner.
    #[test]
    fn blocks_come_in_order_keep_their_contents_across_threads_and_are_given_back() {
        POOL.with(Pool::claim);
        let mut boxes: Vec<_> = (0..10_000).map(|n| Box::new([n; 8])).collect();
        fastrand::Rng::with_seed(0).shuffle(&mut boxes);
        boxes.truncate(5000);
        boxes.extend((0..5000).map(|n| Box::new([n; 8])));
        let addresses: Vec<_> = boxes[5000..].iter().map(|new| new.as_ptr()).collect();
        let descents = addresses.windows(2).filter(|pair| pair[0] > pair[1]);
        assert!(descents.count() < 100);
        drop(boxes);

        let (mut ours, mut theirs) = (vec![Vec::new(); 10_000], vec![Vec::new(); 10_000]);
        for seed in 0..4 {
            thread::scope(|scope| {
                scope.spawn(|| churn(&mut theirs, seed));
                churn(&mut ours, seed + 100);
            });
            std::mem::swap(&mut ours, &mut theirs);
        }
        assert!(POOL.with(listed_pages) > 4 * CLASSES);
        drop(ours);
        thread::spawn(|| drop(theirs)).join().unwrap();
        POOL.with(Pool::take_back_returned);
        assert!(POOL.with(listed_pages) <= 2 * CLASSES);
    }
}
