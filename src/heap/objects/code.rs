//! Compiled code: the bytecode of one procedure, with the tables that it refers to.
//!
//! The compiler makes a `Code` and the VM runs it. Its instructions never change. When an
//! assumption behind them fails, the code is marked stale and the next call compiles a replacement.
//! The calls that have already begun go on in a patched copy.

use std::cell::Cell;
use std::ops::Range;

use gc_arena::{Collect, Gc, RefLock};

use crate::bytecode::{Chunk, FrameLocation, LiveRegisters, Pc, Slot};
#[cfg(machine_code)]
use crate::heap::Tiering;
use crate::heap::syntax::{Exposure, LambdaId, SiteId, Unit, VariableKey};
use crate::heap::{
    Arity, Builtin, GcValue, Global, InlinedCall, InlinedOperand, Native, Object, Place, Symbol,
    buffer_bytes,
};

/// The source of an instruction that can fail, for error messages and stack traces.
#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) struct Mark<'gc> {
    #[collect(require_static)]
    pub pc: Pc,
    pub place: Option<Place<'gc>>,
    /// For inlined arithmetic: the builtin, and which of its arguments the two operands are.
    pub inlined: Option<(&'static Builtin, [u32; 2])>,
    /// The inlined call that the instruction belongs to, if any.
    pub splice: Option<SpliceIndex>,
}

/// An index into `Tables::splices`.
#[derive(Clone, Copy, Collect)]
#[collect(require_static)]
pub(crate) struct SpliceIndex(pub u32);

/// An inlined call: one that was replaced by the body of its procedure. Stack traces still show it.
#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) struct Splice<'gc> {
    pub name: Option<Symbol<'gc>>,
    /// The procedure is this one of this unit.
    pub unit: Gc<'gc, Unit<'gc>>,
    pub lambda: LambdaId,
    pub place: Option<Place<'gc>>,
    pub is_tail: bool,
    /// The inlined call that contains this one.
    pub outer: Option<SpliceIndex>,
}

/// Where execution continues after a call, and which register gets the result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Landing {
    Tail,
    At {
        pc: Pc,
        result: Slot,
    },
    /// The caller waits at the check of an open call, for a `SiteAction` to say what to run there.
    Site(Pc),
}

/// A call that checks whether its operator is a macro.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CheckedCall {
    /// The instruction that makes the check.
    pub pc: Pc,
    pub site: SiteId,
    pub landing: Landing,
    /// If the call is a statement of a body, the end of that body. An expansion that defines
    /// variables continues there.
    pub body_landing: Option<Landing>,
    /// The call is of `apply`, and what it checks is the procedure that is applied.
    pub is_applied: bool,
    /// The call was open when it was first compiled, so it has kept its variables.
    pub keeps_variables: bool,
    /// The variable for the frame that the call's scope shares, if it has one.
    pub shared_frame: Option<VariableKey>,
    /// The variable that lists the environments which the caller has given to `eval`.
    pub frame_cache: Option<VariableKey>,
}

/// The location of a local variable while the instructions in `extent` run.
#[derive(Clone, Debug)]
pub(crate) struct VariableRange {
    pub key: VariableKey,
    pub location: FrameLocation,
    pub is_cell: bool,
    pub is_assigned: bool,
    /// Whether the variable is a temporary, which no identifier refers to.
    pub is_hidden: bool,
    pub extent: Range<Pc>,
}

/// What the VM needs in order to run a macro's expansion in place of one of a procedure's calls.
#[derive(Clone, Default)]
pub(crate) struct OpenCalls {
    /// The calls are sorted by `pc`.
    pub calls: Box<[CheckedCall]>,
    /// Where the variables are. A backtrace reads this too, so all of a program's code has it.
    pub ranges: Box<[VariableRange]>,
    /// The registers of the late cells, each with the instructions that it is in scope for. Such a
    /// register holds its variable's bare value until something is about to share the variable.
    pub late_cells: Box<[(Slot, Range<Pc>)]>,
    /// Whether the code makes no calls, and neither captures nor assigns a variable. Run as an
    /// expansion, such code does not need the caller's variables to be in cells.
    pub is_leaf: bool,
}

