//! A seeded search for the calls that a procedure accepts, which is guided by its errors.

use eva::{Error, ErrorKind};

use crate::calls::blamed;

const MAX_ARGUMENTS: usize = 7;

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
    for _ in 0..tries {
        let error = call(&arguments);
        let is_miscounted = error.as_ref().map(Error::kind) == Some(ErrorKind::WrongCount);
        if is_miscounted {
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
