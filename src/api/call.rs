//! Calls from the host to Scheme procedures.

use std::mem;

use super::convert::Staged;
use super::evaluation::{Driven, Failure, Turn};
use super::{Error, FromScheme, IntoScheme, Root, Runtime, Value};
use crate::expander;
use crate::heap::syntax::Role;
use crate::heap::{GcValue, Throw};

/// The length of the longest tuple that converts.
const MAX_TUPLE: usize = 8;

/// The arguments of a call. They are given up when it starts, so that they can be collected while it
/// runs.
pub(crate) enum Arguments<'a> {
    /// The elements of a tuple.
    Each(&'a mut [Staged]),
    /// A list, or void for no arguments.
    List(Value),
}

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

    pub(super) fn call_with(
        &mut self,
        procedure: &Value,
        arguments: Arguments<'_>,
    ) -> Result<Staged, Error> {
        let outcome = self.evaluation(0, |runtime| {
            runtime.start_call(procedure, arguments)?;
            Ok(match runtime.drive(Turn::TO_THE_END, None)? {
                Driven::Finished(result) => result,
                Driven::Suspended(_) => {
                    unreachable!("a turn with no end and no waker is never suspended")
                }
            })
        });
        if self.nesting.depth > 0 {
            return outcome;
        }
        let flushed = self.flush_if_needed();
        outcome.and_then(|result| flushed.map(|()| result))
    }

    /// Sets the machine up to call `procedure`, inside an `evaluation`.
    #[inline]
    pub(super) fn start_call(
        &mut self,
        procedure: &Value,
        arguments: Arguments<'_>,
    ) -> Result<(), Error> {
        match arguments {
            Arguments::Each(arguments) => self.enter(|cx, root| {
                let mut call = [GcValue::VOID; 1 + MAX_TUPLE];
                call[0] = root.handles.get(procedure)?;
                for (place, argument) in call[1..].iter_mut().zip(&mut *arguments) {
                    *place = mem::replace(argument, Staged::VOID).to_value(cx, &root.handles)?;
                }
                // Converting the arguments has already noted any macro among them.
                if call[0].as_macro().is_some() {
                    expander::note_value(cx, call[0], Role::Handed);
                }
                root.machine.start(&call[..=arguments.len()]);
                Ok(())
            }),
            Arguments::List(list) => self.attempt(|cx, root| {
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
            }),
        }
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
