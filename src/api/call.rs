//! Calls from the host to Scheme procedures.

use super::convert::Staged;
use super::evaluation::{Driven, Failure, Turn};
use super::nesting::Evaluation;
use super::{Error, FromScheme, IntoScheme, Root, Runtime, Value};
use crate::expander;
use crate::heap::syntax::Role;
use crate::heap::{GcValue, Throw};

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
        let result = arguments.pass_to(procedure, self)?;
        self.unstage(result)
    }

    /// Calls one of Eva's own procedures, even if the top level has redefined its name.
    pub(crate) fn call_system<T: FromScheme>(
        &mut self,
        key: &str,
        arguments: impl IntoScheme,
    ) -> Result<T, Error> {
        let procedure = self.enter(|cx, root| root.handles.hold(cx.system(key)));
        self.call(&procedure, arguments)
    }

    /// Calls `procedure` with the elements of a tuple. Their handles are dropped when the call starts,
    /// so that they can be collected while it runs.
    #[inline(always)]
    pub(super) fn call_each<const COUNT: usize>(
        &mut self,
        procedure: &Value,
        arguments: [Staged; COUNT],
    ) -> Result<Staged, Error> {
        let evaluation = self.begin_evaluation(0);
        evaluation.runtime.enter(
            #[inline(always)]
            |cx, root| {
                let procedure = root.handles.get(procedure)?;
                // Converting the arguments has already noted any macro among them.
                if procedure.as_macro().is_some() {
                    expander::note_value(cx, procedure, Role::Handed);
                }
                let values = arguments
                    .iter()
                    .map(|argument| argument.to_value(&root.handles));
                root.machine.start_with(procedure, values)
            },
        )?;
        drop(arguments);
        let outcome = evaluation.complete_call();
        self.flush_after(outcome)
    }

    /// Calls `procedure` with the elements of `list`, or with none if it is void.
    pub(super) fn call_listed(&mut self, procedure: &Value, list: Value) -> Result<Staged, Error> {
        let evaluation = self.begin_evaluation(0);
        evaluation.runtime.start_listed_call(procedure, list)?;
        let outcome = evaluation.complete_call();
        self.flush_after(outcome)
    }

    /// Sets the machine up for `call_listed`, inside an evaluation.
    pub(super) fn start_listed_call(
        &mut self,
        procedure: &Value,
        list: Value,
    ) -> Result<(), Error> {
        self.attempt(|cx, root| {
            let call = root.listed_call(procedure, &list)?;
            for (index, &part) in call.iter().enumerate() {
                expander::note_value(
                    cx,
                    part,
                    if index == 0 {
                        Role::Handed
                    } else {
                        Role::Value
                    },
                );
            }
            root.machine.start(&call);
            Ok(())
        })
    }

    /// Flushes the output after an outermost call. The call's own error comes first.
    #[inline(always)]
    fn flush_after(&mut self, outcome: Result<Staged, Error>) -> Result<Staged, Error> {
        if self.nesting.depth == 0
            && let Err(error) = self.flush_if_needed()
        {
            return outcome.and(Err(error));
        }
        outcome
    }
}

impl Evaluation<'_> {
    #[inline(never)]
    fn complete_call(self) -> Result<Staged, Error> {
        self.complete(
            #[inline(always)]
            |runtime| match runtime.drive(Turn::TO_THE_END)? {
                Driven::Finished(result) => Ok(result),
                Driven::Suspended(_) => {
                    unreachable!("a turn with no end and no waker is never suspended")
                }
            },
        )
    }
}

impl<'gc> Root<'gc> {
    /// Returns `procedure`, followed by the elements of `list`.
    pub(super) fn listed_call(
        &self,
        procedure: &Value,
        list: &Value,
    ) -> Result<Vec<GcValue<'gc>>, Failure<'gc>> {
        let (procedure, list) = (self.handles.get(procedure)?, self.handles.get(list)?);
        let arguments = if list == GcValue::VOID {
            Some(Vec::new())
        } else {
            list.to_vec()
        };
        let mut call = arguments
            .ok_or_else(|| Throw::wrong_type(2, "a list of arguments", list).by("call"))?;
        call.insert(0, procedure);
        Ok(call)
    }
}
