//! Rust closures as Scheme procedures.
//!
//! A closure's parameter types give the procedure's arity and convert its arguments. If they all
//! have a `Reader`, and the result has a `Writer`, the machine can call the closure without leaving the
//! arena. `host` makes any other call, and any that fails.

use std::any::{Any, TypeId};
use std::rc::Rc;

use super::host::{Conclusion, Function, Returned};
use super::lending;
use super::lending::Borrower;
use crate::api::values::convert::{Entered, Raw, Reader, Staged, Taken, Writer};
use crate::api::{BoxError, Error, ErrorKind, FromScheme, IntoScheme, Runtime, Value};
use crate::heap::{Arity, DirectCall, GcValue, HostObject};

/// Collects the remaining arguments, when it is the last parameter of a host function.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Rest<T>(pub Vec<T>);

/// A closure that can be a procedure: see [`Runtime::define_procedure`].
///
/// `Signature` only tells the implementations apart, and is always inferred.
#[diagnostic::on_unimplemented(
    note = "a host function is a `'static` `Fn` whose parameters are `FromScheme`, after any `&mut Runtime` and `&mut` state",
    note = "it returns an `IntoScheme` type, or a `'static` future of one"
)]
pub trait HostFunction<Signature>: sealed::Callable<Signature> {}

impl<Signature, F: sealed::Callable<Signature>> HostFunction<Signature> for F {}

mod sealed {
    use std::marker::PhantomData;

    use super::{Entered, Error, Raw, Reader, Returned, Runtime, Writer};

    /// The least and the greatest number of arguments that a parameter takes.
    pub type Counts = (usize, usize);

    pub trait Parameter: Sized {
        const COUNTS: Counts;

        /// Converts the machine's argument at `index`, or those from there on.
        fn take(runtime: &mut Runtime, index: usize) -> Result<Self, Error>;

        fn reader() -> Option<Reader<Self>> {
            None
        }
    }

    /// What a host function may return. `Timing` is `Now`, `Later` or `LaterOrFailure`.
    pub trait Reply<Timing>: Sized {
        fn reply(self, runtime: &mut Runtime) -> Result<Returned, Error>;

        fn writer() -> Option<Writer<Self>> {
            None
        }
    }

    pub trait Callable<Signature>: 'static {
        const PARAMETERS: &[Counts];

        fn invoke(&self, runtime: &mut Runtime) -> Result<Returned, Error>;

        /// Whether `invoke_directly` can ever succeed.
        fn is_direct() -> bool {
            false
        }

        /// Calls the closure inside the arena. Returns `None` without calling it if an argument
        /// cannot be converted there. `argument` gives each argument.
        fn invoke_directly<'gc>(
            &self,
            _: Entered<'gc>,
            _argument: impl Fn(usize) -> Raw<'gc>,
        ) -> Option<Raw<'gc>> {
            None
        }
    }

    pub struct Now;
    pub struct Later;
    pub struct LaterOrFailure;

    /// Marks a signature whose first parameter is a `&mut S`: the runtime, or else lent state.
    pub struct Borrowing<S>(PhantomData<S>);
    /// Marks a signature whose first two parameters are the runtime and lent state.
    pub struct BorrowingBoth<S>(PhantomData<S>);
}

use sealed::{
    Borrowing, BorrowingBoth, Callable, Counts, Later, LaterOrFailure, Now, Parameter, Reply,
};

/// Names the position of the argument at `index` in an `error` about its type.
#[cold]
fn about_argument(error: Error, index: usize) -> Error {
    let position = index + 1;
    let message = match error.message().strip_prefix("expected ") {
        _ if error.kind() != ErrorKind::WrongType => return error,
        Some(rest) => format!("argument {position} must be {rest}"),
        None => format!("argument {position}: {}", error.message()),
    };
    Error::new(ErrorKind::WrongType, message)
}

impl<T: FromScheme> Parameter for T {
    const COUNTS: Counts = (!T::IS_OPTIONAL as usize, 1);

    fn take(runtime: &mut Runtime, index: usize) -> Result<Self, Error> {
        convert_argument(runtime, index)
    }

    #[inline(always)]
    fn reader() -> Option<Reader<Self>> {
        <T as FromScheme>::reader()
    }
}

#[inline(never)]
fn convert_argument<T: FromScheme>(runtime: &mut Runtime, index: usize) -> Result<T, Error> {
    let taken = runtime.visit(|cx, root| Taken::of(cx, argument(root.machine.arguments(), index)));
    taken
        .finish(runtime)
        .map_err(|error| about_argument(error, index))
}

