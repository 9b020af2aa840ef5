//! Declaring a builtin: its name, parameters, doc line and body, in one place.
//!
//! ```text
//! builtins! {
//!     /// Returns a new list of `count` elements, each `fill`.
//!     "make-list"(cx, count: Index, fill: Option<GcValue>) { ... }
//! }
//! ```
//!
//! The parameters' types give the arity and check the arguments. The body may use `?` and
//! `return Err(..)`, and its value is anything that is `IntoValue`.
//!
//! | Type | The argument |
//! |---|---|
//! | `GcValue` | Anything |
//! | `Pair`, `Symbol`, `Vector`, `Gc<Text>` and the other handles | An object of that type, as listed in `objects!` in `heap/raw/value.rs` |
//! | `List` | A proper list, with its length (`heap/objects/pair.rs`) |
//! | `Index` | An exact non-negative integer. A huge one saturates, so use it only to compare with a length. |
//! | `Option<T>`, `Rest` | One that may be left out; all of the remaining ones |
//!
//! A name that begins with `%` is internal: only the prelude and the expander can call it, and
//! errors do not name it. Three optional lines may follow the doc line, in this order:
//!
//! - `#[inline(Primitive::Car)]` compiles calls to special instructions. The choices are the
//!   variants of `Predicate`, `Arithmetic`, `Primitive` and `Shortcut` in `bytecode/inline.rs`.
//! - `#[direct(1, 2)]` makes calls from machine code cheaper, for those numbers of arguments, of which
//!   the greatest is 4. It copies the body for each, so it is for short and common builtins.
//! - `#[shown_as("member")]` is for a `%` builtin that does the work of a procedure that programs
//!   call. Errors and signatures then give that procedure's name.

use std::ops::Deref;

use crate::heap::{Characters, Context, GcValue, Outcome, Takes, Text, Throw, Unpack};
use crate::number::{Number, Real};

/// A type that a builtin's parameter may have. It takes its own value from the list of arguments.
pub(crate) trait Parameter<'a, 'gc>: Sized {
    const TAKES: Takes;

    fn take(arguments: &'a [GcValue<'gc>], index: usize) -> Outcome<'gc, Self>;
}

/// Converts `value` to a `T`, or fails blaming the argument at `position`, which counts from 1.
#[inline(always)]
pub(crate) fn expect<'gc, T: Unpack<'gc>>(value: GcValue<'gc>, position: usize) -> Outcome<'gc, T> {
    T::unpack(value).ok_or_else(|| Throw::wrong_type(position, T::EXPECTED, value))
}

impl<'gc, T: Unpack<'gc>> Parameter<'_, 'gc> for T {
    const TAKES: Takes = Takes::One;

    #[inline(always)]
    fn take(arguments: &[GcValue<'gc>], index: usize) -> Outcome<'gc, Self> {
        expect(arguments[index], index + 1)
    }
}

impl<'gc, T: Unpack<'gc>> Parameter<'_, 'gc> for Option<T> {
    const TAKES: Takes = Takes::Optional;

    #[inline(always)]
    fn take(arguments: &[GcValue<'gc>], index: usize) -> Outcome<'gc, Self> {
        arguments
            .get(index)
            .map(|&value| expect(value, index + 1))
            .transpose()
    }
}

/// A parameter that takes all of the remaining arguments.
#[derive(Clone, Copy)]
pub(crate) struct Rest<'a, 'gc> {
    values: &'a [GcValue<'gc>],
    /// The position of the first of them in the call, counting from 1.
    pub position: usize,
}

impl<'gc> Rest<'_, 'gc> {
    /// Converts each argument to a `T`, in order.
    pub fn each<T: Unpack<'gc>>(self) -> impl Iterator<Item = Outcome<'gc, T>> {
        self.values
            .iter()
            .zip(self.position..)
            .map(|(&value, position)| expect(value, position))
    }

    /// Tells whether `holds` is true of every two neighbouring arguments, starting at `first`. Every
    /// argument's type is checked, even once the answer is known.
    #[inline(always)]
    pub fn chain<T: Unpack<'gc> + Copy>(
        self,
        first: T,
        holds: impl Fn(T, T) -> Outcome<'gc, bool>,
    ) -> Outcome<'gc, bool> {
        let (mut previous, mut all_hold) = (first, true);
        for next in self.each() {
            let next = next?;
            all_hold = all_hold && holds(previous, next)?;
            previous = next;
        }
        Ok(all_hold)
    }
}

impl<'gc> Deref for Rest<'_, 'gc> {
    type Target = [GcValue<'gc>];

    fn deref(&self) -> &Self::Target {
        self.values
    }
}

impl<'a, 'gc> Parameter<'a, 'gc> for Rest<'a, 'gc> {
    const TAKES: Takes = Takes::Rest;

    #[inline(always)]
    fn take(arguments: &'a [GcValue<'gc>], index: usize) -> Outcome<'gc, Self> {
        Ok(Rest {
            values: arguments.get(index..).unwrap_or_default(),
            position: index + 1,
        })
    }
}

impl<'gc> Unpack<'gc> for GcValue<'gc> {
    const EXPECTED: &'static str = "a value";

    #[inline(always)]
    fn unpack(value: GcValue<'gc>) -> Option<Self> {
        Some(value)
    }
}

impl<'gc> Unpack<'gc> for char {
    const EXPECTED: &'static str = "a character";

    #[inline(always)]
    fn unpack(value: GcValue<'gc>) -> Option<Self> {
        value.as_char()
    }
}

/// An argument that is an index or a count. `value` is the argument, kept for error messages, and
/// `get` is its number, or `usize::MAX` if it is too large for any object.
#[derive(Clone, Copy)]
pub(crate) struct Index<'gc> {
    pub value: GcValue<'gc>,
    pub get: usize,
}