/// No call has this many arguments.
const NO_QUICK_ENTRY: u32 = u32::MAX;

/// One compiled `lambda`.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Code<'gc> {
    /// A call with this many arguments starts at the first instruction, with no other check.
    quick_count: Cell<u32>,
    /// Whether the code must be compiled before its next call: it is a stub, or it relies on a
    /// global that has changed.
    stale: Cell<bool>,
    /// Whether the driver must be told of each call, because it may be traced or stopped at.
    watched: Cell<bool>,
    #[cfg(machine_code)]
    #[collect(require_static)]
    pub tiering: Tiering,
    #[collect(require_static)]
    pub chunk: Chunk,
    pub tables: Tables<'gc>,
    pub name: Option<Symbol<'gc>>,
    pub unit: Gc<'gc, Unit<'gc>>,
    pub lambda: LambdaId,
    /// The runtime's exposure when the code was compiled, on which the layout of its closures
    /// depends.
    pub exposure: Exposure,
    /// The code was compiled for a debugger, and so its closures have another layout.
    pub is_debuggable: bool,
    /// The runtime's count of redefinitions when this code was last found to suit them all.
    pub suits_redefinitions: Cell<u64>,
    /// The code that this is a patched copy of.
    pub original: Option<Gc<'gc, Code<'gc>>>,
    /// The patched copies of this code, which differ in the calls that they leave unpatched.
    pub patches: RefLock<Vec<Gc<'gc, Code<'gc>>>>,
}

