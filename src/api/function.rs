//! Rust closures as Scheme procedures.
//!
//! A closure's parameter types give the procedure's arity and convert its arguments. `host` makes
//! the call itself.

use std::rc::Rc;

use super::host::Function;
use super::{Error, ErrorKind, FromScheme, IntoScheme, Runtime, Value};
use crate::heap::{Arity, HostObject};

/// Collects the remaining arguments, when it is the last parameter of a host function.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Rest<T>(pub Vec<T>);

/// A closure that can be a procedure: see [`Runtime::define_procedure`].
///
/// `Signature` only tells the implementations apart, and is always inferred.
pub trait HostFunction<Signature>: sealed::Callable<Signature> {}

impl<Signature, F: sealed::Callable<Signature>> HostFunction<Signature> for F {}

mod sealed {
    use super::{Error, Runtime, Value};

    /// The least and the greatest number of arguments that a parameter takes.
    pub type Counts = (usize, usize);

    pub trait Parameter: Sized {
        const COUNTS: Counts;

        fn take(runtime: &mut Runtime, arguments: &[Value], index: usize) -> Result<Self, Error>;
    }

    pub trait Callable<Signature>: 'static {
        const PARAMETERS: &[Counts];

        fn invoke(&self, runtime: &mut Runtime, arguments: &[Value]) -> Result<Value, Error>;
    }

    /// Marks a signature whose first parameter is the runtime.
    pub struct WithRuntime;
}

use sealed::{Callable, Counts, Parameter, WithRuntime};

/// Converts the argument at `index`, and names its position in any error about its type.
fn argument<T: FromScheme>(runtime: &mut Runtime, value: &Value, index: usize) -> Result<T, Error> {
    runtime
        .convert(value)
        .map_err(|error| match error.message().strip_prefix("expected ") {
            Some(rest) if error.kind() == ErrorKind::WrongType => Error::new(
                error.kind(),
                format!("argument {} must be {rest}", index + 1),
            ),
            None if error.kind() == ErrorKind::WrongType => Error::new(
                error.kind(),
                format!("argument {}: {}", index + 1, error.message()),
            ),
            _ => error,
        })
}

impl<T: FromScheme> Parameter for T {
    const COUNTS: Counts = (!T::IS_OPTIONAL as usize, 1);

    fn take(runtime: &mut Runtime, arguments: &[Value], index: usize) -> Result<Self, Error> {
        let value = arguments
            .get(index)
            .cloned()
            .map_or_else(|| runtime.value(()), Ok)?;
        argument(runtime, &value, index)
    }
}

impl<T: FromScheme> Parameter for Rest<T> {
    const COUNTS: Counts = (0, usize::MAX);

    fn take(runtime: &mut Runtime, arguments: &[Value], first: usize) -> Result<Self, Error> {
        let rest = arguments.iter().enumerate().skip(first);
        runtime
            .within_budget(|runtime| {
                rest.map(|(index, value)| argument(runtime, value, index))
                    .collect::<Result<_, _>>()
            })
            .map(Rest)
    }
}

macro_rules! callable {
    ($($parameter:ident $index:tt)*) => {
        impl<F, R: IntoScheme, $($parameter: Parameter),*> Callable<($($parameter,)*)> for F
        where
            F: Fn($($parameter),*) -> R + 'static,
        {
            const PARAMETERS: &[Counts] = &[$($parameter::COUNTS),*];

            fn invoke(&self, runtime: &mut Runtime, _arguments: &[Value]) -> Result<Value, Error> {
                self($($parameter::take(runtime, _arguments, $index)?),*).into_scheme(runtime)
            }
        }

        impl<F, R: IntoScheme, $($parameter: Parameter),*> Callable<(WithRuntime, $($parameter,)*)> for F
        where
            F: Fn(&mut Runtime, $($parameter),*) -> R + 'static,
        {
            const PARAMETERS: &[Counts] = &[$($parameter::COUNTS),*];

            fn invoke(&self, runtime: &mut Runtime, _arguments: &[Value]) -> Result<Value, Error> {
                let _taken = ($($parameter::take(runtime, _arguments, $index)?,)*);
                self(runtime, $(_taken.$index),*).into_scheme(runtime)
            }
        }
    };
}

callable!();
callable!(A 0);
callable!(A 0 B 1);
callable!(A 0 B 1 C 2);
callable!(A 0 B 1 C 2 D 3);
callable!(A 0 B 1 C 2 D 3 E 4);
callable!(A 0 B 1 C 2 D 3 E 4 G 5);
callable!(A 0 B 1 C 2 D 3 E 4 G 5 H 6);
callable!(A 0 B 1 C 2 D 3 E 4 G 5 H 6 I 7);

impl Runtime {
    /// Binds the global `name` to a procedure that calls `function`.
    ///
    /// Its parameters are up to eight [`FromScheme`] types. Those at the end that are an `Option` may
    /// be left out, and a last [`Rest`] takes any number. Arguments are counted and checked for it.
    /// Its result is any [`IntoScheme`] type, and an `Err` is raised as an error that Scheme code can
    /// catch. To call back into Scheme, it takes `&mut Runtime` first.
    ///
    /// ```
    /// use eva::{Error, Rest, Runtime, Value};
    ///
    /// let mut eva = Runtime::new();
    /// eva.define_procedure("total", |Rest(terms): Rest<f64>| terms.iter().sum::<f64>())?;
    /// eva.define_procedure("parse", |text: String, radix: Option<u8>| {
    ///     i64::from_str_radix(&text, radix.unwrap_or(10).clamp(2, 36).into())
    /// })?;
    /// eva.define_procedure("twice", |eva: &mut Runtime, f: Value, x: Value| {
    ///     let once: Value = eva.call(&f, (x,))?;
    ///     eva.call::<Value>(&f, (once,))
    /// })?;
    /// assert_eq!(eva.eval::<f64>(r#"(total 0.5 (twice square (parse "11" 2)))"#)?, 81.5);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// A panic in `function` ends the evaluation, unseen by its handlers, and goes on unwinding in
    /// the host; the runtime stays usable. A continuation cannot cross `function` in either
    /// direction, and the attempt raises an error.
    pub fn define_procedure<Signature>(
        &mut self,
        name: &str,
        function: impl HostFunction<Signature>,
    ) -> Result<(), Error> {
        let procedure = self.procedure(name, function);
        self.set(name, procedure)
    }

    /// Makes a procedure as [`define_procedure`](Self::define_procedure) does, but binds it to no
    /// name.
    pub fn procedure<Signature, F: HostFunction<Signature>>(
        &mut self,
        name: &str,
        function: F,
    ) -> Value {
        let arity = Arity {
            min: F::PARAMETERS
                .iter()
                .rposition(|&(least, _)| least > 0)
                .map_or(0, |last| last + 1),
            max: F::PARAMETERS
                .iter()
                .fold(0_usize, |sum, &(_, most)| sum.saturating_add(most)),
        };
        let payload = Rc::new(Function(Box::new(move |runtime, arguments| {
            function.invoke(runtime, arguments)
        })));
        self.enter(|cx, root| {
            root.handles.hold(
                cx.alloc(HostObject {
                    name: name.into(),
                    arity: Some(arity),
                    payload,
                })
                .into(),
            )
        })
    }
}
