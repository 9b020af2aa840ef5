//! Closures: compiled code together with the variables that it captured.

use gc_arena::{Gc, Lock};

use crate::heap::{Code, Context, GcValue, Object, Row, RowHead};

/// A row whose head is the closure's code and whose values are its captured variables.
pub(crate) type Closure<'gc> = Row<'gc, Lock<Gc<'gc, Code<'gc>>>>;

impl<'gc> RowHead<'gc> for Lock<Gc<'gc, Code<'gc>>> {
    const KIND: &'static str = "closure";

    fn label(&self) -> Option<String> {
        self.get().label()
    }
}

impl<'gc> Closure<'gc> {
    pub fn without_captures(cx: Context<'gc>, code: Gc<'gc, Code<'gc>>) -> Self {
        Self::from_slice(cx, Lock::new(code), &[])
    }

    #[inline(always)]
    pub fn code(self) -> Gc<'gc, Code<'gc>> {
        self.head().get()
    }

    /// Replaces the closure's code. The new code must expect the same captured variables.
    pub fn set_code(self, cx: Context<'gc>, code: Gc<'gc, Code<'gc>>) {
        self.write_head(cx).unlock().set(code);
    }
}

impl<'gc> GcValue<'gc> {
    #[inline(always)]
    pub fn as_closure(self) -> Option<Closure<'gc>> {
        self.unpack()
    }
}
