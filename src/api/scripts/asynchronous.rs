//! Evaluations as futures. They use only the `Waker` that they are polled with, so any executor
//! that can run a future which is not `Send` will do.

use std::future::poll_fn;
use std::task::{Context, Poll};

use crate::api::{Error, FromScheme, IntoScheme, Progress, Runtime, Script, Value};

/// The steps for which a future runs before it yields: about a tenth of a millisecond.
const STEPS_PER_POLL: u64 = 10_000;

impl Runtime {
    /// Like [`eval`](Self::eval), as a future: see [`finish_async`](Self::finish_async).
    pub async fn eval_async<T: FromScheme>(&mut self, text: &str) -> Result<T, Error> {
        let mut script = self.open_text("<text>", text)?;
        let value = self.finish_async(&mut script).await?;
        self.convert(&value)
    }

    /// Like [`call`](Self::call), as a future: see [`finish_async`](Self::finish_async).
    pub async fn call_async<T: FromScheme>(
        &mut self,
        procedure: &Value,
        arguments: impl IntoScheme,
    ) -> Result<T, Error> {
        let mut script = self.open_call(procedure, arguments)?;
        let value = self.finish_async(&mut script).await?;
        self.convert(&value)
    }

    /// Like [`finish`](Self::finish), as a future. It yields to the executor every 10,000 steps, and
    /// sleeps while the script waits for an `async` host function. Dropping it leaves the script
    /// paused.
    pub async fn finish_async(&mut self, script: &mut Script) -> Result<Value, Error> {
        poll_fn(|context| self.poll_script(script, STEPS_PER_POLL, context)).await
    }

    /// Runs one slice as [`run_for`](Self::run_for) does, and has `context` woken when the script can
    /// go on. The runtime is borrowed only for that slice, so several tasks can share one.
    pub fn poll_script(
        &mut self,
        script: &mut Script,
        steps: u64,
        context: &mut Context<'_>,
    ) -> Poll<Result<Value, Error>> {
        match self.run_slice(script, steps, context.waker())? {
            Progress::Finished(value) => return Poll::Ready(Ok(value)),
            Progress::Paused if script.is_waiting() => {
                self.wake_on_interrupt(&mut script.sleeper, context.waker())
            }
            Progress::Paused => context.waker().wake_by_ref(),
        }
        Poll::Pending
    }
}