/// What the instructions of a procedure refer to.
#[derive(Clone, Default, Collect)]
#[collect(no_drop)]
pub(crate) struct Tables<'gc> {
    pub constants: Box<[GcValue<'gc>]>,
    pub globals: Box<[Gc<'gc, Global<'gc>>]>,
    #[collect(require_static)]
    pub builtins: Box<[(Native, &'static Builtin)]>,
    pub lambdas: Box<[Gc<'gc, Code<'gc>>]>,
    /// The marks are sorted by `pc`.
    pub marks: Box<[Mark<'gc>]>,
    pub splices: Box<[Splice<'gc>]>,
    /// A call comes after those among its operands.
    pub inlined_calls: Box<[InlinedCall<'gc>]>,
    pub inlined_operands: Box<[InlinedOperand<'gc>]>,
    #[collect(require_static)]
    pub open: OpenCalls,
}

impl<'gc> Code<'gc> {
    /// Code that compiles `unit` when it is first called.
    pub fn stub(unit: Gc<'gc, Unit<'gc>>, name: Option<Symbol<'gc>>) -> Self {
        Self {
            quick_count: Cell::new(NO_QUICK_ENTRY),
            stale: Cell::new(true),
            watched: Cell::new(false),
            #[cfg(machine_code)]
            tiering: Tiering::default(),
            chunk: Chunk::default(),
            tables: Tables::default(),
            name,
            unit,
            lambda: LambdaId::ROOT,
            exposure: Exposure::default(),
            is_debuggable: false,
            suits_redefinitions: Cell::new(0),
            original: None,
            patches: RefLock::default(),
        }
    }

    pub fn compiled(
        self,
        lambda: LambdaId,
        exposure: Exposure,
        chunk: Chunk,
        tables: Tables<'gc>,
    ) -> Self {
        let first = chunk.entries.first().filter(|entry| !entry.variadic);
        let quick_count = Cell::new(first.map_or(NO_QUICK_ENTRY, |entry| entry.required));
        Self {
            quick_count,
            stale: Cell::new(false),
            chunk,
            tables,
            lambda,
            exposure,
            ..self
        }
    }

    #[inline(always)]
    pub fn starts_quickly_with(&self, count: u8) -> bool {
        self.quick_count.get() == u32::from(count)
    }

    pub fn is_stale(&self) -> bool {
        self.stale.get()
    }

    /// Makes the next call take the slow path, which compiles new code.
    pub fn make_stale(&self) {
        self.stale.set(true);
        self.close_quick_entry();
    }

    /// Whether the code has been translated to machine code.
    pub fn is_native(&self) -> bool {
        #[cfg(machine_code)]
        return self.tiering.entry() != 0;
        #[cfg(not(machine_code))]
        false
    }

    pub fn is_watched(&self) -> bool {
        self.watched.get()
    }

    /// Makes every call take the slow path, which tells the driver of it.
    pub fn watch(&self) {
        self.watched.set(true);
        self.close_quick_entry();
    }

    fn close_quick_entry(&self) {
        self.quick_count.set(NO_QUICK_ENTRY);
        #[cfg(machine_code)]
        self.tiering.close();
    }

    /// Whether a waiting frame of this code that has `len` registers is in the middle of one of its
    /// call instructions. A longer frame was set aside whole, and is resumed just as it was.
    pub fn is_calling(&self, len: usize) -> bool {
        let original = self.original.as_deref().unwrap_or(self);
        len < original.chunk.frame_size as usize
    }

    /// Lists the inlined call `first`, and then those that contain it.
    pub fn splices_from(&self, first: Option<SpliceIndex>) -> impl Iterator<Item = Splice<'gc>> {
        let splice = |index: SpliceIndex| self.tables.splices[index.0 as usize];
        std::iter::successors(first.map(splice), move |inner| inner.outer.map(splice))
    }

    /// The mark of the last instruction at or before `pc` that has one.
    pub fn mark(&self, pc: Pc) -> Option<&Mark<'gc>> {
        let marks = &self.tables.marks;
        marks[..marks.partition_point(|mark| mark.pc <= pc)].last()
    }

    /// Lists the variables that a closure of this code holds, in the order of its values.
    pub fn captures(&self) -> impl Iterator<Item = &VariableRange> {
        let ranges = self.tables.open.ranges.iter().enumerate();
        ranges.map_while(|(position, range)| match range.location {
            FrameLocation::Capture(index) if index.index() == position => Some(range),
            _ => None,
        })
    }

    /// The call that checks its operator at `pc`.
    pub fn checked_call(&self, pc: Pc) -> Option<CheckedCall> {
        let calls = &self.tables.open.calls;
        let index = calls.binary_search_by_key(&pc, |call| call.pc);
        index.ok().map(|index| calls[index])
    }

    #[inline]
    pub fn live_registers(&self, pc: Pc) -> LiveRegisters<'_> {
        self.chunk.liveness.before(pc)
    }

    pub fn arities(&self) -> Vec<Arity> {
        let arities = self.chunk.entries.iter().map(|entry| {
            let min = entry.required as usize;
            Arity {
                min,
                max: if entry.variadic { usize::MAX } else { min },
            }
        });
        arities.collect()
    }
}

impl<'gc> Object<'gc> for Code<'gc> {
    const KIND: &'static str = "code";

    fn owned_bytes(&self) -> usize {
        let Tables {
            constants,
            globals,
            builtins,
            lambdas,
            marks,
            splices,
            inlined_calls,
            inlined_operands,
            open,
        } = &self.tables;
        self.chunk.owned_bytes()
            + size_of_val(&**constants)
            + size_of_val(&**globals)
            + size_of_val(&**builtins)
            + size_of_val(&**lambdas)
            + size_of_val(&**marks)
            + size_of_val(&**splices)
            + size_of_val(&*open.calls)
            + size_of_val(&*open.ranges)
            + size_of_val(&*open.late_cells)
            + size_of_val(&**inlined_calls)
            + size_of_val(&**inlined_operands)
            + buffer_bytes(&self.patches.borrow())
    }

    fn label(&self) -> Option<String> {
        self.name.map(|name| name.name().to_owned())
    }
}