impl<'gc> Unpack<'gc> for Index<'gc> {
    const EXPECTED: &'static str = "an exact non-negative integer";

    #[inline(always)]
    fn unpack(value: GcValue<'gc>) -> Option<Self> {
        let get = match value.as_fixnum() {
            Some(integer) => usize::try_from(integer).ok()?,
            None => match value.unpack::<std::borrow::Cow<Number>>()?.as_real()? {
                Real::Small(1..) => usize::MAX,
                Real::Big(integer) if integer.sign() == dashu_int::Sign::Positive => usize::MAX,
                _ => return None,
            },
        };
        Some(Index { value, get })
    }
}

/// A Rust type that a builtin's body may return.
pub(crate) trait IntoValue<'gc> {
    fn into_value(self, cx: Context<'gc>) -> GcValue<'gc>;
}

impl<'gc, T: Into<GcValue<'gc>>> IntoValue<'gc> for T {
    #[inline(always)]
    fn into_value(self, _: Context<'gc>) -> GcValue<'gc> {
        self.into()
    }
}

impl From<()> for GcValue<'_> {
    #[inline(always)]
    fn from((): ()) -> Self {
        GcValue::VOID
    }
}

/// A builtin that returns `None` gives `#f` to Scheme.
impl<'gc, T: Into<GcValue<'gc>>> From<Option<T>> for GcValue<'gc> {
    #[inline(always)]
    fn from(option: Option<T>) -> Self {
        option.map_or(GcValue::FALSE, T::into)
    }
}

impl<'gc> IntoValue<'gc> for usize {
    #[inline(always)]
    fn into_value(self, cx: Context<'gc>) -> GcValue<'gc> {
        cx.integer(self as i64)
    }
}

impl<'gc> IntoValue<'gc> for Number {
    #[inline(always)]
    fn into_value(self, cx: Context<'gc>) -> GcValue<'gc> {
        cx.number(self)
    }
}

impl<'gc> IntoValue<'gc> for Real {
    #[inline(always)]
    fn into_value(self, cx: Context<'gc>) -> GcValue<'gc> {
        cx.number(self.into())
    }
}

impl<'gc> IntoValue<'gc> for Characters {
    #[inline(always)]
    fn into_value(self, cx: Context<'gc>) -> GcValue<'gc> {
        cx.alloc(Text::new(self)).into()
    }
}

/// Declares a module's `BUILTINS`. A builtin with `= Control::Name;` for its body is run by the VM.
macro_rules! builtins {
    ($(
        $(#[doc = $doc:literal])+
        $(#[inline($kind:ident::$variant:ident $(($detail:expr))?)])?
        $(#[direct($($count:literal),+)])?
        $(#[shown_as($shown_as:literal)])?
        $key:literal($cx:pat $(, $name:ident: $type:ty)* $(,)?) $($body:block)? $(= $control:path;)?
    )*) => {
        pub(crate) static BUILTINS: &[$crate::heap::Builtin] = &[$({
            const PARAMETERS: &[(&str, $crate::heap::Takes)] =
                &[$((stringify!($name), <$type as $crate::builtins::declare::Parameter>::TAKES)),*];
            $crate::builtins::declare::builtins!(@run ($cx $(, $name: $type)*) $($body)? $($control)?);
            $crate::heap::Builtin {
                key: $key,
                shown_as: $crate::builtins::declare::builtins!(@shown_as $($shown_as)?),
                inline: $crate::builtins::declare::builtins!(@inline $($kind $variant $($detail)?)?),
                #[cfg(machine_code)]
                direct: $crate::builtins::declare::builtins!(@direct $($($count)+)?),
                #[cfg(machine_code)]
                is_control: !stringify!($($control)?).is_empty(),
                doc: concat!($($doc),+).trim_ascii(),
                parameters: PARAMETERS,
                arity: $crate::heap::Arity::of(PARAMETERS),
                body: $crate::builtins::declare::builtins!(@body $($control)?),
            }
        }),*];
    };
    (@shown_as) => { None };
    (@shown_as $name:literal) => { Some($name) };
    (@inline) => { $crate::bytecode::Inline::Call };
    (@inline $kind:ident $variant:ident $($detail:expr)?) => {
        $crate::bytecode::Inline::$kind($crate::bytecode::$kind::$variant $(($detail))?)
    };
    (@direct) => { &[] };
    (@direct $($count:literal)+) => {{
        use $crate::heap::{Caller, GcValue};
        extern "C" fn direct<'gc, const COUNT: usize>(
            caller: &mut Caller<'gc>,
            first: GcValue<'gc>,
            second: GcValue<'gc>,
            third: GcValue<'gc>,
            fourth: GcValue<'gc>,
        ) -> GcValue<'gc> {
            caller.run(#[inline(always)] |cx| run(cx, &[first, second, third, fourth][..COUNT]))
        }
        &[$(($count, direct::<$count>)),+]
    }};
    (@run ($cx:pat $(, $name:ident: $type:ty)*) $body:block) => {
        #[inline(always)]
        fn run<'gc>(
            context: $crate::heap::Context<'gc>,
            _arguments: &[$crate::heap::GcValue<'gc>],
        ) -> $crate::heap::Outcome<'gc> {
            let $cx = context;
            let _index = 0;
            $(
                let $name: $type = $crate::builtins::declare::Parameter::take(_arguments, _index)?;
                let _index = _index + 1;
            )*
            let result = $body;
            Ok($crate::builtins::declare::IntoValue::into_value(result, context))
        }
    };
    (@run $parameters:tt $control:path) => {};
    (@body) => { $crate::heap::Body::Native(run) };
    (@body $control:path) => { $crate::heap::Body::Control($control) };
}

pub(crate) use builtins;
