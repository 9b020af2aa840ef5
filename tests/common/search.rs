//! A seeded search for the calls that a procedure accepts, which is guided by its errors.

use eva::{Error, ErrorKind};

use crate::calls::blamed;

const MAX_ARGUMENTS: usize = 7;
/// The search starts afresh after this many tries.
const PATIENCE: usize = 120;

/// Gives `call` up to `tries` lists of arguments, drawn from `samples`, for the procedure `name`.
/// `call` returns the error that the procedure raised, if any.
pub fn search<'a>(
    name: &str,
    samples: &[&'a str],
    tries: usize,
    mut call: impl FnMut(&[&'a str]) -> Option<Error>,
) {
    let mut dice = fastrand::Rng::with_seed(name.bytes().map(u64::from).sum());
    let mut counts: Vec<_> = (0..=MAX_ARGUMENTS).collect();
    let mut arguments = Vec::new();
    for index in 0..tries {
        // Some arguments, such as an empty string to index, leave no way to mend the others.
        if index % PATIENCE == 0 {
            arguments.clear();
        }
        let error = call(&arguments);
        let is_miscounted = error.as_ref().map(Error::kind) == Some(ErrorKind::WrongCount);
        // The complaint may be about a call that the procedure itself has made.
        if is_miscounted
            && error
                .as_ref()
                .is_some_and(|error| error.message().starts_with(name))
        {
            counts.retain(|&count| count != arguments.len());
        }
        if is_miscounted || arguments.is_empty() || dice.usize(..12) == 0 {
            // Of two counts the smaller is taken, as a call with fewer arguments is oftener right.
            let Some(&count) = dice.choice(&counts).min(dice.choice(&counts)) else {
                return;
            };
            arguments.resize_with(count, || samples[dice.usize(..samples.len())]);
        } else {
            // Mending the argument at fault leads to the checks that come after it.
            let index = error.and_then(|error| blamed(error.message()));
            let index = index.filter(|&index| index < arguments.len());
            let index = index.unwrap_or_else(|| dice.usize(..arguments.len()));
            arguments[index] = samples[dice.usize(..samples.len())];
        }
    }
}
