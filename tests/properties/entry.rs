//! What an evaluation did, so that two ways of running it can be compared.

use eva::{Error, ErrorKind, Runtime, Value};

use crate::sandbox::{check_error, is_limit};
use crate::tiers;

#[derive(Debug, PartialEq)]
pub struct Entry {
    /// Its value or its error.
    pub text: String,
    footprint: String,
    pub is_limit: bool,
}

impl Entry {
    /// The limit of the heap has no entry, as machine code and the timing of the collector both move it.
    pub fn of(eva: &mut Runtime, outcome: Result<Value, Error>) -> Option<Self> {
        let result = outcome.and_then(|value| eva.write(&value));
        let error = result.as_ref().err().inspect(|error| check_error(error));
        if error.is_some_and(|error| error.kind() == ErrorKind::HeapLimit) {
            return None;
        }
        Some(Self {
            footprint: tiers::footprint(eva, error),
            is_limit: error.is_some_and(is_limit),
            text: result.unwrap_or_else(|error| error.to_string()),
        })
    }
}
