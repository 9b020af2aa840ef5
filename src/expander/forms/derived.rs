//! The forms that are rewritten into other forms, such as `define-record-type` and `include`.
//!
//! The rewritten form contains Eva's own macros and procedures as values, not as names, so no
//! binding of the program's can shadow them.

use hashbrown::HashMap;

use super::core::parse_formals;
use super::records::lasting_type;
use crate::expander::syntax::Use;
use crate::expander::{Expander, library};
use crate::heap::syntax::{Scope, Syntax};
use crate::heap::{Context, GcValue, Outcome, Pair};

pub(super) fn form<'gc>(cx: Context<'gc>, key: &str, operands: &[GcValue<'gc>]) -> GcValue<'gc> {
    cx.cons(cx.system(key), cx.list(operands.iter().copied()))
}

/// Makes a fresh identifier that the program cannot name, even if it is defined at the top level.
pub(super) fn hidden<'gc>(cx: Context<'gc>, purpose: &str) -> GcValue<'gc> {
    cx.intern(purpose)
        .renamed(cx, Scope::Global(cx.state.system))
        .into()
}

pub(super) fn define_values<'gc>(ex: &mut Expander<'_, 'gc>, usage: &Use<'gc>) -> Outcome<'gc> {
    let [formals, init] = usage.operands[..] else {
        return Err(usage.malformed());
    };
    let (cx, (names, variadic)) = (ex.cx, parse_formals(formals)?);
    let values = hidden(cx, "values");
    let receive = form(
        cx,
        "%receive",
        &[init.form, cx.integer(names.len() as i64), variadic.into()],
    );
    let mut definitions = vec![form(cx, "define", &[values, receive])];
    for (index, name) in names.into_iter().enumerate() {
        let pick = form(cx, "%received", &[values, cx.integer(index as i64)]);
        definitions.push(form(cx, "define", &[name.into(), pick]));
    }
    Ok(form(cx, "begin", &definitions))
}

pub(super) fn define_record_type<'gc>(
    ex: &mut Expander<'_, 'gc>,
    usage: &Use<'gc>,
) -> Outcome<'gc> {
    let [name, constructor, predicate, fields @ ..] = &usage.operands[..] else {
        return Err(usage.malformed());
    };
    let (cx, name) = (ex.cx, usage.identifier(*name)?);
    let record_type = hidden(cx, "record-type");
    let (mut procedures, mut defined) = (Vec::new(), Vec::new());
    let mut define = |name: Syntax<'gc>, role: &str, detail: GcValue<'gc>| {
        let name = usage.identifier(name)?;
        defined.push(name);
        let description = form(
            cx,
            "quote",
            &[cx.list([name.plain().into(), cx.symbol(role), detail])],
        );
        procedures.push(form(
            cx,
            "define",
            &[
                name.into(),
                form(cx, "%record-procedure", &[record_type, description]),
            ],
        ));
        Outcome::Ok(())
    };
    let (mut indices, mut field_names) = (HashMap::new(), Vec::new());
    for &field in fields {
        let parts = field.elements().unwrap_or_else(|| vec![field]);
        let (1..=3) = parts.len() else {
            return Err(usage.expected("(field accessor [modifier])", field));
        };
        let (field_name, index) = (
            usage.identifier(parts[0])?,
            cx.integer(indices.len() as i64),
        );
        if indices.insert(field_name, index).is_some() {
            return Err(usage.expected("each field once", field));
        }
        field_names.push(field_name.plain());
        for (&procedure, role) in parts[1..].iter().zip(["get", "set"]) {
            define(procedure, role, index)?;
        }
    }
    match constructor.elements().as_deref() {
        Some([constructor, arguments @ ..]) => {
            let index = |&argument: &Syntax<'gc>| {
                indices
                    .remove(&usage.identifier(argument)?)
                    .ok_or_else(|| usage.expected("a field, once", argument))
            };
            define(
                *constructor,
                "construct",
                cx.list(arguments.iter().map(index).collect::<Outcome<Vec<_>>>()?),
            )?;
        }
        _ if constructor.form == GcValue::FALSE => {}
        _ => define(
            *constructor,
            "construct",
            cx.list((0..fields.len()).map(|index| cx.integer(index as i64))),
        )?,
    }
    if predicate.form != GcValue::FALSE {
        define(*predicate, "test", GcValue::FALSE)?;
    }
    defined.push(name);
    let make = match lasting_type(ex, usage.syntax, (name.plain(), &field_names), &defined) {
        Some(lasting) => lasting.into(),
        None => {
            let fields = cx.list(field_names.into_iter().map(GcValue::from));
            let description = form(cx, "quote", &[cx.cons(name.plain().into(), fields)]);
            form(cx, "%record-type", &[description])
        }
    };
    let mut definitions = vec![form(cx, "define", &[record_type, make])];
    // A constructor may have the name of its type.
    if constructor
        .form
        .as_pair()
        .map_or(constructor.form, Pair::car)
        != name.into()
    {
        definitions.push(form(cx, "define", &[name.into(), record_type]));
    }
    definitions.extend(procedures);
    Ok(form(cx, "begin", &definitions))
}

pub(super) fn cond_expand<'gc>(ex: &mut Expander<'_, 'gc>, usage: &Use<'gc>) -> Outcome<'gc> {
    ex.note_unexpanded(usage.syntax);
    let forms = library::choose_clause(ex.cx, usage.syntax.after(1))?;
    Ok(ex.cx.cons(ex.cx.system("begin"), forms))
}

pub(super) fn include<'gc>(ex: &mut Expander<'_, 'gc>, usage: &Use<'gc>) -> Outcome<'gc> {
    let forms = library::include(
        ex.cx,
        usage.special.name,
        usage.syntax.after(1),
        usage.syntax.place,
    )?;
    Ok(form(ex.cx, "begin", &forms))
}
