//! The types of object.

mod builtin;
mod code;
mod control;
mod data;
mod environment;
mod journal;
mod pair;
mod record;
mod source;
mod symbol;
mod table;
mod text;

pub(crate) use builtin::{Arity, Body, Builtin, Control, Native, Takes};
pub(crate) use code::{
    CheckedCall, Closure, Code, Landing, Mark, OpenCalls, Splice, SpliceIndex, Tables,
    VariableCell, VariableRange,
};
pub(crate) use control::{
    Barrier, Continuation, DynamicState, FrameHead, Parameter, Promise, PromiseState, SavedFrame,
    Values,
};
pub(crate) use data::{
    BoxedNumber, Bytevector, HostObject, Mutability, PortObject, Vector, WeakBox,
};
pub(crate) use environment::{CapturedFrame, Environment, EnvironmentKind, FrameVariable, Global};
pub(crate) use journal::{Excerpt, Journal, Subject};
pub(crate) use pair::{List, PAIR_BYTES, PairFields, PlacedPair};
pub(crate) use record::{Record, RecordOperation, RecordProcedure, RecordType};
pub(crate) use source::{Cursor, Place, Source};
pub(crate) use symbol::{AliasGlobal, Symbol, SymbolTable};
pub(crate) use table::{Table, TableKind};
pub(crate) use text::{Characters, Text, is_narrow};
