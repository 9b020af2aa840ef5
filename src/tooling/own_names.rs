//! Documentation of the program's own definitions, which is worked out from their values.

use gc_arena::Gc;

use super::reference::Documentation;
use crate::api::Location;
use crate::heap::syntax::{Clause, Expression, Macro, Node, Transformer, Tree, VariableId};
use crate::heap::{Code, Context, GcValue, RecordOperation, RecordProcedure, View};
use crate::printer::{Style, abbreviated, fit_line};

/// How much of a variable's value is shown.
const VALUE_CHARS: usize = 60;
const PATTERN_CHARS: usize = 400;

pub(super) fn describe_own<'gc>(
    cx: Context<'gc>,
    name: &str,
    value: GcValue<'gc>,
) -> Documentation {
    let procedure = value
        .as_closure()
        .and_then(|closure| describe_code(name, closure.code(), "procedure"));
    let (signature, summary) = procedure.unwrap_or_else(|| match value.view() {
        View::RecordProcedure(procedure) => describe_record_procedure(name, &procedure),
        View::Macro(syntax) => describe_macro(cx, name, &syntax),
        _ => {
            let value = fit_line(None, value, VALUE_CHARS);
            (
                name.into(),
                format!("Is a variable whose value is {value}."),
            )
        }
    });
    Documentation {
        name: name.into(),
        signature,
        summary,
        docstring: docstring(value),
        libraries: Vec::new(),
    }
}

fn describe_record_procedure(name: &str, procedure: &RecordProcedure<'_>) -> (String, String) {
    let (record, fields) = (
        procedure.record_type.short_name(),
        &procedure.record_type.fields,
    );
    let (parameters, summary) = match procedure.operation {
        RecordOperation::Construct { ref arguments, .. } => {
            let given = arguments.iter().zip(fields);
            let mut given: Vec<_> = given
                .filter_map(|(position, field)| Some(((*position)?, field.name())))
                .collect();
            given.sort_unstable();
            (
                given.into_iter().map(|(_, field)| field).collect(),
                format!("Makes a record of the type {record}."),
            )
        }
        RecordOperation::Test => (
            vec!["obj"],
            format!("Tells whether obj is a record of the type {record}."),
        ),
        RecordOperation::Get(index) => (
            vec![record],
            format!("Returns the field {}.", fields[index].name()),
        ),
        RecordOperation::Set(index) => (
            vec![record, "value"],
            format!("Sets the field {}.", fields[index].name()),
        ),
    };
    (
        format!("({})", [vec![name], parameters].concat().join(" ")),
        summary,
    )
}

/// Describes the procedure or the macro, as `noun` says, whose code this is.
fn describe_code<'gc>(
    name: &str,
    code: Gc<'gc, Code<'gc>>,
    noun: &str,
) -> Option<(String, String)> {
    let tree = code.unit.tree.as_ref().filter(|_| !code.unit.is_builtin)?;
    let clauses = &tree[code.lambda].clauses;
    let signatures: Vec<_> = clauses
        .iter()
        .map(|clause| signature(name, tree, clause))
        .collect();
    let is_made_here = |node: &&Node| matches!(node.expression, Expression::Lambda(lambda) if lambda == code.lambda);
    let place = match tree.nodes.iter().find(is_made_here) {
        Some(node) => node.place,
        None => code.unit.source.and_then(|source| source.place),
    };
    let summary = place.map_or(format!("Is a {noun}."), |place| {
        format!("Is a {noun}, defined at {}.", Location::of(place))
    });
    Some((signatures.join(" or "), summary))
}

fn signature(name: &str, tree: &Tree<'_>, clause: &Clause) -> String {
    let mut words = vec![name.to_owned()];
    let written = |&parameter: &VariableId| {
        abbreviated(tree[parameter].name.into(), Style::Write, VALUE_CHARS)
    };
    words.extend(clause.parameters.iter().map(written));
    if clause.variadic {
        words.insert(words.len() - 1, ".".into());
    }
    format!("({})", words.join(" "))
}

fn describe_macro<'gc>(cx: Context<'gc>, name: &str, syntax: &Macro<'gc>) -> (String, String) {
    let usage = match syntax.transformer {
        Transformer::Procedure(transformer) => transformer
            .as_closure()
            .and_then(|closure| describe_code(name, closure.code(), "macro")),
        Transformer::Rules(rules, _) if !rules.written_patterns.is_empty() => {
            let usage = |&operands| {
                abbreviated(
                    cx.cons(cx.symbol(name), operands),
                    Style::Write,
                    PATTERN_CHARS,
                )
            };
            let usages: Vec<_> = rules.written_patterns.iter().map(usage).collect();
            Some((usages.join("\n"), "Is a macro.".into()))
        }
        _ => None,
    };
    usage.unwrap_or_else(|| (name.into(), "Is a macro.".into()))
}

/// Returns the string that starts the body of a procedure or a transformer, unless that string is
/// its result.
fn docstring(value: GcValue<'_>) -> Option<String> {
    let procedure = match value.as_macro().map(|syntax| syntax.transformer) {
        Some(Transformer::Procedure(transformer)) => transformer,
        _ => value,
    };
    let code = procedure.as_closure()?.code();
    let tree = code.unit.tree.as_ref()?;
    tree[code.lambda].clauses.iter().find_map(|clause| {
        let Expression::Body(statements) = &tree[clause.body].expression else {
            return None;
        };
        let [first, _, ..] = **statements else {
            return None;
        };
        match tree[first.value].expression {
            Expression::Constant(text) if first.defines.is_none() => {
                Some(text.as_text()?.to_string())
            }
            _ => None,
        }
    })
}
