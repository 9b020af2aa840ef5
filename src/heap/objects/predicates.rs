//! Questions about a value that belong to no single type of object in this folder.

use gc_arena::Gc;

use crate::heap::{GcValue, Macro, View};

impl<'gc> GcValue<'gc> {
    #[inline(always)]
    pub fn is_true(self) -> bool {
        self != Self::FALSE
    }

    #[inline(always)]
    pub fn is_null(self) -> bool {
        self == Self::NULL
    }

    #[inline(always)]
    pub fn as_macro(self) -> Option<Gc<'gc, Macro<'gc>>> {
        self.unpack()
    }

    pub fn is_procedure(self) -> bool {
        match self.view() {
            View::Closure(_) | View::Builtin(_) | View::RecordProcedure(_) => true,
            View::Continuation | View::Parameter => true,
            View::Host(object) => object.arity.is_some(),
            _ => false,
        }
    }

    /// Whether it is a procedure that lazy code must give evaluated arguments.
    pub fn is_strict(self) -> bool {
        self.as_closure().map_or(self.is_procedure(), |closure| {
            closure.code().unit.is_builtin
        })
    }
}
