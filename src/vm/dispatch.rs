//! The inner loop: the usual case of each instruction.
//!
//! It keeps the machine's state in locals, and stores that back when it leaves, for one of the
//! reasons in `Leave`. An instruction that is `unusual` must not have changed anything yet, since
//! `step` does it from the start.

use gc_arena::{Gc, Lock};

use super::call::{call_directly, captured, read};
use super::macros::make_cell;
use super::observer::{Observer, Stack};
use super::step::blame;
use super::{Machine, Next, StackFrame, Stepped};
use crate::bytecode::Instruction::*;
use crate::bytecode::{Base, Pc, WINDOW};
use crate::heap::{
    self, Code, Context, GcValue, Mutability, RecordProcedure, VariableCell, arithmetic, store,
};

type Window<'gc> = [GcValue<'gc>; WINDOW];

#[inline(always)]
fn window<'a, 'gc>(stack: &'a mut [GcValue<'gc>], base: usize) -> Option<&'a mut Window<'gc>> {
    stack.get_mut(base..base + WINDOW)?.try_into().ok()
}

#[inline(always)]
fn both_floats<'gc>(left: GcValue<'gc>, right: GcValue<'gc>) -> Option<(f64, f64)> {
    Some((left.as_float()?, right.as_float()?))
}

/// Returns the operands if they are fixnums for which truncating and flooring division agree.
#[inline(always)]
fn naturals<'gc>(dividend: GcValue<'gc>, divisor: GcValue<'gc>) -> Option<(u64, u64)> {
    let (dividend, divisor) = (dividend.as_fixnum()?, divisor.as_fixnum()?);
    (dividend >= 0 && divisor > 0).then_some((dividend as u64, divisor as u64))
}

#[inline(always)]
fn mutable_vector(value: GcValue<'_>) -> Option<heap::Vector<'_>> {
    value
        .as_vector()
        .filter(|vector| *vector.head() == Mutability::Mutable)
}

#[inline(never)]
fn call_builtin<'gc>(
    cx: Context<'gc>,
    callee: GcValue<'gc>,
    registers: &Window<'gc>,
    base: Base,
    count: u8,
) -> Option<heap::Outcome<'gc>> {
    if callee.unpack::<Gc<heap::Continuation>>().is_some() {
        return None;
    }
    call_directly(
        cx,
        callee,
        registers.get(base.index() + 1..)?.get(..count.into())?,
    )
}

