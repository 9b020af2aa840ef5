//! The operands of instructions. Each role has its own type, so a mix-up fails to compile.

/// An operand with its role, for code that treats all instructions alike.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Operand {
    Dst(Dst),
    Src(Src),
    Base(Base),
    Slot(Slot),
    Target(Pc),
    Constant(ConstantIndex),
    Global(GlobalIndex),
    Builtin(BuiltinIndex),
    Lambda(LambdaIndex),
    Capture(CaptureIndex),
    Number(i64),
    Flag(bool),
}

macro_rules! indices {
    ($($(#[$doc:meta])* $name:ident($repr:ty) as $role:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub(crate) struct $name(pub $repr);

        impl $name {
            #[inline(always)]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl From<$name> for Operand {
            fn from(operand: $name) -> Self {
                Operand::$role(operand)
            }
        }
    )*};
}

indices! {
    /// A register that the instruction writes.
    Dst(u8) as Dst;
    /// A register that the instruction reads.
    Src(u8) as Src;
    /// The first of several consecutive registers, such as the arguments of a call.
    Base(u8) as Base;
    /// Any register of a frame, including those too high for a one-byte operand to name.
    Slot(u32) as Slot;
    /// The index of an instruction.
    Pc(u32) as Target;
    /// An index into the procedure's constants.
    ConstantIndex(u32) as Constant;
    /// An index into the globals that the procedure uses.
    GlobalIndex(u32) as Global;
    /// An index into the builtins that the procedure calls.
    BuiltinIndex(u32) as Builtin;
    /// An index into the procedure's inner lambdas.
    LambdaIndex(u32) as Lambda;
    /// An index into the variables that the running closure has captured.
    CaptureIndex(u32) as Capture;
}

/// One of a procedure's first 256 constants, for instructions with no room for more.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NearConstant(pub u8);

impl From<NearConstant> for ConstantIndex {
    fn from(constant: NearConstant) -> Self {
        Self(constant.0.into())
    }
}

impl From<NearConstant> for Operand {
    fn from(constant: NearConstant) -> Self {
        Operand::Constant(constant.into())
    }
}

impl From<bool> for Operand {
    fn from(flag: bool) -> Self {
        Operand::Flag(flag)
    }
}

macro_rules! numbers {
    ($($repr:ty),*) => {$(
        impl From<$repr> for Operand {
            fn from(number: $repr) -> Self {
                Operand::Number(number.into())
            }
        }
    )*};
}

numbers!(i8, u8, i32, u32);
