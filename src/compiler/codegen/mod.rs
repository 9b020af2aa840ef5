//! Emits the instructions for each procedure of a tree.
//!
//! A `Generator` walks one procedure, and compiles each expression for a `Target` that says what
//! becomes of its value. Registers are taken and freed like a stack. The code may depend on the
//! value of a global, which is then watched for a change.

mod call;
mod expression;
mod inline;
mod late_cells;
mod splice;
mod variables;

use std::cell::RefCell;
use std::ops::Range;

use gc_arena::Gc;
use hashbrown::HashMap;

use super::analysis::Analysis;
use super::assembler::{Assembler, Label};
use super::exposure::Kept;
use crate::bytecode::{
    CaptureIndex, Entry, FrameLocation, Instruction, Pc, SCRATCH_REGISTERS, Slot,
};
use crate::heap::syntax::{
    Clause, Exposure, Expression, LambdaId, NodeId, SiteId, Tree, Unit, VariableId, Version,
};
use crate::heap::{CheckedCall, Closure, Code, Context, Global, Landing, OpenCalls, VariableRange};

/// What becomes of an expression's value.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Target {
    Return,
    /// The value goes to this register, which the expression does not read and may use as it likes.
    Register(Slot),
    Discard,
    /// Control jumps to the label if the value's truth is as given, and otherwise falls through.
    Branch(bool, Label),
}

/// The start of a procedure whose calls are jumps, and the register of its first parameter.
#[derive(Clone, Copy)]
struct LoopHead {
    label: Label,
    first_parameter: Slot,
}

/// What the procedures of a tree share.
struct Program<'a, 'gc> {
    cx: Context<'gc>,
    unit: Gc<'gc, Unit<'gc>>,
    tree: &'a Tree<'gc>,
    analysis: &'a Analysis,
    kept: &'a Kept<'gc>,
    exposure: Exposure,
    is_debuggable: bool,
    /// No procedure is spliced or jumps to its own start, so that a call of any can be watched.
    shows_calls: bool,
    /// This is filled in only for a tree with late cells.
    later_operands: HashMap<NodeId, &'a [NodeId]>,
    codes: Vec<Option<Gc<'gc, Code<'gc>>>>,
    /// The one closure of each procedure that captures nothing.
    constant_closures: Vec<Option<Closure<'gc>>>,
    /// The analysis for a small procedure of another unit, when its body is spliced in.
    plain_analysis: Analysis,
    borrowed_globals: RefCell<Vec<Gc<'gc, Global<'gc>>>>,
}

pub(super) fn generate<'gc>(
    cx: Context<'gc>,
    unit: Gc<'gc, Unit<'gc>>,
    (tree, analysis, kept): (&Tree<'gc>, &Analysis, &Kept<'gc>),
    exposure: Exposure,
    is_debuggable: bool,
) -> Version<'gc> {
    let count = tree.lambdas.len();
    let mut program = Program {
        cx,
        unit,
        tree,
        analysis,
        kept,
        exposure,
        is_debuggable,
        shows_calls: is_debuggable || (!unit.is_builtin && cx.with_watch(|_| ()).is_some()),
        later_operands: match analysis.has_late_cells {
            true => late_cells::later_operands(tree),
            false => HashMap::new(),
        },
        codes: vec![None; count],
        constant_closures: vec![None; count],
        plain_analysis: Analysis::default(),
        borrowed_globals: RefCell::default(),
    };
    // The constant closures may refer to each other, so they are made before their code is.
    let mut placeholder = None;
    for &lambda in &analysis.procedures {
        if lambda != LambdaId::ROOT && analysis.layout(lambda).captures.is_empty() {
            let code = *placeholder.get_or_insert_with(|| cx.alloc(Code::stub(unit, None)));
            program.constant_closures[lambda.index()] = Some(Closure::without_captures(cx, code));
        }
    }
    for &closure in unit.restored_closures.borrow().iter() {
        let code = closure.code();
        if (code.exposure, code.is_debuggable) == (exposure, is_debuggable)
            && let Some(constant) = &mut program.constant_closures[code.lambda.index()]
        {
            *constant = closure;
        }
    }
    for &lambda in &analysis.procedures {
        let mut generator = Generator::run(&program, lambda, false);
        if generator.out.has_overflowed() {
            generator = Generator::run(&program, lambda, true);
        }
        let code = generator.finish();
        program.codes[lambda.index()] = Some(code);
        if let Some(closure) = program.constant_closures[lambda.index()] {
            closure.set_code(cx, code);
        }
    }
    let mut borrowed_globals = program.borrowed_globals.take();
    borrowed_globals.sort_unstable_by_key(|&global| Gc::as_ptr(global));
    borrowed_globals.dedup_by_key(|global| Gc::as_ptr(*global));
    Version {
        exposure,
        is_debuggable,
        borrowed_globals: borrowed_globals.into(),
        codes: program.codes.into(),
    }
}