/// Why the inner loop has ended.
enum Leave<'gc> {
    /// The fuel is used up; the next instruction has not begun.
    Pause,
    /// Machine code can run the next instruction.
    Native,
    /// `step` must run the instruction.
    Unusual,
    /// The instruction has found this operator, which takes the scope of its call.
    Macro(GcValue<'gc>),
    /// The result is in `r0`, and the caller is not on the stack.
    Underflow,
    Fail(heap::Throw<'gc>),
}

impl<'gc> Machine<'gc> {
    #[inline(never)]
    pub(super) fn dispatch(
        &mut self,
        cx: Context<'gc>,
        code: Gc<'gc, Code<'gc>>,
        pc: Pc,
        observer: impl Observer,
    ) -> Stepped<'gc> {
        let (stack, mut frames, first) = (&mut self.stack[..], &mut self.frames[..], pc);
        let (mut code, mut pc, mut base, mut height) = (code, pc.index(), self.base, self.height);
        let mut instructions = &code.as_ref().chunk.instructions[..];
        if observer.takes_one_step() {
            // The next instruction, a call and a return then each leave the loop as an unusual case.
            (instructions, frames) = (&instructions[..=pc], &mut []);
        }
        let mut registers =
            window(stack, base).expect("the stack has a window for the running code");
        let fuel = &cx.state.meter.fuel;

        let leave = 'run: loop {
            macro_rules! r {
                ($register:expr) => {
                    registers[$register.index()]
                };
            }
            macro_rules! unusual {
                () => {{
                    std::hint::cold_path();
                    break 'run Leave::Unusual;
                }};
            }
            macro_rules! usually {
                ($option:expr) => {
                    match $option {
                        Some(value) => value,
                        None => unusual!(),
                    }
                };
            }
            macro_rules! burn_fuel {
                () => {{
                    fuel.set(fuel.get().wrapping_sub(1));
                    if fuel.get() < 0 {
                        std::hint::cold_path();
                        break 'run Leave::Pause;
                    }
                }};
            }
            macro_rules! offer_to_native {
                () => {
                    if observer.hands_over(cx, &code) {
                        break 'run Leave::Native;
                    }
                };
            }
            // This wraps work that may be slow or may allocate, so that a profile gives it its share.
            macro_rules! sampled {
                ($work:expr) => {
                    sampled!($work, None)
                };
                ($work:expr, $callee:expr) => {{
                    let before = observer.ticks();
                    let result = $work;
                    if let Some(ticks) = before
                        && observer.wants_sample(cx, ticks)
                    {
                        let stack = Stack {
                            callee: $callee,
                            running: Some((code, Pc(pc as u32 - 1))),
                            frames: &frames[..height],
                            saved: self.saved,
                        };
                        observer.take_sample(cx, ticks, stack);
                    }
                    result
                }};
            }
            macro_rules! repeat {
                ($target:expr) => {{
                    pc = $target.index();
                    burn_fuel!();
                    offer_to_native!();
                }};
            }
            macro_rules! branch {
                ($test:expr, $when:expr, $target:expr) => {
                    if $test == $when {
                        // This keeps the branch, since a conditional move would make the next fetch wait.
                        std::hint::black_box(());
                        pc = $target.index();
                    }
                };
            }
            macro_rules! compare {
                ($left:expr, $operator:tt, $right:expr) => {
                    match $left.scaled_fixnums($right) {
                        Some((left, right)) => left $operator right,
                        None => {
                            let Some((left, right)) = both_floats($left, $right) else {
                                observer.note_operands(&code, pc - 1, [$left, $right]);
                                unusual!();
                            };
                            observer.note_floats(&code, pc - 1);
                            left $operator right
                        }
                    }
                };
            }
            macro_rules! compare_integer {
                ($left:expr, $operator:tt, $right:expr) => {
                    match $left.as_fixnum() {
                        Some(left) => left $operator i64::from($right),
                        None => {
                            std::hint::cold_path();
                            let Some(left) = $left.as_float() else {
                                observer.note_operands(&code, pc - 1, [$left, $left]);
                                unusual!();
                            };
                            observer.note_floats(&code, pc - 1);
                            left $operator f64::from($right)
                        }
                    }
                };
            }
            macro_rules! calculate {
                ($left:expr, $operator:tt, $right:expr, $fixnums:ident, $general:ident) => {{
                    let (left, right) = ($left, $right);
                    let quick = match left.scaled_fixnums(right) {
                        Some(_) => left.$fixnums(right),
                        None => both_floats(left, right).map(|(left, right)| {
                            observer.note_floats(&code, pc - 1);
                            (left $operator right).into()
                        }),
                    };
                    match quick {
                        Some(result) => result,
                        None => {
                            std::hint::cold_path();
                            observer.note_operands(&code, pc - 1, [left, right]);
                            match sampled!(arithmetic::$general(cx, left, right)) {
                                Ok(result) => result,
                                Err(throw) => {
                                    break 'run Leave::Fail(blame(&code, Pc(pc as u32 - 1), throw));
                                }
                            }
                        }
                    }
                }};
            }
            macro_rules! builtin {
                ($dst:expr, $builtin:expr, $arguments:expr) => {{
                    let (native, builtin) = code.tables.builtins[$builtin.index()];
                    match sampled!(native(cx, $arguments)) {
                        Ok(value) => r!($dst) = value,
                        Err(throw) => break 'run Leave::Fail(throw.by_builtin(builtin)),
                    }
                    burn_fuel!();
                }};
            }
            macro_rules! divide_slowly {
                ($dst:expr, $builtin:expr, $operands:expr) => {{
                    observer.note_operands(&code, pc - 1, $operands);
                    builtin!($dst, $builtin, &$operands)
                }};
            }
            macro_rules! operator {
                ($dst:expr, $operator:expr) => {{
                    let operator = $operator;
                    if operator.as_closure().is_none() {
                        std::hint::cold_path();
                        if operator.takes_scope() {
                            break 'run Leave::Macro(operator);
                        } else if operator == GcValue::UNBOUND {
                            unusual!();
                        }
                    }
                    r!($dst) = operator;
                }};
            }
            macro_rules! quick_code {
                ($callee:expr, $count:expr) => {
                    usually!(
                        $callee
                            .as_closure()
                            .map(|closure| closure.code())
                            .filter(|code| code.starts_quickly_with($count))
                    )
                };
            }
            macro_rules! enter {
                ($code:expr) => {{
                    (code, pc) = ($code, 0);
                    instructions = &code.as_ref().chunk.instructions;
                    burn_fuel!();
                    offer_to_native!();
                }};
            }
            macro_rules! call_builtin {
                ($callee:expr, $offset:expr, $count:expr) => {{
                    let outcome = sampled!(
                        call_builtin(cx, $callee, registers, $offset, $count),
                        Some($callee)
                    );
                    match usually!(outcome) {
                        Ok(value) => value,
                        Err(throw) => break 'run Leave::Fail(throw),
                    }
                }};
            }
            macro_rules! call {
                ($callee:expr, $offset:expr, $count:expr) => {{
                    let callee = $callee;
                    if callee.as_closure().is_some() {
                        let callee_code = quick_code!(callee, $count);
                        *usually!(frames.get_mut(height)) = StackFrame {
                            code,
                            pc: Pc(pc as u32),
                            base: base as u32,
                        };
                        registers = usually!(window(stack, base + $offset.index()));
                        registers[0] = callee;
                        (base, height) = (base + $offset.index(), height + 1);
                        enter!(callee_code);
                    } else {
                        std::hint::cold_path();
                        r!($offset) = call_builtin!(callee, $offset, $count);
                        burn_fuel!();
                    }
                }};
            }
            macro_rules! return_value {
                ($value:expr) => {{
                    registers[0] = $value;
                    let Some(caller) = frames.get(height.wrapping_sub(1)) else {
                        break 'run Leave::Underflow;
                    };
                    (code, pc) = (caller.code, caller.pc.index());
                    (base, height) = (caller.base as usize, height - 1);
                    instructions = &code.as_ref().chunk.instructions;
                    registers =
                        window(stack, base).expect("a caller's window is below its callee's");
                    offer_to_native!();
                }};
            }
            macro_rules! tail_call {
                ($callee:expr, $offset:expr, $count:expr) => {{
                    let callee = $callee;
                    if callee.as_closure().is_some() {
                        let callee_code = quick_code!(callee, $count);
                        if $offset.0 != 0 {
                            for index in 1..=$count {
                                registers[usize::from(index)] =
                                    registers[usize::from(index.wrapping_add($offset.0))];
                            }
                        }
                        registers[0] = callee;
                        enter!(callee_code);
                    } else {
                        std::hint::cold_path();
                        let value = call_builtin!(callee, $offset, $count);
                        fuel.set(fuel.get().wrapping_sub(1));
                        return_value!(value);
                        if fuel.get() < 0 {
                            break 'run Leave::Pause;
                        }
                    }
                }};
            }
            macro_rules! global {
                ($index:expr) => {
                    code.tables.globals[$index.index()].value()
                };
            }
            macro_rules! constant {
                ($index:expr) => {
                    code.tables.constants[$index]
                };
            }

            // With no branch in the fetch, LLVM can give each instruction its own copy of it. The
            // `OpenScratch` is a dummy that is never fetched, as the last instruction does not fall
            // through.
            let is_inside = pc < instructions.len();
            let fetched = std::hint::select_unpredictable(is_inside, instructions.get(pc), None);
            let instruction = fetched.unwrap_or(&OpenScratch { count: 0 });
            pc += 1;
            match *instruction {
                Move { dst, src } => r!(dst) = r!(src),
                MoveTwo {
                    dst,
                    src,
                    next_dst,
                    next_src,
                } => {
                    r!(dst) = r!(src);
                    r!(next_dst) = r!(next_src);
                }
                Constant { dst, constant } => r!(dst) = constant!(constant.index()),
                Integer { dst, value } => r!(dst) = value.into(),
                Global { dst, global } => {
                    r!(dst) =
                        usually!(Some(global!(global)).filter(|&value| value != GcValue::UNBOUND))
                }
                SetGlobal { src, global } => {
                    // If the code that is running has inlined the global, it must be patched before it goes on.
                    let global = usually!(
                        Some(code.tables.globals[global.index()])
                            .filter(|global| !global.is_inlined())
                    );
                    usually!(heap::Global::assign(cx, global, r!(src)).ok())
                }
                Capture { dst, capture } => r!(dst) = captured(registers[0], capture.index()),
                LoadFar { .. }
                | StoreFar { .. }
                | OpenScratch { .. }
                | CallFar { .. }
                | Patch {} => {
                    unusual!()
                }

                NewCell { dst, src } => {
                    let value = Lock::new(r!(src));
                    r!(dst) = sampled!(cx.alloc(VariableCell { value })).into()
                }
                CellRef { dst, cell, .. } => {
                    let value = VariableCell::value_of(r!(cell));
                    r!(dst) = usually!(Some(value).filter(|&value| value != GcValue::UNBOUND));
                }
                SetCell { cell, src } => {
                    store!(cx, usually!(r!(cell).unpack::<Gc<VariableCell>>()) => VariableCell.value = r!(src))
                }
                Closure { dst, lambda } => {
                    let closure = sampled!(make_closure(cx, &code, lambda.index(), &stack[base..]));
                    registers = usually!(window(stack, base));
                    r!(dst) = closure;
                }
                SharingClosure { dst, lambda } => {
                    let closure = sampled!(make_sharing_closure(
                        cx,
                        &code,
                        lambda.index(),
                        &mut stack[base..]
                    ));
                    registers = usually!(window(stack, base));
                    r!(dst) = closure;
                }
                SetCapture {
                    closure,
                    src,
                    capture,
                } => usually!(r!(closure).as_closure().and_then(|closure| closure.set(
                    cx,
                    capture.index(),
                    r!(src)
                ))),

                Jump { target } => pc = target.index(),
                Loop { target } => repeat!(target),
                Branch { src, when, target } => branch!(r!(src).is_true(), when, target),
                BranchNull { src, when, target } => branch!(r!(src).is_null(), when, target),
                BranchTag {
                    src,
                    tag,
                    when,
                    target,
                } => branch!(r!(src).has_tag(tag), when, target),
                BranchEq {
                    left,
                    right,
                    when,
                    target,
                } => branch!((r!(left) == r!(right)), when, target),
                BranchEqConstant {
                    left,
                    constant,
                    when,
                    target,
                } => branch!(
                    (r!(left) == constant!(usize::from(constant.0))),
                    when,
                    target
                ),
                BranchEqual {
                    left,
                    right,
                    when,
                    target,
                } => branch!(compare!(r!(left), ==, r!(right)), when, target),
                BranchLess {
                    left,
                    right,
                    when,
                    target,
                } => branch!(compare!(r!(left), <, r!(right)), when, target),
                BranchAtMost {
                    left,
                    right,
                    when,
                    target,
                } => branch!(compare!(r!(left), <=, r!(right)), when, target),
                BranchEqualInteger {
                    left,
                    right,
                    when,
                    target,
                } => branch!(compare_integer!(r!(left), ==, right), when, target),
                BranchLessInteger {
                    left,
                    right,
                    when,
                    target,
                } => branch!(compare_integer!(r!(left), <, right), when, target),
                BranchGreaterInteger {
                    left,
                    right,
                    when,
                    target,
                } => branch!(compare_integer!(r!(left), >, right), when, target),
                BranchAtMostInteger {
                    left,
                    right,
                    when,
                    target,
                } => branch!(compare_integer!(r!(left), <=, right), when, target),
                BranchAtLeastInteger {
                    left,
                    right,
                    when,
                    target,
                } => branch!(compare_integer!(r!(left), >=, right), when, target),

                Add { dst, left, right } => {
                    r!(dst) = calculate!(r!(left), +, r!(right), fixnum_add, add)
                }
                AddInteger { dst, left, right } => {
                    r!(dst) = calculate!(r!(left), +, GcValue::from(right), fixnum_add, add)
                }
                Subtract { dst, left, right } => {
                    r!(dst) = calculate!(r!(left), -, r!(right), fixnum_subtract, subtract)
                }
                Multiply { dst, left, right } => {
                    r!(dst) = calculate!(r!(left), *, r!(right), fixnum_multiply, multiply)
                }
                Divide {
                    dst,
                    left,
                    right,
                    builtin,
                } => match both_floats(r!(left), r!(right)) {
                    Some((dividend, divisor)) => r!(dst) = (dividend / divisor).into(),
                    None => divide_slowly!(dst, builtin, [r!(left), r!(right)]),
                },
                Quotient {
                    dst,
                    left,
                    right,
                    builtin,
                } => match naturals(r!(left), r!(right)) {
                    Some((dividend, divisor)) => {
                        r!(dst) = usually!(GcValue::fixnum((dividend / divisor) as i64))
                    }
                    None => divide_slowly!(dst, builtin, [r!(left), r!(right)]),
                },
                Remainder {
                    dst,
                    left,
                    right,
                    builtin,
                } => match naturals(r!(left), r!(right)) {
                    Some((dividend, divisor)) => {
                        r!(dst) = usually!(GcValue::fixnum((dividend % divisor) as i64))
                    }
                    None => divide_slowly!(dst, builtin, [r!(left), r!(right)]),
                },

                Cons { dst, car, cdr } => r!(dst) = sampled!(cx.cons(r!(car), r!(cdr))),
                Car { dst, pair, .. } => r!(dst) = usually!(r!(pair).as_pair()).car(),
                Cdr { dst, pair, .. } => r!(dst) = usually!(r!(pair).as_pair()).cdr(),
                Cadr { dst, pair, .. } => {
                    r!(dst) = usually!(usually!(r!(pair).as_pair()).cdr().as_pair()).car()
                }
                Cddr { dst, pair, .. } => {
                    r!(dst) = usually!(usually!(r!(pair).as_pair()).cdr().as_pair()).cdr()
                }
                Caar { dst, pair, .. } => {
                    r!(dst) = usually!(usually!(r!(pair).as_pair()).car().as_pair()).car()
                }
                SetCar { pair, src, .. } => usually!(r!(pair).as_pair()).set_car(cx, r!(src)),
                SetCdr { pair, src, .. } => usually!(r!(pair).as_pair()).set_cdr(cx, r!(src)),
                VectorRef {
                    dst, vector, index, ..
                } => {
                    let (vector, index) = (
                        usually!(r!(vector).as_vector()),
                        usually!(r!(index).as_fixnum()),
                    );
                    r!(dst) = usually!(vector.get(index as usize));
                }
                VectorSet {
                    vector, index, src, ..
                } => {
                    let vector = usually!(mutable_vector(r!(vector)));
                    usually!(vector.set(cx, usually!(r!(index).as_fixnum()) as usize, r!(src)));
                }
                VectorRefAt {
                    dst, vector, index, ..
                } => r!(dst) = usually!(usually!(r!(vector).as_vector()).get(index.into())),
                VectorSetAt {
                    vector, index, src, ..
                } => usually!(usually!(mutable_vector(r!(vector))).set(cx, index.into(), r!(src))),
                RecordSet {
                    record,
                    field,
                    src,
                    procedure,
                } => {
                    let procedure =
                        usually!(constant!(procedure.index()).unpack::<Gc<RecordProcedure>>());
                    usually!(usually!(procedure.instance(r!(record))).set(
                        cx,
                        field.into(),
                        r!(src)
                    ));
                }
                RecordRef {
                    dst,
                    record,
                    field,
                    procedure,
                } => {
                    let procedure =
                        usually!(constant!(procedure.index()).unpack::<Gc<RecordProcedure>>());
                    r!(dst) = usually!(usually!(procedure.instance(r!(record))).get(field.into()));
                }
                RecordCall {
                    dst,
                    base,
                    count,
                    procedure,
                } => {
                    let procedure =
                        usually!(constant!(procedure.index()).unpack::<Gc<RecordProcedure>>());
                    let arguments = &registers[base.index()..][..count.into()];
                    r!(dst) = usually!(sampled!(procedure.call(cx, arguments)).ok());
                }
                Builtin1 {
                    dst,
                    first,
                    builtin,
                } => builtin!(dst, builtin, std::slice::from_ref(&r!(first))),
                Builtin2 {
                    dst,
                    first,
                    second,
                    builtin,
                } => builtin!(dst, builtin, &[r!(first), r!(second)]),
                Builtin {
                    dst,
                    base,
                    count,
                    builtin,
                } => builtin!(dst, builtin, &registers[base.index()..][..count.into()]),

                Operator { dst, src } => operator!(dst, r!(src)),
                OperatorGlobal { dst, global } => operator!(dst, global!(global)),
                OperatorCapture { dst, capture } => {
                    operator!(dst, captured(registers[0], capture.index()))
                }
                Call {
                    base: offset,
                    count,
                } => call!(r!(offset), offset, count),
                CallGlobal {
                    base: offset,
                    count,
                    global,
                } => call!(global!(global), offset, count),
                CallLocal {
                    base: offset,
                    count,
                    src,
                } => call!(r!(src), offset, count),
                TailCall {
                    base: offset,
                    count,
                } => tail_call!(r!(offset), offset, count),
                TailCallGlobal {
                    base: offset,
                    count,
                    global,
                } => tail_call!(global!(global), offset, count),
                CallConstant {
                    base: offset,
                    count,
                    constant,
                } => call!(constant!(constant.index()), offset, count),
                CallCapture {
                    base: offset,
                    count,
                    capture,
                } => call!(captured(registers[0], capture.index()), offset, count),
                TailCallLocal {
                    base: offset,
                    count,
                    src,
                } => tail_call!(r!(src), offset, count),
                TailCallConstant {
                    base: offset,
                    count,
                    constant,
                } => tail_call!(constant!(constant.index()), offset, count),
                TailCallCapture {
                    base: offset,
                    count,
                    capture,
                } => tail_call!(captured(registers[0], capture.index()), offset, count),
                Return { src } => return_value!(r!(src)),
                ReturnConstant { constant } => return_value!(constant!(constant.index())),

                MoveLoop { dst, src, target } => {
                    r!(dst) = r!(src);
                    repeat!(target);
                }
                AddIntegerLoop {
                    dst,
                    left,
                    right,
                    target,
                } => {
                    r!(dst) =
                        calculate!(r!(left), +, GcValue::from(i32::from(right)), fixnum_add, add);
                    repeat!(target);
                }
                CdrLoop {
                    dst, pair, target, ..
                } => {
                    r!(dst) = usually!(r!(pair).as_pair()).cdr();
                    repeat!(target);
                }
                ConsReturn { car, cdr, .. } => return_value!(sampled!(cx.cons(r!(car), r!(cdr)))),
                AddReturn { left, right, .. } => {
                    return_value!(calculate!(r!(left), +, r!(right), fixnum_add, add))
                }
                CaptureCellRef { cell, dst, capture } => {
                    let content = captured(registers[0], capture.index());
                    let value = VariableCell::value_of(content);
                    (r!(cell), r!(dst)) = (
                        content,
                        usually!(Some(value).filter(|&value| value != GcValue::UNBOUND)),
                    );
                    pc += 1;
                }
            }
        };

        let pc = Pc(pc as u32 - u32::from(!matches!(leave, Leave::Pause | Leave::Native)));
        (self.next, self.base, self.height) = (Next::Run(code, pc), base, height);
        match leave {
            Leave::Pause | Leave::Native => Ok(None),
            Leave::Unusual if observer.takes_one_step() && pc != first => Ok(None),
            Leave::Unusual
                if !observer.takes_one_step()
                    && observer.ticks().is_none()
                    && let Some(stepped) = self.switch_continuation(cx, code, pc) =>
            {
                stepped
            }
            Leave::Unusual if let Some(exit) = self.call_host(cx, code, pc) => Ok(Some(exit)),
            Leave::Unusual => {
                self.observe(cx, observer, |machine| machine.instruction(cx, code, pc))
            }
            Leave::Macro(operator) => self.meet_macro(cx, operator, code, pc),
            Leave::Underflow => {
                self.next = Next::Return;
                Ok(self.return_to_caller(cx))
            }
            Leave::Fail(throw) => Err(throw),
        }
    }
}

#[inline(never)]
fn make_closure<'gc>(
    cx: Context<'gc>,
    code: &Code<'gc>,
    lambda: usize,
    registers: &[GcValue<'gc>],
) -> GcValue<'gc> {
    let (captures, inner) = (
        &code.chunk.captures[lambda].locations,
        Lock::new(code.tables.lambdas[lambda]),
    );
    heap::Closure::from_fn(cx, inner, captures.len(), |index| {
        read(code, registers, captures[index])
    })
    .into()
}

#[inline(never)]
fn make_sharing_closure<'gc>(
    cx: Context<'gc>,
    code: &Code<'gc>,
    lambda: usize,
    registers: &mut [GcValue<'gc>],
) -> GcValue<'gc> {
    for &location in &code.chunk.captures[lambda].late {
        make_cell(cx, registers, location);
    }
    make_closure(cx, code, lambda, registers)
}