/// An argument that has been left out is void.
#[inline(always)]
fn argument<'gc>(arguments: &[GcValue<'gc>], index: usize) -> GcValue<'gc> {
    arguments.get(index).copied().unwrap_or(GcValue::VOID)
}

/// The parameters of a host function that take arguments, as a tuple.
trait Parameters: Sized {
    /// Whether they all have a `Reader`.
    fn are_readable() -> bool;

    /// Converts the arguments inside the arena, if the readers accept them all.
    fn read<'gc>(entered: Entered<'gc>, argument: impl Fn(usize) -> Raw<'gc>) -> Option<Self>;

    /// Converts the machine's arguments one at a time.
    fn take_each(runtime: &mut Runtime) -> Result<Self, Error>;

    /// Converts the machine's arguments, all at once if it can.
    #[inline(always)]
    fn take(runtime: &mut Runtime) -> Result<Self, Error> {
        let read = runtime.visit(
            #[inline(always)]
            |cx, root| {
                let arguments = Self::are_readable().then(|| root.machine.arguments())?;
                Self::read(Entered(cx), |index| Raw(argument(arguments, index)))
            },
        );
        match read {
            Some(parameters) => Ok(parameters),
            None => Self::take_each(runtime),
        }
    }
}

impl<T: FromScheme> Parameter for Rest<T> {
    const COUNTS: Counts = (0, usize::MAX);

    fn take(runtime: &mut Runtime, first: usize) -> Result<Self, Error> {
        let count = runtime.enter(|_, root| root.machine.arguments().len());
        runtime
            .within_budget(|runtime| {
                (first..count)
                    .map(|index| convert_argument(runtime, index))
                    .collect()
            })
            .map(Rest)
    }
}

impl<R: IntoScheme> Reply<Now> for R {
    #[inline(always)]
    fn reply(self, runtime: &mut Runtime) -> Result<Returned, Error> {
        let result = Staged::of(self, runtime)?;
        runtime.answer(result)?;
        Ok(Returned::Now)
    }

    #[inline(always)]
    fn writer() -> Option<Writer<Self>> {
        <R as IntoScheme>::writer()
    }
}

impl<F: Future<Output: IntoScheme> + 'static> Reply<Later> for F {
    fn reply(self, _: &mut Runtime) -> Result<Returned, Error> {
        Ok(Returned::Later(Box::pin(async {
            let output = self.await;
            Box::new(|runtime: &mut Runtime| Staged::of(output, runtime)) as Conclusion
        })))
    }
}

impl<F: Reply<Later>, E: Into<BoxError>> Reply<LaterOrFailure> for Result<F, E> {
    fn reply(self, runtime: &mut Runtime) -> Result<Returned, Error> {
        self.map_err(Error::host)?.reply(runtime)
    }
}

/// Calls `action` with the runtime if `S` is that type, and otherwise with the `S` that is lent to it.
/// The choice is made here because separate implementations of `Callable` for `&mut Runtime` and
/// for `&mut S` would overlap.
#[inline]
fn with_borrowed<S: Any, R>(
    runtime: &mut Runtime,
    action: impl FnOnce(&mut S) -> R,
) -> Result<R, Error> {
    match (runtime as &mut dyn Any).downcast_mut() {
        Some(runtime) => Ok(action(runtime)),
        None => lending::borrow(runtime.borrower(), action),
    }
}