struct Generator<'a, 'gc> {
    program: &'a Program<'a, 'gc>,
    tree: &'a Tree<'gc>,
    analysis: &'a Analysis,
    lambda: LambdaId,
    out: Assembler<'gc>,
    entries: Vec<Entry>,
    locations: HashMap<VariableId, FrameLocation>,
    loops: HashMap<LambdaId, LoopHead>,
    ranges: Vec<VariableRange>,
    late_cells: Vec<(Slot, Range<Pc>)>,
    /// The indices of the `ranges` whose scopes have not ended, each with its index in
    /// `late_cells` if it has one.
    open_ranges: Vec<(usize, Option<usize>)>,
    plain: late_cells::PlainRegisters,
    /// The landings of these calls hold labels until the procedure is finished.
    checked_calls: Vec<CheckedCall>,
    /// For each call that is a statement and may meet a macro, the end of its body.
    body_landings: HashMap<SiteId, Landing>,
    /// The operands that have been evaluated for the calls that are being emitted.
    evaluated: Vec<inline::Evaluated>,
    /// The node of the inlined call that was recorded last.
    last_recorded: Option<NodeId>,
    makes_calls: bool,
    /// The procedures that are being spliced in, outermost first.
    splicing: Vec<splice::Small<'a, 'gc>>,
}

impl<'a, 'gc> Generator<'a, 'gc> {
    fn run(program: &'a Program<'a, 'gc>, lambda: LambdaId, is_far: bool) -> Self {
        let mut generator = Self {
            program,
            tree: program.tree,
            analysis: program.analysis,
            lambda,
            out: Assembler::new(is_far),
            entries: Vec::new(),
            locations: HashMap::new(),
            loops: HashMap::new(),
            ranges: Vec::new(),
            late_cells: Vec::new(),
            open_ranges: Vec::new(),
            plain: Default::default(),
            checked_calls: Vec::new(),
            body_landings: HashMap::new(),
            evaluated: Vec::new(),
            last_recorded: None,
            makes_calls: false,
            splicing: Vec::new(),
        };
        generator.scoped(|generator| {
            let (layout, own_closure) = (program.analysis.layout(lambda), generator.out.allocate());
            for (index, &variable) in layout.captures.iter().enumerate() {
                generator.locate(variable, FrameLocation::Capture(CaptureIndex(index as u32)));
            }
            if let Some(itself) = layout.itself {
                generator.locate(itself, FrameLocation::Register(own_closure));
            }
            for clause in &program.tree[lambda].clauses {
                generator.scoped(|generator| generator.clause(clause));
            }
        });
        generator
    }

    fn clause(&mut self, clause: &Clause) {
        let count = clause.parameters.len() as u32;
        let required = count - u32::from(clause.variadic);
        self.entries.push(Entry {
            required,
            variadic: clause.variadic,
            start: self.out.pc(),
        });
        if self.out.is_far {
            self.out.emit(Instruction::OpenScratch { count });
            self.out.reserve_below(Slot(1 + SCRATCH_REGISTERS));
        }
        let head = self.loop_head(self.lambda, clause);
        self.loop_body(head, clause, Target::Return);
    }

    fn loop_head(&mut self, lambda: LambdaId, clause: &Clause) -> LoopHead {
        let head = LoopHead {
            label: self.out.new_label(),
            first_parameter: self.out.top,
        };
        self.out.reserve_below(Slot(
            head.first_parameter.0 + clause.parameters.len() as u32,
        ));
        self.loops.insert(lambda, head);
        head
    }

    fn loop_body(&mut self, head: LoopHead, clause: &Clause, target: Target) {
        self.out.place(head.label);
        // An earlier turn may have made a cell for any variable from outside the loop.
        self.plain = Default::default();
        self.scoped(|generator| {
            for (&parameter, slot) in clause.parameters.iter().zip(head.first_parameter.0..) {
                generator.bind(parameter, Slot(slot));
            }
            generator.expression(clause.body, target);
        });
    }

    /// Frees the registers that `generate` takes, and ends the scopes of the variables it binds.
    fn scoped<T>(&mut self, generate: impl FnOnce(&mut Self) -> T) -> T {
        let (top, outer_ranges) = (self.out.top, self.open_ranges.len());
        let result = generate(self);
        while self.open_ranges.len() > outer_ranges
            && let Some((range, late_cell)) = self.open_ranges.pop()
        {
            self.ranges[range].extent.end = self.scope_edge();
            if let Some(late_cell) = late_cell {
                self.late_cells[late_cell].1 = self.ranges[range].extent.clone();
            }
        }
        self.out.top = top;
        result
    }

    fn finish(mut self) -> Gc<'gc, Code<'gc>> {
        for call in &mut self.checked_calls {
            for landing in std::iter::once(&mut call.landing).chain(&mut call.body_landing) {
                if let Landing::At { pc, .. } = landing {
                    *pc = self.out.resolve(*pc);
                }
            }
        }
        if self.program.unit.is_builtin && self.checked_calls.is_empty() {
            // Only a saved session asks where this code's variables are, and only about those it captures.
            let captures = &self.analysis.layout(self.lambda).captures;
            self.ranges.truncate(captures.len());
        }
        let open = OpenCalls {
            ranges: self.ranges.into(),
            calls: self.checked_calls.into(),
            late_cells: self.late_cells.into(),

            is_leaf: !self.makes_calls
                && self.analysis.procedures.len() == 1
                && !self.tree.nodes.iter().any(|node| {
                    matches!(
                        node.expression,
                        Expression::SetLocal(..) | Expression::LocalCell(_)
                    )
                }),
        };
        let (mut chunk, tables) = self.out.finish(self.entries, open);
        let mut code = Code::stub(self.program.unit, self.tree[self.lambda].name);
        if self.program.is_debuggable {
            (code.is_debuggable, chunk.liveness) = (true, Default::default());
        }
        self.program
            .cx
            .alloc(code.compiled(self.lambda, self.program.exposure, chunk, tables))
    }
}
