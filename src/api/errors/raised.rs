//! A copy of a raised object, which an `Error` can take to another thread.
//!
//! A `Datum` cannot cross threads, because it may hold a handle. So the copy is made with no handles,
//! and is kept as a function that makes the datum again.

use std::fmt;
use std::sync::Arc;

use gc_arena::Gc;

use crate::api::Datum;
use crate::api::values::datum::Copier;
use crate::heap::{Condition, GcValue, Pair};

/// About the most that a copy may take. Every error is copied, whether or not the host looks.
const MAX_BYTES: usize = 64 << 10;
/// The copy is converted and dropped by recursion, on whatever stack the host has.
const MAX_DEPTH: usize = 64;

type Recipe = Arc<dyn Fn() -> Datum + Send + Sync>;

#[derive(Clone)]
pub(super) enum Raised {
    Object(Recipe),
    Irritants(Vec<Recipe>),
}

impl Raised {
    pub fn copy_of(object: GcValue<'_>) -> Option<Self> {
        let mut copier = Copier {
            holder: None,
            room: MAX_BYTES,
            max_depth: MAX_DEPTH,
        };
        Some(match object.unpack::<Gc<Condition>>() {
            Some(condition) => {
                let irritants = condition.irritants.pairs().map(Pair::car);
                Self::Irritants(recipes(copier.copy_each(irritants, 0).ok()?)?)
            }
            None => Self::Object(recipe(copier.copy(object, 0).ok()?)?),
        })
    }

    pub fn object(&self) -> Option<Datum> {
        match self {
            Self::Object(object) => Some(object()),
            Self::Irritants(_) => None,
        }
    }

    pub fn irritants(&self) -> Vec<Datum> {
        match self {
            Self::Object(_) => Vec::new(),
            Self::Irritants(irritants) => data(irritants),
        }
    }
}

impl fmt::Debug for Raised {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (self.object(), self.irritants()).fmt(formatter)
    }
}

/// Returns `None` if `datum` is not plain data.
fn recipe(datum: Datum) -> Option<Recipe> {
    fn of<T: Clone + Send + Sync + 'static>(parts: T, make: fn(T) -> Datum) -> Option<Recipe> {
        Some(Arc::new(move || make(parts.clone())))
    }
    match datum {
        Datum::Void => of((), Datum::from),
        Datum::Boolean(truth) => of(truth, Datum::Boolean),
        Datum::Integer(integer) => of(integer, Datum::Integer),
        Datum::Float(float) => of(float, Datum::Float),
        Datum::Char(character) => of(character, Datum::Char),
        Datum::String(text) => of(text, Datum::String),
        Datum::Symbol(name) => of(name, Datum::Symbol),
        Datum::Bytevector(bytes) => of(bytes, Datum::Bytevector),
        Datum::List(items) => of(recipes(items)?, |items| Datum::List(data(&items))),
        Datum::Vector(items) => of(recipes(items)?, |items| Datum::Vector(data(&items))),
        Datum::Dotted(items, tail) => of((recipes(items)?, recipe(*tail)?), |(items, tail)| {
            Datum::Dotted(data(&items), tail().into())
        }),
        Datum::Literal(_) | Datum::Value(_) => None,
    }
}

fn recipes(items: Vec<Datum>) -> Option<Vec<Recipe>> {
    items.into_iter().map(recipe).collect()
}

fn data(recipes: &[Recipe]) -> Vec<Datum> {
    recipes.iter().map(|make| make()).collect()
}
