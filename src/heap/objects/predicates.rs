//! Questions about a value that belong to no single type of object in this folder.

use gc_arena::Gc;

use crate::heap::syntax::LambdaId;
use crate::heap::{Body, Builtin, Control, GcValue, Macro, Symbol, View};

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

    /// What this does to the machine, if it is a builtin that the machine carries out.
    #[inline(always)]
    pub fn as_control(self) -> Option<Control> {
        match self.as_builtin()? {
            &Builtin {
                body: Body::Control(control),
                ..
            } => Some(control),
            _ => None,
        }
    }

    pub fn is_apply(self) -> bool {
        matches!(self.as_control(), Some(Control::Apply))
    }

    /// Whether a call of this may run code in the scope of that call, and so must be open.
    #[inline]
    pub fn takes_scope(self) -> bool {
        self.as_macro().is_some()
            || matches!(self.as_control(), Some(Control::Apply | Control::Eval))
    }

    pub fn is_procedure(self) -> bool {
        match self.view() {
            View::Closure(_) | View::Builtin(_) | View::RecordProcedure(_) => true,
            View::Continuation | View::Parameter => true,
            View::Host(object) => object.arity.is_some(),
            _ => false,
        }
    }

    /// The system name of a builtin, or the name of a procedure of the prelude or of a library that
    /// comes with Eva.
    pub fn builtin_name(self) -> Option<&'gc str> {
        let Some(closure) = self.as_closure() else {
            return self.as_builtin().map(|builtin| builtin.key);
        };
        let code = closure.code();
        let name = code
            .name
            .filter(|_| code.unit.is_builtin && code.lambda == LambdaId::ROOT);
        name.map(Symbol::name)
    }

    /// Whether it is a procedure that lazy code must give evaluated arguments.
    pub fn is_strict(self) -> bool {
        self.as_closure().map_or(self.is_procedure(), |closure| {
            closure.code().unit.is_builtin
        })
    }
}