macro_rules! callable {
    ($($parameter:ident $index:tt)*) => {
        impl<$($parameter: Parameter),*> Parameters for ($($parameter,)*) {
            #[inline(always)]
            fn are_readable() -> bool {
                true $(&& $parameter::reader().is_some())*
            }

            #[inline(always)]
            fn read<'gc>(_entered: Entered<'gc>, _argument: impl Fn(usize) -> Raw<'gc>) -> Option<Self> {
                Some(($($parameter::reader()?(_argument($index), _entered)?,)*))
            }

            #[inline(always)]
            fn take_each(_runtime: &mut Runtime) -> Result<Self, Error> {
                Ok(($($parameter::take(_runtime, $index)?,)*))
            }
        }

        impl<F, T, R: Reply<T>, $($parameter: Parameter),*> Callable<((), T, $($parameter,)*)> for F
        where
            F: Fn($($parameter),*) -> R + 'static,
        {
            const PARAMETERS: &[Counts] = &[$($parameter::COUNTS),*];

            #[inline]
            fn invoke(&self, runtime: &mut Runtime) -> Result<Returned, Error> {
                let _taken: ($($parameter,)*) = Parameters::take(runtime)?;
                self($(_taken.$index),*).reply(runtime)
            }

            fn is_direct() -> bool {
                R::writer().is_some() && <($($parameter,)*)>::are_readable()
            }

            #[inline]
            fn invoke_directly<'gc>(&self, entered: Entered<'gc>, argument: impl Fn(usize) -> Raw<'gc>) -> Option<Raw<'gc>> {
                let (write, _taken) = (R::writer()?, <($($parameter,)*)>::read(entered, argument)?);
                Some(write(self($(_taken.$index),*), entered))
            }
        }

        impl<F, S: Any, T, R: Reply<T>, $($parameter: Parameter),*> Callable<(Borrowing<S>, T, $($parameter,)*)> for F
        where
            F: Fn(&mut S, $($parameter),*) -> R + 'static,
        {
            const PARAMETERS: &[Counts] = &[$($parameter::COUNTS),*];

            #[inline]
            fn invoke(&self, runtime: &mut Runtime) -> Result<Returned, Error> {
                let _taken: ($($parameter,)*) = Parameters::take(runtime)?;
                with_borrowed(runtime, |state| self(state, $(_taken.$index),*))?.reply(runtime)
            }

            fn is_direct() -> bool {
                TypeId::of::<S>() != TypeId::of::<Runtime>() && R::writer().is_some() && <($($parameter,)*)>::are_readable()
            }

            #[inline]
            fn invoke_directly<'gc>(&self, entered: Entered<'gc>, argument: impl Fn(usize) -> Raw<'gc>) -> Option<Raw<'gc>> {
                let (write, _taken) = (R::writer()?, <($($parameter,)*)>::read(entered, argument)?);
                let result = lending::borrow(Borrower::of(entered.0), |state| self(state, $(_taken.$index),*));
                Some(write(result.ok()?, entered))
            }
        }

        impl<F, S: Any, T, R: Reply<T>, $($parameter: Parameter),*> Callable<(BorrowingBoth<S>, T, $($parameter,)*)> for F
        where
            F: Fn(&mut Runtime, &mut S, $($parameter),*) -> R + 'static,
        {
            const PARAMETERS: &[Counts] = &[$($parameter::COUNTS),*];

            #[inline]
            fn invoke(&self, runtime: &mut Runtime) -> Result<Returned, Error> {
                let _taken: ($($parameter,)*) = Parameters::take(runtime)?;
                lending::borrow(runtime.borrower(), |state| self(runtime, state, $(_taken.$index),*))?.reply(runtime)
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

fn direct_call<Signature>(function: Rc<impl Callable<Signature>>) -> Box<DirectCall> {
    Box::new(move |cx, arguments| {
        function
            .invoke_directly(Entered(cx), |index| Raw(argument(arguments, index)))
            .map(|Raw(result)| result)
    })
}

impl Runtime {
    /// Binds the global `name` to a procedure that calls `function`.
    ///
    /// Its parameters are up to eight [`FromScheme`] types. Those at the end that are an `Option` may
    /// be left out, and a last [`Rest`] takes any number. Arguments are counted and checked for it.
    /// Its result is any [`IntoScheme`] type, and an `Err` is raised as an error that Scheme code can
    /// catch. To call back into Scheme, it takes `&mut Runtime` first. To use state that is
    /// [lent](Self::lend), it takes a `&mut` to that next.
    ///
    /// It may be `async`, or return any other `'static` future, such as a
    /// [`Suspension`](crate::Suspension), or a `Result` of one. Its script then waits for the output.
    /// Only a script that is run in slices, or as a future, can wait: elsewhere, a future that is not
    /// ready at once raises an error.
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
        let function = Rc::new(function);
        let direct = F::is_direct().then(|| direct_call(function.clone()));
        let payload = Rc::new(Function {
            name: name.into(),
            body: Box::new(move |runtime| function.invoke(runtime)),
        });
        let procedure = self.enter(|cx, _| {
            // The closure is behind the two counts of an `Rc`, which two boxes point to.
            let closure_bytes = size_of::<F>() + 4 * size_of::<usize>();
            let object = HostObject {
                arity: Some(arity),
                direct,
                declared_bytes: (closure_bytes + name.len()).into(),
                ..HostObject::new(name.to_owned(), payload)
            };
            cx.hold(cx.alloc(object).into())
        });
        // This method cannot fail, so a heap over its limit is left for later work to report.
        _ = self.pay();
        procedure
    }
}
