//! Calls from the host to Scheme procedures.

use super::evaluation::{Failure, Turn};
use super::nesting::Evaluation;
use crate::api::values::convert::{Staged, Taken};
use crate::api::{Error, FromScheme, IntoScheme, Runtime, Value};

use crate::heap::syntax::Fact;
use crate::heap::{Context, GcValue, Throw};

impl Runtime {
    /// Calls `procedure`. The `arguments` are `()`, a tuple, or anything else that becomes a list.
    ///
    /// ```
    /// let mut eva = eva::Runtime::new();
    /// let divide = eva.get("floor/")?;
    /// assert_eq!(eva.call::<(i32, i32)>(&divide, (7, 2))?, (3, 1));
    /// # Ok::<(), eva::Error>(())
    /// ```
    #[inline]
    pub fn call<T: FromScheme>(
        &mut self,
        procedure: &Value,
        arguments: impl IntoScheme,
    ) -> Result<T, Error> {
        arguments.pass_to(procedure, self)
    }

    /// Calls one of Eva's own procedures, even if the top level has redefined its name.
    pub(crate) fn call_system<T: FromScheme>(
        &mut self,
        key: &str,
        arguments: impl IntoScheme,
    ) -> Result<T, Error> {
        let procedure = self.enter(|cx, _| cx.hold(cx.system(key)));
        self.call(&procedure, arguments)
    }

    /// Calls `procedure` with the elements of a tuple. Their handles are dropped when the call starts,
    /// so that they can be collected while it runs.
    #[inline(always)]
    pub(in crate::api) fn call_each<T: FromScheme, const COUNT: usize>(
        &mut self,
        procedure: &Value,
        mut arguments: [Staged; COUNT],
    ) -> Result<T, Error> {
        self.call_after(
            #[inline(always)]
            |runtime| runtime.start_call(procedure, &mut arguments),
        )
    }

    #[inline(always)]
    fn start_call<const COUNT: usize>(
        &mut self,
        procedure: &Value,
        arguments: &mut [Staged; COUNT],
    ) -> Result<(), Error> {
        self.enter(
            #[inline(always)]
            |cx, root| {
                let procedure = cx.held(procedure)?;
                let mut values = [GcValue::VOID; COUNT];
                for (value, argument) in values.iter_mut().zip(arguments) {
                    *value = argument.to_value(cx)?;
                    *argument = Staged::VOID;
                }
                root.machine.start_with(procedure, values);
                Ok(())
            },
        )
    }

    /// Calls `procedure` with the elements of `list`, or with none if it is void.
    pub(in crate::api) fn call_listed<T: FromScheme>(
        &mut self,
        procedure: &Value,
        list: Value,
    ) -> Result<T, Error> {
        self.call_after(|runtime| runtime.start_listed_call(procedure, list))
    }

    /// Sets the machine up for `call_listed`, inside an evaluation.
    pub(super) fn start_listed_call(
        &mut self,
        procedure: &Value,
        list: Value,
    ) -> Result<(), Error> {
        self.attempt(|cx, root| {
            let call = listed_call(cx, procedure, &list)?;
            if call[1..].iter().any(|part| part.as_macro().is_some()) {
                cx.learn(Fact::MacroValue);
            }
            root.machine.start(&call);
            Ok(())
        })
    }

    /// Makes the call that `start` sets the machine up for, as one evaluation.
    #[inline(always)]
    fn call_after<T: FromScheme>(
        &mut self,
        start: impl FnOnce(&mut Self) -> Result<(), Error>,
    ) -> Result<T, Error> {
        let outcome = {
            let mut evaluation = self.begin_evaluation(0);
            start(evaluation.runtime)?;
            evaluation.complete_call()
        };
        let flushed = match self.nesting.depth {
            0 => self.flush_if_needed(),
            _ => Ok(()),
        };
        // If both failed, the call's error is reported, and not the failure to flush.
        let taken = outcome?;
        flushed?;
        taken.finish(self)
    }

    #[inline(always)]
    fn drive_to_the_end(&mut self) -> Result<(), Error> {
        match self.drive(Turn::TO_THE_END) {
            Ok(None) => Ok(()),
            Err(error) => Err(self.unwind_at_once(error)),
            Ok(Some(_)) => unreachable!("a turn with no end and no waker is never suspended"),
        }
    }
}

impl Evaluation<'_> {
    #[inline(always)]
    fn complete_call<T: FromScheme>(&mut self) -> Result<Taken<T>, Error> {
        self.complete(Runtime::drive_to_the_end)?;
        Ok(self.runtime.visit(
            #[inline(always)]
            |cx, root| Taken::of(cx, root.machine.result()),
        ))
    }
}

/// Returns `procedure`, followed by the elements of `list`.
pub(super) fn listed_call<'gc>(
    cx: Context<'gc>,
    procedure: &Value,
    list: &Value,
) -> Result<Vec<GcValue<'gc>>, Failure<'gc>> {
    let (procedure, list) = (cx.held(procedure)?, cx.held(list)?);
    let arguments = if list == GcValue::VOID {
        Some(Vec::new())
    } else {
        list.to_vec()
    };
    let mut call =
        arguments.ok_or_else(|| Throw::wrong_type(2, "a list of arguments", list).by("call"))?;
    call.insert(0, procedure);
    Ok(call)
}
