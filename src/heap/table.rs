//! Hash tables.

use gc_arena::Collect;

use super::{Value, plain_objects};

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Table<'gc>(Value<'gc>);

plain_objects!(Table<'gc>: "hash-table");
