//! Compiled code, and closures over it.

use std::cell::Cell;
use std::ops::Range;

use gc_arena::{Collect, Gc};

use crate::bytecode::{Chunk, FrameLocation, LiveRegisters, Liveness, Pc, Slot};
use crate::heap::syntax::{LambdaId, SiteId, Unit, VariableKey};
use crate::heap::{Arity, Builtin, GcValue, Global, Native, Object, Place, Symbol};

/// What an instruction that can fail was compiled from.
#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) struct Mark<'gc> {
    #[collect(require_static)]
    pub pc: Pc,
    pub place: Option<Place<'gc>>,
    /// For inlined arithmetic: the builtin, and which of its arguments the two operands are.
    pub inlined: Option<(&'static Builtin, [u32; 2])>,
    pub splice: Option<SpliceIndex>,
}

#[derive(Clone, Copy, Collect)]
#[collect(require_static)]
pub(crate) struct SpliceIndex(pub u32);

/// A call that was replaced by the body of its procedure. A trace still shows it.
#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) struct Splice<'gc> {
    pub name: Option<Symbol<'gc>>,
    pub place: Option<Place<'gc>>,
    pub is_tail: bool,
    pub outer: Option<SpliceIndex>,
}

/// Where control and a result go after a call.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Landing {
    Tail,
    At { pc: Pc, result: Slot },
}

/// A call that checks whether its operator is a macro.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CheckedCall {
    /// The instruction that checks.
    pub pc: Pc,
    pub site: SiteId,
    pub landing: Landing,
    /// The end of the body that the call is a statement of, for an expansion that defines.
    pub body_landing: Option<Landing>,
}

/// Where a variable is while the instructions of `extent` run.
#[derive(Clone, Debug)]
pub(crate) struct VariableRange {
    pub key: VariableKey,
    pub location: FrameLocation,
    pub is_cell: bool,
    /// It is a register, which holds the value itself until the cell is needed.
    pub is_late: bool,
    pub extent: Range<Pc>,
}

/// What running a macro's expansion in the middle of a procedure needs to know.
#[derive(Default)]
pub(crate) struct OpenCalls {
    /// In order of `pc`.
    pub calls: Box<[CheckedCall]>,
    pub ranges: Box<[VariableRange]>,
    /// An expansion may read any variable, so no register is ever dead.
    pub keeps_every_variable: bool,
    /// It calls nothing and keeps no variable, so as an expansion it can do without their cells.
    pub is_leaf: bool,
}

/// No call has this many arguments.
const NO_QUICK_ENTRY: u32 = u32::MAX;

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Code<'gc> {
    /// A call with this many arguments starts at the first instruction, with no other check.
    quick_count: Cell<u32>,
    /// It was never compiled, or relies on a global that has changed.
    stale: Cell<bool>,
    #[collect(require_static)]
    pub chunk: Chunk,
    pub tables: Tables<'gc>,
    pub name: Option<Symbol<'gc>>,
    pub unit: Gc<'gc, Unit<'gc>>,
    pub lambda: LambdaId,
    /// Its closures are laid out for a program that uses macros as values.
    pub escaped: bool,
    #[collect(require_static)]
    liveness: Liveness,
}

/// What the instructions of a procedure refer to.
#[derive(Default, Collect)]
#[collect(no_drop)]
pub(crate) struct Tables<'gc> {
    pub constants: Box<[GcValue<'gc>]>,
    pub globals: Box<[Gc<'gc, Global<'gc>>]>,
    #[collect(require_static)]
    pub builtins: Box<[(Native, &'static Builtin)]>,
    pub lambdas: Box<[Gc<'gc, Code<'gc>>]>,
    /// In order of `pc`.
    pub marks: Box<[Mark<'gc>]>,
    pub splices: Box<[Splice<'gc>]>,
    #[collect(require_static)]
    pub open: OpenCalls,
}

impl<'gc> Code<'gc> {
    /// Code that compiles `unit` when it is first called.
    pub fn stub(unit: Gc<'gc, Unit<'gc>>, name: Option<Symbol<'gc>>) -> Self {
        Self {
            quick_count: Cell::new(NO_QUICK_ENTRY),
            stale: Cell::new(true),
            chunk: Chunk::default(),
            tables: Tables::default(),
            name,
            unit,
            lambda: LambdaId::ROOT,
            escaped: false,
            liveness: Liveness::default(),
        }
    }

    pub fn compiled(
        self,
        lambda: LambdaId,
        escaped: bool,
        chunk: Chunk,
        tables: Tables<'gc>,
    ) -> Self {
        let first = chunk.entries.first().filter(|entry| !entry.variadic);
        let quick_count = Cell::new(first.map_or(NO_QUICK_ENTRY, |entry| entry.required));
        Self {
            quick_count,
            stale: Cell::new(false),
            liveness: if tables.open.keeps_every_variable {
                Liveness::default()
            } else {
                Liveness::of(&chunk)
            },
            chunk,
            tables,
            lambda,
            escaped,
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

    /// Sends the next call the slow way, to get new code.
    pub fn make_stale(&self) {
        self.stale.set(true);
        self.quick_count.set(NO_QUICK_ENTRY);
    }

    /// The mark of the last instruction at or before `pc` that has one.
    pub fn mark(&self, pc: Pc) -> Option<&Mark<'gc>> {
        let marks = &self.tables.marks;
        marks[..marks.partition_point(|mark| mark.pc <= pc)].last()
    }

    #[inline]
    pub fn live_registers(&self, pc: Pc) -> LiveRegisters<'_> {
        self.liveness.before(pc)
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
            + self.liveness.owned_bytes()
    }

    fn label(&self) -> Option<String> {
        self.name.map(|name| name.name().to_owned())
    }
}
