//! Values, every type of object, and the collector that reclaims them.
//!
//! `raw` packs a value into a word, `objects` and `syntax` define what a value can point to,
//! `containers` hold the contents of big objects, `operations` compares, hashes and adds values,
//! `handles` keeps the host's values alive, and `gc` decides when to collect. The heap holds code as
//! data but never runs it, so it imports nothing from the expander, the compiler or the VM.
//!
//! Every object lives in one gc-arena arena. The collector runs only while the arena is not
//! entered, so a `GcValue<'gc>` needs no rooting and cannot outlive one entry. Allocate with
//! `Context::alloc`, which counts the bytes, and change a field with `store!` or `edit!`, which run
//! the write barrier.

mod containers;
mod context;
mod error;
mod gc;
mod handles;
mod objects;
mod operations;
mod raw;
mod settings;
pub(crate) mod syntax;
#[cfg(test)]
pub(crate) mod testing;

pub(crate) use context::{
    BuiltinLibrary, Catalog, Context, Export, LibraryContents, StandardPorts, State,
};
pub(crate) use error::{Condition, ConditionKind, Fault, Outcome, Problem, Stop, Throw, Thrown};
#[cfg(machine_code)]
pub(crate) use gc::system_has;
pub(crate) use gc::{
    CensusRow, CommonPath, Description, Growth, Heap, HeapRoot, Holding, Meter, NamedRoot, Object,
    Path, Stake, Statistics, Stress, buffer_bytes, plain_objects, references, refusal_of,
};
pub(crate) use handles::Handle;
pub(crate) use objects::{
    AliasGlobal, Arity, Barrier, Body, BoxedNumber, Builtin, Bytevector, CapturedFrame, Characters,
    CheckedCall, Closure, Code, Continuation, Control, Cursor, DirectCall, DynamicState,
    Environment, EnvironmentKind, Ephemeron, EphemeronList, Excerpt, FrameHead, FrameVariable,
    Global, HostObject, InlinedCall, InlinedOperand, Journal, Key, KeyPolicy, Landing, List, Mark,
    Mutability, Native, OpenCalls, PAIR_BYTES, PairFields, Parameter, Place, PlacedPair,
    PortObject, Promise, PromiseState, Record, RecordOperation, RecordProcedure, RecordType, Saved,
    SavedFrame, Segment, Sequel, SiteAction, Source, Splice, SpliceIndex, StackFrame, Symbol,
    SymbolTable, Table, TableKind, Tables, Takes, Text, Values, VariableCell, VariableRange,
    Vector, WeakBox, is_narrow,
};
#[cfg(machine_code)]
pub(crate) use objects::{Caller, Direct, Failure};
pub(crate) use objects::{FileVersion, LibraryHome, Load, Loadable, Loads};
#[cfg(machine_code)]
pub(crate) use objects::{History, Seen, Tiering};
#[cfg(feature = "regexp")]
pub(crate) use operations::lengthy::{LENGTHY_BYTES, Operand};
pub(crate) use operations::{arithmetic, equality, hashing};
#[cfg(machine_code)]
pub(crate) use raw::encoding;
pub(crate) use raw::{GcValue, Immediate, Pair, Row, RowHead, Tag, Unpack, View, WeakValue};
pub(crate) use settings::{Access, Settings};
pub use settings::{KeepScopes, Note, Setting};
pub(crate) use syntax::{Job, Macro};

/// Stores into a `Lock` field of an object, behind its write barrier.
macro_rules! store {
    ($cx:expr, $object:expr => $type:ident.$field:ident = $value:expr) => {
        gc_arena::barrier::unlock!(gc_arena::Gc::write($cx.mutation, $object), $type, $field)
            .set($value)
    };
}

/// Borrows a `RefLock` field of an object for writing, behind its write barrier.
macro_rules! edit {
    ($cx:expr, $object:expr => $type:ident.$field:ident) => {
        gc_arena::barrier::unlock!(gc_arena::Gc::write($cx.mutation, $object), $type, $field)
            .borrow_mut()
    };
}

pub(crate) use {edit, store};
