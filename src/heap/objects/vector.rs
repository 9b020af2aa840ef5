//! Vectors.

use gc_arena::Collect;

use crate::heap::{GcValue, Row, RowHead};

#[derive(Clone, Copy, PartialEq, Eq, Collect)]
#[collect(require_static)]
#[repr(u8)]
pub(crate) enum Mutability {
    Mutable,
    /// The vector is a literal in source code, so it cannot be changed.
    Constant,
}

pub(crate) type Vector<'gc> = Row<'gc, Mutability>;

impl RowHead<'_> for Mutability {
    const KIND: &'static str = "vector";
}

impl<'gc> GcValue<'gc> {
    #[inline(always)]
    pub fn as_vector(self) -> Option<Vector<'gc>> {
        self.unpack()
    }
}
