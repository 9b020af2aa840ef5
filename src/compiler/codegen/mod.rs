//! Instructions for each procedure of a tree.

mod call;
mod expression;
mod inline;
mod splice;
mod variables;

use std::cell::RefCell;

use gc_arena::Gc;
use hashbrown::HashMap;

use super::analysis::Analysis;
use super::assembler::{Assembler, Label};
use crate::bytecode::{CaptureIndex, Entry, FrameLocation, Instruction, SCRATCH_REGISTERS, Slot};
use crate::heap::syntax::{Clause, LambdaId, SiteId, Tree, Unit, VariableId, Version};
use crate::heap::{CheckedCall, Closure, Code, Context, Global, Landing, OpenCalls, VariableRange};

/// What becomes of an expression's value.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Target {
    Return,
    /// A register that the expression does not read, and may use as it likes.
    Register(Slot),
    Discard,
    /// Go to the label if the value's truth is as given, and otherwise on.
    Branch(bool, Label),
}

/// Code that calls reach by a jump.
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
    codes: Vec<Option<Gc<'gc, Code<'gc>>>>,
    /// The one closure of each procedure that captures nothing.
    constant_closures: Vec<Option<Closure<'gc>>>,
    /// That of the small procedures of other units.
    plain_analysis: Analysis,
    borrowed_globals: RefCell<Vec<Gc<'gc, Global<'gc>>>>,
}

pub(super) fn generate<'gc>(
    cx: Context<'gc>,
    unit: Gc<'gc, Unit<'gc>>,
    tree: &Tree<'gc>,
    analysis: &Analysis,
) -> Version<'gc> {
    let count = tree.lambdas.len();
    let mut program = Program {
        cx,
        unit,
        tree,
        analysis,
        codes: vec![None; count],
        constant_closures: vec![None; count],
        plain_analysis: Analysis::default(),
        borrowed_globals: RefCell::default(),
    };
    // They may refer to each other, so they exist before their code does.
    let mut placeholder = None;
    for &lambda in &analysis.procedures {
        if lambda != LambdaId::ROOT && analysis.layout(lambda).captures.is_empty() {
            let code = *placeholder.get_or_insert_with(|| cx.alloc(Code::stub(unit, None)));
            program.constant_closures[lambda.index()] = Some(Closure::without_captures(cx, code));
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
    /// The ranges whose scopes have not ended.
    open_ranges: Vec<usize>,
    /// Their landings have labels until the procedure is finished.
    checked_calls: Vec<CheckedCall>,
    /// Where the body that each of these calls is a statement of ends.
    body_landings: HashMap<SiteId, Landing>,
    keeps_every_variable: bool,
    makes_calls: bool,
    /// The procedures that are being spliced in, outermost first.
    splicing: Vec<splice::Small<'gc>>,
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
            open_ranges: Vec::new(),
            checked_calls: Vec::new(),
            body_landings: HashMap::new(),
            keeps_every_variable: false,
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
            && let Some(range) = self.open_ranges.pop()
        {
            self.ranges[range].extent.end = self.scope_edge();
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
        let open = OpenCalls {
            ranges: if self.checked_calls.is_empty() {
                Box::default()
            } else {
                self.ranges.into()
            },
            calls: self.checked_calls.into(),
            keeps_every_variable: self.keeps_every_variable,
            is_leaf: !self.makes_calls
                && self.analysis.procedures.len() == 1
                && self
                    .tree
                    .variables
                    .iter()
                    .all(|variable| !variable.assigned),
        };
        let (chunk, tables) = self.out.finish(self.entries, open);
        let code = Code::stub(self.program.unit, self.tree[self.lambda].name);
        self.program
            .cx
            .alloc(code.compiled(self.lambda, self.analysis.escaped, chunk, tables))
    }
}
