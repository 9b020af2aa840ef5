//! Laying a value out in lines, for `pp`.

use super::declare::builtins;
use crate::heap::syntax::LambdaId;
use crate::heap::{Context, GcValue};
use crate::printer::{self, Style};

const LINE_WIDTH: usize = 79;
/// Each character may have a mark with its measurements, and a line's worth of indentation.
const LAYOUT_BYTES_PER_CHAR: usize = 256;

builtins! {
    /// Returns the text of `obj`, or of its source if it is a procedure that has one, in lines.
    "%laid-out"(cx, obj: GcValue) {
        let obj = source_of(cx, obj).unwrap_or(obj);
        let len = printer::to_string(cx, obj, Style::Write)?.len();
        cx.reserve_each(len, LAYOUT_BYTES_PER_CHAR)?;
        cx.string(&printer::pretty_up_to(obj, LINE_WIDTH, cx.settings().fold_case, len + 1))
    }
}

/// The expression for a procedure that the program defined at the top level. No other keeps its
/// source.
fn source_of<'gc>(cx: Context<'gc>, value: GcValue<'gc>) -> Option<GcValue<'gc>> {
    let code = value.as_closure()?.code();
    let source = code
        .unit
        .source
        .filter(|_| code.lambda == LambdaId::ROOT && !code.unit.is_builtin)?;
    let only_clause = source
        .clauses
        .as_pair()
        .filter(|clauses| clauses.cdr() == GcValue::NULL);
    Some(
        match (
            only_clause.and_then(|clauses| clauses.car().as_pair()),
            source.name,
        ) {
            (Some(clause), Some(name)) => {
                let header = cx.cons(name.into(), clause.car());
                cx.list_onto([cx.symbol("named-lambda"), header], clause.cdr())
            }
            (Some(clause), None) => cx.cons(cx.symbol("lambda"), clause.into()),
            (None, _) => cx.cons(cx.symbol("case-lambda"), source.clauses),
        },
    )
}
