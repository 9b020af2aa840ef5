//! Lending `&mut` state to host functions.
//!
//! A loan lives in the frame of `Runtime::lend`, and the loans of a thread form a chain through those
//! frames. Nothing about a loan is in the heap, so a script has nothing that could outlast it.

use std::any::{Any, TypeId};
use std::cell::{RefCell, RefMut};

use scoped_tls_hkt::scoped_thread_local;

use crate::api::values::convert::short_type_name;
use crate::api::{Error, ErrorKind, Runtime};
use crate::heap::Context;

/// Tells a runtime from the others on its thread, which must not see its loans.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Borrower(usize);

impl Borrower {
    #[inline]
    pub fn of(cx: Context<'_>) -> Self {
        Self(std::ptr::from_ref(cx.state).addr())
    }
}

struct Loan<'a> {
    borrower: Borrower,
    type_id: TypeId,
    state: &'a dyn Lent,
    outer: Option<&'a Loan<'a>>,
}

/// Hides the lifetime of a `&mut`, which `Any` cannot.
trait Lent {
    /// Gives `None` while a host function is using the state.
    fn borrow(&self) -> Option<RefMut<'_, dyn Any>>;
}

impl<T: Any> Lent for RefCell<&mut T> {
    fn borrow(&self) -> Option<RefMut<'_, dyn Any>> {
        let state = self.try_borrow_mut().ok()?;
        Some(RefMut::map(state, |state| &mut **state as &mut dyn Any))
    }
}

scoped_thread_local!(static INNERMOST: for<'a> &'a Loan<'a>);

#[inline]
fn with_innermost<R>(action: impl FnOnce(Option<&Loan<'_>>) -> R) -> R {
    match INNERMOST.is_set() {
        true => INNERMOST.with(|loan| action(Some(loan))),
        false => action(None),
    }
}

impl Runtime {
    /// Lends `state` to this runtime's host functions while `scope` runs. A function borrows it by
    /// taking a `&mut T` first, or second after `&mut Runtime`. When no `T` is lent, a call of that
    /// function raises an error, whatever the script has kept.
    ///
    /// ```
    /// struct Score(u32);
    ///
    /// let mut eva = eva::Runtime::new();
    /// eva.define_procedure("award!", |score: &mut Score, points: u32| score.0 += points)?;
    /// let mut score = Score(0);
    /// eva.lend(&mut score, |eva| eva.run("(for-each award! '(1 2 3))"))?;
    /// assert_eq!(score.0, 6);
    /// assert_eq!(eva.run("(award! 1)").unwrap_err().message(), "award!: the host has lent no Score");
    /// # Ok::<(), eva::Error>(())
    /// ```
    ///
    /// Loans nest, and the innermost of each type is the one that is found. A function that has
    /// borrowed the state must lend it again if the Scheme code that it calls is to use it.
    pub fn lend<T: Any, R>(&mut self, state: &mut T, scope: impl FnOnce(&mut Self) -> R) -> R {
        let (borrower, state) = (self.borrower(), RefCell::new(state));
        with_innermost(|outer| {
            let loan = Loan {
                borrower,
                type_id: TypeId::of::<T>(),
                state: &state,
                outer,
            };
            INNERMOST.set(&loan, || scope(self))
        })
    }

    #[inline]
    pub(super) fn borrower(&self) -> Borrower {
        self.visit(|cx, _| Borrower::of(cx))
    }
}

/// Calls `action` with the `T` that is lent to `borrower`.
#[inline]
pub(super) fn borrow<T: Any, R>(
    borrower: Borrower,
    action: impl FnOnce(&mut T) -> R,
) -> Result<R, Error> {
    with_innermost(|innermost| {
        let loan = std::iter::successors(innermost, |loan| loan.outer)
            .find(|loan| loan.borrower == borrower && loan.type_id == TypeId::of::<T>())
            .ok_or_else(|| refusal::<T>("the host has lent no"))?;
        let mut state = loan.state.borrow();
        let state = state.as_mut().and_then(|state| state.downcast_mut());
        state
            .map(action)
            .ok_or_else(|| refusal::<T>("a host function that is waiting has the"))
    })
}

#[cold]
fn refusal<T>(reason: &str) -> Error {
    Error::new(
        ErrorKind::Host,
        format!("{reason} {}", short_type_name::<T>()),
    )
}
