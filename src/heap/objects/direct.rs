//! How machine code calls a builtin with its arguments in the processor's registers.
//!
//! A builtin that declares `#[direct(2)]` gets a copy of its own body for two arguments, in which the
//! compiler of Rust has removed the counting and the loops over them. The logic is written only once.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::heap::{Context, GcValue, Outcome, Throw};

/// The arguments past the builtin's count are ignored.
pub(crate) type Direct = for<'gc> extern "C" fn(
    &mut Caller<'gc>,
    GcValue<'gc>,
    GcValue<'gc>,
    GcValue<'gc>,
    GcValue<'gc>,
) -> GcValue<'gc>;

pub(crate) enum Failure<'gc> {
    Thrown(Throw<'gc>),
    /// Code of the host's has panicked, and a panic cannot pass through machine code.
    Panicked(Box<dyn Any + Send>),
}

pub(crate) struct Caller<'gc> {
    pub cx: Context<'gc>,
    /// Why the last call has no result, and the fuel that it left.
    pub failure: Option<(Failure<'gc>, i64)>,
}

impl<'gc> Caller<'gc> {
    #[inline(always)]
    pub fn run(&mut self, body: impl FnOnce(Context<'gc>) -> Outcome<'gc>) -> GcValue<'gc> {
        let cx = self.cx;
        match catch_unwind(AssertUnwindSafe(
            #[inline(always)]
            || body(cx),
        )) {
            Ok(Ok(value)) => value,
            Ok(Err(throw)) => self.fail(Failure::Thrown(throw)),
            Err(payload) => self.fail(Failure::Panicked(payload)),
        }
    }

    /// Makes it look as if the fuel had run out, so that machine code needs only one test.
    #[cold]
    #[inline(never)]
    fn fail(&mut self, failure: Failure<'gc>) -> GcValue<'gc> {
        self.failure = Some((failure, self.cx.state.meter.fuel.replace(-1)));
        GcValue::VOID
    }
}
