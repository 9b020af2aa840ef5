//! Writing and calling machine code. This file has all of the tier's `unsafe`.
//!
//! The contract is that code from `translate`, for the `Plan` of a `Code`:
//!
//! - follows a pointer only after checking the tag, and the length of a row;
//! - takes offsets from the Rust types, and relies on a `Gc` being the address of its object;
//! - stores only valid values, and stores one in an object only after its write barrier, or when
//!   `Run::is_marking` says that no barrier would do anything;
//! - calls only other such code, and `services` and the `Direct` entries of builtins with arguments of their declared types;
//! - stores the registers that it tells a service of: the operands, or at an exit all that are live;
//! - holds the addresses only of its `Code`, of what that keeps alive, and of statics;
//! - makes a call only while the stack pointer is above `Run::stack_limit`.
//!
//! The collector cannot run until the arena is left, and `Tier` replaces machine code only between
//! calls of `call`. So no object is freed, and no page is changed, under running code.
//! No service unwinds.
#![allow(unsafe_code)]

use std::marker::PhantomData;

use gc_arena::Gc;
use region::Protection;

use super::backend::Backend;
use super::run::Run;
use crate::heap::{Code, GcValue};

/// Memory that is executable and read-only, except during a `write`.
pub(super) struct Mapping(region::Allocation);

/// What a `write` that the system has refused leaves behind.
#[derive(PartialEq, Eq)]
pub(super) enum WriteFailure {
    /// Only the new code cannot be run.
    Harmless,
    /// Nor can the code that shares its pages.
    LeftWritable,
}

impl Mapping {
    pub fn new(bytes: usize) -> Option<Self> {
        (region::alloc(bytes, Protection::READ_EXECUTE).ok()).map(Self)
    }

    pub fn address(&self) -> usize {
        self.0.as_ptr::<u8>().expose_provenance()
    }

    /// Puts `code` at `offset`, ready for any thread to run.
    pub fn write(&self, offset: usize, code: &[u8]) -> Result<(), WriteFailure> {
        let (start, len) = (self.0.as_ptr::<u8>().wrapping_add(offset), code.len());
        assert!(offset + len <= self.0.len());
        // SAFETY: the range is inside the mapping, to which there are no references. Only the thread
        // that owns the mapping runs its code, and is not doing so now. The mapping of the stubs is
        // shared, but only after its last write.
        unsafe {
            let written = region::protect(start, len, Protection::READ_WRITE).is_ok() && {
                start.cast_mut().copy_from(code.as_ptr(), len);
                #[cfg(target_arch = "aarch64")]
                clean_data_cache(start, len);
                icache_coherence::clear_cache(start.cast(), len).is_ok()
            };
            // Even a refusal may have changed some of the pages.
            region::protect(start, len, Protection::READ_EXECUTE)
                .map_err(|_| WriteFailure::LeftWritable)?;
            match written && icache_coherence::pipeline_flush_mt().is_ok() {
                true => Ok(()),
                false => Err(WriteFailure::Harmless),
            }
        }
    }
}

/// Writes new code back from the data cache to where instructions are fetched from. `clear_cache` leaves
/// this to Linux, which does it only the first time that a page becomes executable.
///
/// # Safety
///
/// The `len` bytes at `start` must be mapped.
#[cfg(target_arch = "aarch64")]
unsafe fn clean_data_cache(start: *const u8, len: usize) {
    /// `start` is a multiple of this, and no cache has shorter lines.
    const LINE_BYTES: usize = 16;
    // SAFETY: these instructions change no data, and the caller promises that the addresses are valid.
    unsafe {
        for offset in (0..len).step_by(LINE_BYTES) {
            std::arch::asm!("dc cvau, {}", in(reg) start.add(offset), options(nostack));
        }
        std::arch::asm!("dsb ish", options(nostack));
    }
}

/// A handle that machine code passes to a service. Rust never makes one.
#[repr(transparent)]
pub(super) struct Address<T>(*const T);

impl<T> Address<T> {
    #[inline(always)]
    pub fn handle<'gc>(self) -> Gc<'gc, T> {
        // SAFETY: by the contract, this is the address of a live object of the arena.
        unsafe { Gc::from_ptr(self.0) }
    }
}

/// The address of a register in a frame of machine code, which passes it to a service.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub(super) struct Registers<'a, 'gc>(*mut GcValue<'gc>, PhantomData<&'a GcValue<'gc>>);

impl<'a, 'gc> Registers<'a, 'gc> {
    /// Replaces a register that the service is told of. Machine code must read it from the frame afterwards.
    #[inline(always)]
    pub fn set(self, register: usize, value: GcValue<'gc>) {
        // SAFETY: the register is in the frame, and the service holds nothing that `get` has returned.
        unsafe { self.0.add(register).write(value) }
    }

    /// The `count` registers from `first` on. They must be among those that the service is told of.
    #[inline(always)]
    pub fn get(self, first: usize, count: usize) -> &'a [GcValue<'gc>] {
        // SAFETY: by the contract they hold values, and only `set` changes the frame during a service.
        unsafe { std::slice::from_raw_parts(self.0.add(first), count) }
    }
}

/// Runs the machine code of `code` from the place that `selector` names, if it has any.
#[inline(always)]
pub(super) fn call<'gc>(
    run: &mut Run<'_, 'gc>,
    code: &Code<'gc>,
    selector: usize,
) -> Option<GcValue<'gc>> {
    type Trampoline<'gc> = extern "C" fn(&mut Run<'_, 'gc>, usize, usize) -> GcValue<'gc>;

    let entry = Some(code.tiering.entry()).filter(|&entry| entry != 0)?;
    let address = std::ptr::with_exposed_provenance::<u8>(Backend::made()?.trampoline());
    // SAFETY: the trampoline has this signature, and lives as long as the process. Only `Tier` sets an
    // entry, to the translation of that same code.
    let trampoline = unsafe { std::mem::transmute::<*const u8, Trampoline<'gc>>(address) };
    Some(trampoline(run, entry, selector))
}
