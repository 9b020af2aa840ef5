//! Promises (R7RS 4.2.5), which the prelude forces.

use gc_arena::{Gc, Lock};

use super::declare::builtins;
use crate::heap::{Context, GcValue, Promise, PromiseState, store};

type Handle<'gc> = Gc<'gc, Promise<'gc>>;

builtins! {
    /// Tells whether `obj` is a promise.
    #[direct(1)]
    "promise?"(_, obj: GcValue) { obj.unpack::<Handle>().is_some() }

    /// Returns a promise whose value is `obj`, or `obj` if it is a promise.
    "make-promise"(cx, obj: GcValue) { obj.unpack().unwrap_or_else(|| promise(cx, PromiseState::Done(obj), false)) }

    /// Returns a promise of what `thunk` gives.
    #[direct(1)]
    "%delay"(cx, thunk: GcValue) { promise(cx, PromiseState::Delayed(thunk), false) }

    /// Returns a promise of the value of the promise that `thunk` gives.
    "%delay-force"(cx, thunk: GcValue) { promise(cx, PromiseState::Chained(thunk), false) }

    /// Returns an argument of lazy code, which `thunk` evaluates.
    "%delay-argument"(cx, thunk: GcValue) { promise(cx, PromiseState::Delayed(thunk), true) }

    /// Tells whether `obj` is an argument of lazy code.
    "%argument?"(_, obj: GcValue) { obj.as_argument_promise().is_some() }

    /// Tells whether `obj` is a procedure that lazy code must give evaluated arguments.
    "%strict?"(_, obj: GcValue) { obj.is_strict() }

    /// Returns `#f` if `promise` is done, 1 if its thunk gives its value, and 2 if a promise.
    #[direct(1)]
    "%promise-pending"(cx, promise: Handle) {
        match owner(cx, promise).state.get() {
            PromiseState::Delayed(_) => Some(1),
            PromiseState::Chained(_) => Some(2),
            PromiseState::Done(_) | PromiseState::Forwarded(_) => None,
        }
    }

    /// Returns the value of `promise` if it is done, and otherwise its thunk.
    #[direct(1)]
    "%promise-content"(cx, promise: Handle) {
        match owner(cx, promise).state.get() {
            PromiseState::Done(content) | PromiseState::Delayed(content) | PromiseState::Chained(content) => content,
            PromiseState::Forwarded(other) => other.into(),
        }
    }

    /// Gives `promise` the `result` of its thunk, unless it has been done meanwhile.
    #[direct(3)]
    "%promise-deliver!"(cx, promise: Handle, chained: GcValue, result: GcValue) {
        let promise = owner(cx, promise);
        match result.unpack().filter(|_| chained.is_true()).map(|next| owner(cx, next)) {
            _ if matches!(promise.state.get(), PromiseState::Done(_)) => {}
            None => store!(cx, promise => Promise.state = PromiseState::Done(result)),
            Some(next) if Gc::ptr_eq(next, promise) => {}
            // `promise` takes over the state of `next`, so a long chain is forced in constant space.
            Some(next) => {
                store!(cx, promise => Promise.state = next.state.get());
                if !matches!(next.state.get(), PromiseState::Done(_)) {
                    store!(cx, next => Promise.state = PromiseState::Forwarded(promise));
                }
            }
        }
    }
}

fn promise<'gc>(cx: Context<'gc>, state: PromiseState<'gc>, is_argument: bool) -> Handle<'gc> {
    cx.alloc(Promise {
        state: Lock::new(state),
        is_argument,
    })
}

/// Follows the forwarding from `promise` to the promise that holds its state.
fn owner<'gc>(cx: Context<'gc>, promise: Handle<'gc>) -> Handle<'gc> {
    let mut owner = promise;
    while let PromiseState::Forwarded(next) = owner.state.get() {
        owner = next;
        store!(cx, promise => Promise.state = PromiseState::Forwarded(next));
    }
    owner
}
