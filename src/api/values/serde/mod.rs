//! Conversions for any type that serde knows.

mod deserialize;
mod layout;
mod path;
mod serialize;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::api::{Error, FromScheme, IntoScheme, Runtime, Value};

/// Converts a `T` by way of serde. It needs the feature `serde`.
///
/// | Rust | Scheme |
/// |---|---|
/// | a struct | an association list keyed by symbols |
/// | a variant | `name`, `(name value ...)` or `(name (field . value) ...)` |
/// | `None`, `()` | void, so that `Some(false)` differs from `None` |
/// | serde's bytes | a bytevector |
/// | anything else | as for [`IntoScheme`] and [`FromScheme`] |
///
/// An error names the path to the part at fault, as in `at shapes[2].side: expected ...`.
///
/// Under `tag`, `flatten` and `untagged`, serde does not say what it expects. A list that Eva wrote is
/// then read as what it was. Any other is a map if its elements are pairs that all start with a symbol,
/// and otherwise a sequence. So there a script writes a variant that has data as a map of one entry,
/// such as `((circle . 2))`.
///
/// ```
/// use eva::{Runtime, Serde};
///
/// #[derive(serde::Serialize, serde::Deserialize)]
/// struct Size { width: u32, height: u32 }
///
/// let mut eva = Runtime::new();
/// eva.define_procedure("turn", |Serde(size): Serde<Size>| {
///     Serde(Size { width: size.height, height: size.width })
/// })?;
/// let turned = eva.run("(turn '((width . 4) (height . 3)))")?;
/// assert_eq!(eva.write(&turned)?, "((width . 3) (height . 4))");
/// # Ok::<(), eva::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Serde<T>(pub T);

impl<T: Serialize> IntoScheme for Serde<T> {
    fn into_scheme(self, runtime: &mut Runtime) -> Result<Value, Error> {
        serialize::to_value(runtime, &self.0)
    }
}

impl<T: DeserializeOwned> FromScheme for Serde<T> {
    fn from_scheme(value: &Value, runtime: &mut Runtime) -> Result<Self, Error> {
        deserialize::from_value(runtime, value).map(Self)
    }
}
