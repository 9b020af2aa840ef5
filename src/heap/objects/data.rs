//! The simple types of data.

use std::any::Any;
use std::cell::RefCell;
use std::rc::Rc;

use gc_arena::{Collect, Gc};

use crate::heap::{
    Arity, Closure, Context, GcValue, Macro, Object, Row, RowHead, Symbol, Text, View, WeakValue,
    plain_objects,
};
use crate::number::{Number, Real};
use crate::port::Port;

#[derive(Clone, Copy, PartialEq, Eq, Collect)]
#[collect(require_static)]
pub(crate) enum Mutability {
    Mutable,
    /// A quoted vector.
    Constant,
}

pub(crate) type Vector<'gc> = Row<'gc, Mutability>;

impl RowHead<'_> for Mutability {
    const KIND: &'static str = "vector";
}

#[derive(Collect)]
#[collect(require_static)]
pub(crate) struct Bytevector(pub RefCell<Box<[u8]>>);

impl Object<'_> for Bytevector {
    const KIND: &'static str = "bytevector";

    fn owned_bytes(&self) -> usize {
        self.0.borrow().len()
    }
}

/// A number that is neither a fixnum nor a float.
#[derive(Collect)]
#[collect(require_static)]
pub(crate) struct BoxedNumber(pub Number);

impl Object<'_> for BoxedNumber {
    const KIND: &'static str = "number";

    fn owned_bytes(&self) -> usize {
        self.0.heap_bytes()
    }
}

#[derive(Collect)]
#[collect(require_static)]
pub(crate) struct PortObject(pub RefCell<Port>);

impl Object<'_> for PortObject {
    const KIND: &'static str = "port";

    fn owned_bytes(&self) -> usize {
        self.0.borrow().owned_bytes()
    }
}

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct WeakBox<'gc>(pub WeakValue<'gc>);

/// Something of the host's, which is dropped when it is collected.
#[derive(Collect)]
#[collect(require_static)]
pub(crate) struct HostObject {
    /// What it is written as: the name of a procedure, or else of a type.
    pub name: Box<str>,
    /// Set for a procedure. The VM leaves the arena to have it called.
    pub arity: Option<Arity>,
    pub payload: Rc<dyn Any>,
}

impl Object<'_> for HostObject {
    const KIND: &'static str = "host-object";

    fn owned_bytes(&self) -> usize {
        self.name.len() + size_of_val(&*self.payload)
    }
}

plain_objects!(WeakBox<'gc>: "weak-box");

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
    pub fn as_symbol(self) -> Option<Symbol<'gc>> {
        self.unpack()
    }

    #[inline(always)]
    pub fn as_vector(self) -> Option<Vector<'gc>> {
        self.unpack()
    }

    #[inline(always)]
    pub fn as_text(self) -> Option<Gc<'gc, Text>> {
        self.unpack()
    }

    #[inline(always)]
    pub fn as_closure(self) -> Option<Closure<'gc>> {
        self.unpack()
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
}

impl<'gc> Context<'gc> {
    #[inline]
    pub fn integer(self, integer: i64) -> GcValue<'gc> {
        GcValue::fixnum(integer).unwrap_or_else(|| self.alloc(BoxedNumber(integer.into())).into())
    }

    #[inline]
    pub fn number(self, number: Number) -> GcValue<'gc> {
        match number {
            Number::Real(Real::Small(integer)) => self.integer(integer),
            Number::Real(Real::Float(float)) => float.into(),
            _ => self.alloc(BoxedNumber(number)).into(),
        }
    }

    pub fn string(self, text: &str) -> GcValue<'gc> {
        self.alloc(Text::new(text.into())).into()
    }

    pub fn bytevector(self, bytes: Vec<u8>) -> GcValue<'gc> {
        self.alloc(Bytevector(RefCell::new(bytes.into()))).into()
    }
}
