//! The types of object, one to a file, each with its constructors and accessors.
//!
//! A type implements `Object`, or is listed in `plain_objects!`, so that the collector can measure
//! it. To be a Scheme value it also needs a line in the `objects!` table of `raw/value.rs`. A field
//! that holds a value and can change is a `Lock` or `RefLock`, so that no store escapes the write
//! barrier.

mod builtin;
mod bytevector;
mod cell;
mod closure;
mod code;
mod continuation;
#[cfg(machine_code)]
mod direct;
mod dynamic_state;
mod environment;
mod ephemeron;
mod frame;
mod global;
mod host;
mod inlined;
mod journal;
mod loads;
mod number;
mod pair;
mod parameter;
mod port;
mod predicates;
mod promise;
mod record;
mod source;
mod symbol;
mod table;
mod text;
#[cfg(machine_code)]
mod tiering;
mod values;
mod vector;
mod weak_box;

pub(crate) use builtin::{Arity, Body, Builtin, Control, Native, SiteAction, Takes};
pub(crate) use bytevector::Bytevector;
pub(crate) use cell::VariableCell;
pub(crate) use closure::Closure;
pub(crate) use code::{
    CheckedCall, Code, Landing, Mark, OpenCalls, Splice, SpliceIndex, Tables, VariableRange,
};
pub(crate) use continuation::{
    Barrier, Continuation, FrameHead, Saved, SavedFrame, Segment, StackFrame,
};
#[cfg(machine_code)]
pub(crate) use direct::{Caller, Direct, Failure};
pub(crate) use dynamic_state::DynamicState;
pub(crate) use environment::{Environment, EnvironmentKind};
pub(crate) use ephemeron::{Ephemeron, EphemeronList};
pub(crate) use frame::{CapturedFrame, FrameVariable};
pub(crate) use global::Global;
pub(crate) use host::{DirectCall, HostObject};
pub(crate) use inlined::{InlinedCall, InlinedOperand, Sequel};
pub(crate) use journal::{Excerpt, Journal};
pub(crate) use loads::{FileVersion, LibraryHome, Load, Loadable, Loads};
pub(crate) use number::BoxedNumber;
pub(crate) use pair::{List, PAIR_BYTES, PairFields, PlacedPair};
pub(crate) use parameter::Parameter;
pub(crate) use port::PortObject;
pub(crate) use promise::{Promise, PromiseState};
pub(crate) use record::{Record, RecordOperation, RecordProcedure, RecordType};
pub(crate) use source::{Cursor, Place, Source};
pub(crate) use symbol::{AliasGlobal, Symbol, SymbolTable};
pub(crate) use table::{Key, KeyPolicy, Table, TableKind};
pub(crate) use text::{Characters, Text, is_narrow};
#[cfg(machine_code)]
pub(crate) use tiering::{History, Seen, Tiering};
pub(crate) use values::Values;
pub(crate) use vector::{Mutability, Vector};
pub(crate) use weak_box::WeakBox;
