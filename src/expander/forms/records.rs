//! Record types that outlast their file being loaded again.
//!
//! Each evaluation of `define-record-type` makes a new type. If that also held when a file is edited and
//! loaded again, the records that exist would be of no use to the new procedures.

use gc_arena::Gc;

use crate::expander::Expander;
use crate::heap::syntax::{Scope, Syntax};
use crate::heap::{GcValue, RecordProcedure, RecordType, Source, Symbol, store};

/// Returns the type that the record definition `syntax` defines, if it stands at the top level of a file.
/// That is the type which an earlier load of the file has made, if its `name` and `fields` are the
/// same and one of the names in `defined` still leads to it. Otherwise it is a new one.
pub(super) fn lasting_type<'gc>(
    ex: &Expander<'_, 'gc>,
    syntax: Syntax<'gc>,
    (name, fields): (Symbol<'gc>, &[Symbol<'gc>]),
    defined: &[Symbol<'gc>],
) -> Option<Gc<'gc, RecordType<'gc>>> {
    let (cx, source) = (ex.cx, syntax.place?.source);
    let Scope::Global(environment) = syntax.scope else {
        return None;
    };
    // Only a top-level form has no origin when it is rewritten, and only such a form is sure to run
    // once for each time that it is expanded.
    if ex.work.origin.is_some() || ex.work.listing.is_some() || environment.frame.is_some() {
        return None;
    }
    let file = source.canonical_path(cx)?;
    let values = defined
        .iter()
        .filter_map(|&name| Some(environment.find(cx, name)?.value()));
    let earlier = values.filter_map(type_behind).find(|earlier| {
        earlier.name == name
            && *earlier.fields == *fields
            && Source::reads_again(cx, source, earlier.file.as_deref(), earlier.source.get())
    });
    let found =
        earlier.unwrap_or_else(|| cx.alloc(RecordType::new(name, fields.into(), Some(file))));
    store!(cx, found => RecordType.source = Some(Gc::downgrade(source)));
    Some(found)
}

fn type_behind(value: GcValue<'_>) -> Option<Gc<'_, RecordType<'_>>> {
    let of_procedure = || Some(value.unpack::<Gc<RecordProcedure>>()?.record_type);
    value.unpack().or_else(of_procedure)
}
