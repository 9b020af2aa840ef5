//! The ways in which a call of a builtin can be compiled to instructions of its own.
//!
//! A builtin picks one in its declaration, with a line such as `#[inline(Primitive::Car)]`. The
//! instruction then handles the usual operands itself, so it must agree with the builtin's body.

/// How a call is compiled when its operator is known to be a certain builtin.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Inline {
    /// The builtin's Rust function is called directly, with no frame. This is the default.
    Call,
    Predicate(Predicate),
    Arithmetic(Arithmetic),
    Primitive(Primitive),
    #[cfg_attr(not(machine_code), expect(dead_code))]
    Shortcut(Shortcut),
}

/// A builtin that becomes a branch instruction where only the truth of its result matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Predicate {
    Not,
    Null,
    Pair,
    Symbol,
    Vector,
    String,
    Char,
    Zero,
    Positive,
    Negative,
    Eq,
    /// `eqv?` or `equal?`, which is `eq?` if one operand is a constant that equals only itself.
    Equivalent,
    NumberEqual,
    Less,
    Greater,
    AtMost,
    AtLeast,
}

/// How two numbers or characters are compared. Machine code passes it to Rust as one word.
#[derive(Clone, Copy, Debug)]
#[repr(u64)]
pub(crate) enum Comparison {
    Equal,
    Less,
    Greater,
    AtMost,
    AtLeast,
}

/// A builtin that becomes one instruction for each operand after the first.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Arithmetic {
    Add,
    Subtract,
    Multiply,
}

/// A builtin that becomes the instruction of the same name.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Primitive {
    Cons,
    Car,
    Cdr,
    Cadr,
    Cddr,
    Caar,
    SetCar,
    SetCdr,
    VectorRef,
    VectorSet,
    Divide,
    Quotient,
    Remainder,
}

/// A builtin that the interpreter calls, but whose usual case machine code does itself.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Shortcut {
    /// The car for each `a` and the cdr for each `d`, from the last letter to the first.
    #[cfg_attr(not(machine_code), expect(dead_code))]
    Path(&'static str),
    Vector,
    VectorLength,
    StringLength,
    StringRef,
    ByteRef,
    /// A predicate that holds for every fixnum.
    HoldsForFixnums,
    IsEof,
    IsEven,
    IsOdd,
    IsProcedure,
    #[cfg_attr(not(machine_code), expect(dead_code))]
    Chars(Comparison),
    #[cfg_attr(not(machine_code), expect(dead_code))]
    Bits(Bitwise),
    Shift,
    /// `%receive`, for as many values as there are formals.
    Receive,
    /// `%received`, for one of several values.
    Received,
    CharCode,
    Abs,
    Sqrt,
    Inexact,
    ContinuationsMade,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Bitwise {
    And,
    Or,
    Xor,
}
