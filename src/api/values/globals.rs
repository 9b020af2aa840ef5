//! Globals, macros and libraries, from the host's side.

use crate::api::{BoxError, Datum, Error, ErrorKind, FromScheme, IntoScheme, Rest, Runtime, Value};
use crate::heap::syntax::{Fact, Transformer};
use crate::heap::{Environment, Export, Global, Macro, Problem, Throw};

impl Runtime {
    /// Returns the value of the top-level variable `name`.
    pub fn get<T: FromScheme>(&mut self, name: &str) -> Result<T, Error> {
        let value = self.attempt(|cx, _| {
            let global = Environment::cell(cx, cx.state.top_level, cx.intern(name));
            match global.is_bound() {
                true => Ok(cx.hold(global.value())),
                false => Err(Throw::new(Problem::Unbound, &[global.name.into()]).into()),
            }
        })?;
        self.convert(&value)
    }

    /// Defines the top-level variable `name`.
    ///
    /// ```
    /// let mut eva = eva::Runtime::new();
    /// eva.set("sizes", vec![3, 4])?;
    /// eva.run("(define area (apply * sizes))")?;
    /// assert_eq!(eva.get::<u32>("area")?, 12);
    /// # Ok::<(), eva::Error>(())
    /// ```
    pub fn set(&mut self, name: &str, value: impl IntoScheme) -> Result<(), Error> {
        let value = self.value(value)?;
        self.bind(name, &value)
    }

    fn bind(&mut self, name: &str, value: &Value) -> Result<(), Error> {
        self.attempt(|cx, _| {
            Global::define(
                cx,
                Environment::cell(cx, cx.state.top_level, cx.intern(name)),
                cx.held(value)?,
            );
            Ok(())
        })
    }

    /// Evaluates `code` at the top level, with no text in between: see [`sexp!`](crate::sexp).
    ///
    /// ```
    /// let limit = 3_usize;
    /// let numbers: Vec<u8> = eva::Runtime::new().eval_datum(&eva::sexp!((iota {limit})))?;
    /// assert_eq!(numbers, [0, 1, 2]);
    /// # Ok::<(), eva::Error>(())
    /// ```
    pub fn eval_datum<T: FromScheme>(&mut self, code: &Datum) -> Result<T, Error> {
        let form = self.code(code)?;
        let top_level = self.enter(|cx, _| cx.hold(cx.state.top_level.into()));
        self.call_system("eval", (form, top_level))
    }

    /// Binds the global `name` to an unhygienic macro. `transformer` receives the operands of each
    /// use, and returns the expansion.
    ///
    /// ```
    /// use eva::{Runtime, sexp};
    ///
    /// let mut eva = Runtime::new();
    /// eva.define_macro("backwards", |operands| match operands {
    ///     [first, second] => Ok(sexp!((begin @{second} @{first}))),
    ///     _ => Err("expected two operands".into()),
    /// })?;
    /// assert_eq!(eva.eval::<i32>("(let ((x 1)) (backwards x (set! x 2)))")?, 2);
    /// # Ok::<(), eva::Error>(())
    /// ```
    pub fn define_macro(
        &mut self,
        name: &str,
        transformer: impl Fn(&[Datum]) -> Result<Datum, BoxError> + 'static,
    ) -> Result<(), Error> {
        let made = self.make_macro(name, transformer)?;
        self.bind(name, &made)
    }

    /// Makes a macro as [`define_macro`](Self::define_macro) does, but binds it to no name. That
    /// counts as using it as a value: see [`KeepScopes`](crate::KeepScopes).
    pub fn new_macro(
        &mut self,
        name: &str,
        transformer: impl Fn(&[Datum]) -> Result<Datum, BoxError> + 'static,
    ) -> Result<Value, Error> {
        let made = self.make_macro(name, transformer)?;
        self.value(made)
    }

    fn make_macro(
        &mut self,
        name: &str,
        transformer: impl Fn(&[Datum]) -> Result<Datum, BoxError> + 'static,
    ) -> Result<Value, Error> {
        let procedure = self.procedure(
            name,
            move |runtime: &mut Self, Rest(operands): Rest<Datum>| {
                runtime.code(&transformer(&operands).map_err(Error::host)?)
            },
        );
        self.attempt(|cx, _| {
            cx.learn(Fact::ProceduralMacro);
            let transformer = Transformer::Procedure(cx.held(&procedure)?);
            Ok(cx.hold(Macro::create(cx, Some(cx.intern(name)), transformer).into()))
        })
    }

    /// Defines a library, whose `name` is the words between its parentheses.
    ///
    /// ```
    /// let mut eva = eva::Runtime::new();
    /// let (tau, half) = (eva.value(std::f64::consts::TAU)?, eva.procedure("half", |x: f64| x / 2.0));
    /// eva.define_library(&["host", "circle"], &[("tau", &tau), ("half", &half)])?;
    /// assert_eq!(eva.eval::<f64>("(import (host circle)) (half tau)")?, std::f64::consts::PI);
    /// # Ok::<(), eva::Error>(())
    /// ```
    pub fn define_library(
        &mut self,
        name: &[&str],
        exports: &[(&str, &Value)],
    ) -> Result<(), Error> {
        if name.is_empty() {
            return Err(Error::new(ErrorKind::Syntax, "a library needs a name"));
        }
        self.attempt(|cx, _| {
            let export = |&(name, value): &(&str, &Value)| {
                let global = Global::unbound(cx, cx.intern(name), None);
                Global::define(cx, global, cx.held(value)?);
                Ok((global.name, Export::Global(global)))
            };
            let exports = exports.iter().map(export).collect::<Result<_, Error>>()?;
            cx.register_library(format!("({})", name.join(" ")), exports);
            Ok(())
        })
    }
}
