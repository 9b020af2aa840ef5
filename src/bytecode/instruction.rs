//! The specification of the instruction set.
//!
//! An instruction is eight bytes:
//!
//! ```text
//! | opcode | byte | byte | byte |      32-bit word      |
//! ```
//!
//! A frame is a run of registers. `r0` holds the running closure and the arguments follow it. A
//! caller puts the callee in `base` and the arguments after it; the callee's frame starts at
//! `base`, and the result arrives there. Every register above `base` is lost in the call.
//!
//! A tail call moves its arguments down to `r1`. With a `base` of 0 they are there already.
//!
//! A frame may be larger than the 256 registers that a byte can name. It then begins with
//! `OpenScratch`, and far registers pass through the scratch ones with `LoadFar` and `StoreFar`.
//!
//! A branch jumps to `target` if its test comes out as `when`. Calls, `Loop` and builtins burn
//! fuel, and the VM may pause after them.

use super::operand::{
    Base, BuiltinIndex, CaptureIndex, ConstantIndex, Dst, GlobalIndex, LambdaIndex, NearConstant,
    Operand, Pc, Slot, Src,
};

macro_rules! instructions {
    ($($(#[$doc:meta])* $name:ident { $($field:ident: $role:ty),* })*) => {
        #[derive(Clone, Copy, Debug)]
        #[repr(u8, align(8))]
        pub(crate) enum Instruction {
            $($(#[$doc])* $name { $($field: $role),* },)*
        }

        impl Instruction {
            pub fn name(&self) -> &'static str {
                match self {
                    $(Self::$name { .. } => stringify!($name),)*
                }
            }

            pub fn for_each_operand(&self, mut visit: impl FnMut(Operand)) {
                match *self {
                    $(Self::$name { $($field),* } => { $(visit($field.into());)* })*
                }
            }

            pub fn target_mut(&mut self) -> Option<&mut Pc> {
                match self {
                    $(Self::$name { $($field),* } => None$(.or(as_target($field)))*,)*
                }
            }
        }
    };
}

impl Instruction {
    /// Whether the next instruction can follow it.
    pub fn falls_through(&self) -> bool {
        use Instruction::*;
        match *self {
            Jump { .. }
            | Loop { .. }
            | TailCall { .. }
            | TailCallGlobal { .. }
            | TailCallLocal { .. }
            | TailCallConstant { .. }
            | TailCallCapture { .. }
            | Return { .. }
            | ReturnConstant { .. } => false,
            CallFar { tail, .. } => !tail,
            #[rustfmt::skip]
            Move { .. } | MoveTwo { .. } | Constant { .. } | Integer { .. }
            | Global { .. } | SetGlobal { .. } | Capture { .. } | LoadFar { .. }
            | StoreFar { .. } | OpenScratch { .. } | NewCell { .. } | CellRef { .. }
            | SetCell { .. } | Closure { .. } | SharingClosure { .. }
            | SetCapture { .. } | Branch { .. }
            | BranchNull { .. } | BranchTag { .. } | BranchEq { .. }
            | BranchEqConstant { .. } | BranchEqual { .. } | BranchLess { .. }
            | BranchAtMost { .. } | BranchEqualInteger { .. } | BranchLessInteger { .. }
            | BranchGreaterInteger { .. } | BranchAtMostInteger { .. }
            | BranchAtLeastInteger { .. } | Add { .. } | AddInteger { .. }
            | Subtract { .. } | Multiply { .. } | Divide { .. } | Quotient { .. }
            | Remainder { .. } | Cons { .. } | Car { .. } | Cdr { .. } | Cadr { .. }
            | Cddr { .. } | Caar { .. } | SetCar { .. } | SetCdr { .. } | VectorRef { .. }
            | VectorRefAt { .. } | VectorSetAt { .. } | VectorSet { .. }
            | RecordRef { .. } | RecordSet { .. } | RecordCall { .. } | Builtin1 { .. }
            | Builtin2 { .. } | Builtin { .. } | Operator { .. } | OperatorGlobal { .. }
            | OperatorCapture { .. } | Call { .. } | CallGlobal { .. } | CallLocal { .. }
            | CallConstant { .. } | CallCapture { .. } | MoveLoop { .. }
            | AddIntegerLoop { .. } | CdrLoop { .. } | ConsReturn { .. }
            | AddReturn { .. } | CaptureCellRef { .. } | Patch {} => true,
        }
    }
}

fn as_target<T: std::any::Any>(operand: &mut T) -> Option<&mut Pc> {
    (operand as &mut dyn std::any::Any).downcast_mut()
}

instructions! {
    /// `dst = src`
    Move { dst: Dst, src: Src }
    /// `dst = src`, then `next_dst = next_src`
    MoveTwo { dst: Dst, src: Src, next_dst: Dst, next_src: Src }
    /// `dst = constant`
    Constant { dst: Dst, constant: ConstantIndex }
    /// `dst = value`
    Integer { dst: Dst, value: i32 }
    /// `dst = global`, which must be bound
    Global { dst: Dst, global: GlobalIndex }
    /// `global = src`, which must be bound
    SetGlobal { src: Src, global: GlobalIndex }
    /// `dst = r0.captures[capture]`
    Capture { dst: Dst, capture: CaptureIndex }
    /// `dst = slot`
    LoadFar { dst: Dst, slot: Slot }
    /// `slot = src`
    StoreFar { src: Src, slot: Slot }
    /// Moves `count` arguments up, out of the scratch registers
    OpenScratch { count: u32 }

    /// `dst = a new cell that holds src`
    NewCell { dst: Dst, src: Src }
    /// `dst = *cell`, which must have been given a value (`name` is for the error); a variable
    /// whose cell has not been made yet stands for itself
    CellRef { dst: Dst, cell: Src, name: ConstantIndex }
    /// `*cell = src`
    SetCell { cell: Src, src: Src }
    /// `dst = a new closure`, with the captures that the chunk lists for `lambda`
    Closure { dst: Dst, lambda: LambdaIndex }
    /// `Closure`, after making the late cells that the chunk lists for `lambda`
    SharingClosure { dst: Dst, lambda: LambdaIndex }
    /// `closure.captures[capture] = src`, to tie procedures that refer to each other
    SetCapture { closure: Src, src: Src, capture: CaptureIndex }

    /// Goes to `target`
    Jump { target: Pc }
    /// Goes to `target`, and burns fuel
    Loop { target: Pc }
    /// Tests that `src` is not `#f`
    Branch { src: Src, when: bool, target: Pc }
    /// Tests `(null? src)`
    BranchNull { src: Src, when: bool, target: Pc }
    /// Tests that `src` has the type tag `tag`
    BranchTag { src: Src, tag: u8, when: bool, target: Pc }
    /// Tests `(eq? left right)`
    BranchEq { left: Src, right: Src, when: bool, target: Pc }
    /// Tests `(eq? left constant)`
    BranchEqConstant { left: Src, constant: NearConstant, when: bool, target: Pc }
    /// Tests `(= left right)`
    BranchEqual { left: Src, right: Src, when: bool, target: Pc }
    /// Tests `(< left right)`
    BranchLess { left: Src, right: Src, when: bool, target: Pc }
    /// Tests `(<= left right)`
    BranchAtMost { left: Src, right: Src, when: bool, target: Pc }
    /// Tests `(= left right)`
    BranchEqualInteger { left: Src, right: i8, when: bool, target: Pc }
    /// Tests `(< left right)`
    BranchLessInteger { left: Src, right: i8, when: bool, target: Pc }
    /// Tests `(> left right)`
    BranchGreaterInteger { left: Src, right: i8, when: bool, target: Pc }
    /// Tests `(<= left right)`
    BranchAtMostInteger { left: Src, right: i8, when: bool, target: Pc }
    /// Tests `(>= left right)`
    BranchAtLeastInteger { left: Src, right: i8, when: bool, target: Pc }

    /// `dst = (+ left right)`
    Add { dst: Dst, left: Src, right: Src }
    /// `dst = (+ left right)`
    AddInteger { dst: Dst, left: Src, right: i32 }
    /// `dst = (- left right)`
    Subtract { dst: Dst, left: Src, right: Src }
    /// `dst = (* left right)`
    Multiply { dst: Dst, left: Src, right: Src }
    /// `dst = (builtin left right)`, where the builtin divides floats as `/` does
    Divide { dst: Dst, left: Src, right: Src, builtin: BuiltinIndex }
    /// `dst = (builtin left right)`, where the builtin is `quotient`
    Quotient { dst: Dst, left: Src, right: Src, builtin: BuiltinIndex }
    /// `dst = (builtin left right)`, where the builtin is `remainder` or `modulo`
    Remainder { dst: Dst, left: Src, right: Src, builtin: BuiltinIndex }

    /// `dst = (cons car cdr)`
    Cons { dst: Dst, car: Src, cdr: Src }
    /// `dst = (car pair)`. Here and below, `builtin` takes over for operands that are not usual
    Car { dst: Dst, pair: Src, builtin: BuiltinIndex }
    /// `dst = (cdr pair)`
    Cdr { dst: Dst, pair: Src, builtin: BuiltinIndex }
    /// `dst = (cadr pair)`
    Cadr { dst: Dst, pair: Src, builtin: BuiltinIndex }
    /// `dst = (cddr pair)`
    Cddr { dst: Dst, pair: Src, builtin: BuiltinIndex }
    /// `dst = (caar pair)`
    Caar { dst: Dst, pair: Src, builtin: BuiltinIndex }
    /// `(set-car! pair src)`
    SetCar { pair: Src, src: Src, builtin: BuiltinIndex }
    /// `(set-cdr! pair src)`
    SetCdr { pair: Src, src: Src, builtin: BuiltinIndex }
    /// `dst = (vector-ref vector index)`
    VectorRef { dst: Dst, vector: Src, index: Src, builtin: BuiltinIndex }
    /// `dst = (vector-ref vector index)`
    VectorRefAt { dst: Dst, vector: Src, index: u8, builtin: BuiltinIndex }
    /// `(vector-set! vector index src)`
    VectorSetAt { vector: Src, index: u8, src: Src, builtin: BuiltinIndex }
    /// `(vector-set! vector index src)`
    VectorSet { vector: Src, index: Src, src: Src, builtin: BuiltinIndex }
    /// `dst = (procedure record)`, for the accessor of `field` of a record type
    RecordRef { dst: Dst, record: Src, field: u8, procedure: ConstantIndex }
    /// `(procedure record src)`, for the modifier of `field` of a record type
    RecordSet { record: Src, field: u8, src: Src, procedure: ConstantIndex }
    /// `dst = (procedure base .. base+count)`, for any procedure of a record type
    RecordCall { dst: Dst, base: Base, count: u8, procedure: ConstantIndex }
    /// `dst = (builtin first)`
    Builtin1 { dst: Dst, first: Src, builtin: BuiltinIndex }
    /// `dst = (builtin first second)`
    Builtin2 { dst: Dst, first: Src, second: Src, builtin: BuiltinIndex }
    /// `dst = (builtin base .. base+count)`
    Builtin { dst: Dst, base: Base, count: u8, builtin: BuiltinIndex }

    /// `dst = src`; if that is a macro, the call that begins here runs as its expansion
    Operator { dst: Dst, src: Src }
    /// `Operator` for a global
    OperatorGlobal { dst: Dst, global: GlobalIndex }
    /// `Operator` for a capture
    OperatorCapture { dst: Dst, capture: CaptureIndex }
    /// `base = (base base+1 .. base+count)`
    Call { base: Base, count: u8 }
    /// `base = (global base+1 .. base+count)`
    CallGlobal { base: Base, count: u8, global: GlobalIndex }
    /// `base = (src base+1 .. base+count)`
    CallLocal { base: Base, count: u8, src: Src }
    /// `base = (constant base+1 .. base+count)`
    CallConstant { base: Base, count: u8, constant: ConstantIndex }
    /// `base = (r0.captures[capture] base+1 .. base+count)`
    CallCapture { base: Base, count: u8, capture: CaptureIndex }
    /// `Call` in place of the running procedure
    TailCall { base: Base, count: u8 }
    /// `CallGlobal` in place of the running procedure
    TailCallGlobal { base: Base, count: u8, global: GlobalIndex }
    /// `CallLocal` in place of the running procedure
    TailCallLocal { base: Base, count: u8, src: Src }
    /// `CallConstant` in place of the running procedure
    TailCallConstant { base: Base, count: u8, constant: ConstantIndex }
    /// `CallCapture` in place of the running procedure
    TailCallCapture { base: Base, count: u8, capture: CaptureIndex }
    /// `Call` or `TailCall` beyond the window; the register `count` holds the number of arguments
    CallFar { count: Src, tail: bool, base: Slot }
    /// Does a part of an inlined call whose global has changed. Only `vm/patch.rs` emits it
    Patch {}
    /// Returns `src`
    Return { src: Src }
    /// Returns `constant`
    ReturnConstant { constant: ConstantIndex }

    /// `Move`, then `Loop`. Here and below the second instruction still follows: see `fusion.rs`
    MoveLoop { dst: Dst, src: Src, target: Pc }
    /// `AddInteger`, then `Loop`
    AddIntegerLoop { dst: Dst, left: Src, right: i8, target: Pc }
    /// `Cdr`, then `Loop`
    CdrLoop { dst: Dst, pair: Src, builtin: u8, target: Pc }
    /// `Cons`, then `Return` of the pair
    ConsReturn { dst: Dst, car: Src, cdr: Src }
    /// `Add`, then `Return` of the sum
    AddReturn { dst: Dst, left: Src, right: Src }
    /// `Capture` into `cell`, then `CellRef` of that into `dst`
    CaptureCellRef { cell: Dst, dst: Dst, capture: CaptureIndex }
}

const _: () = assert!(size_of::<Instruction>() == 8);
