//! The conditional forms: `if`, `when`, `unless`, `and`, `or`, `cond` and `case`.

use super::core::Expanded;
use super::only;
use crate::expander::Expander;
use crate::expander::syntax::Use;
use crate::heap::syntax::{Expression, Hole, NodeId, Syntax, VariableId};
use crate::heap::{GcValue, Outcome};

/// A clause of `case` with more data than this calls `memv`, instead of `eqv?` for each datum.
const MAX_COMPARISONS: usize = 64;

pub(super) fn if_form<'gc>(
    ex: &mut Expander<'_, 'gc>,
    usage: &Use<'gc>,
    _: Hole<'gc>,
) -> Expanded<'gc> {
    match usage.operands[..] {
        [test, then] => Ok(Expression::If(ex.later(test), ex.later(then), ex.void())),
        [test, then, otherwise] => Ok(Expression::If(
            ex.later(test),
            ex.later(then),
            ex.later(otherwise),
        )),
        _ => Err(usage.malformed()),
    }
}

pub(super) fn when<'gc>(
    ex: &mut Expander<'_, 'gc>,
    usage: &Use<'gc>,
    _: Hole<'gc>,
) -> Expanded<'gc> {
    let (test, body) = test_and_body(ex, usage)?;
    Ok(Expression::If(test, body, ex.void()))
}

pub(super) fn unless<'gc>(
    ex: &mut Expander<'_, 'gc>,
    usage: &Use<'gc>,
    _: Hole<'gc>,
) -> Expanded<'gc> {
    let (test, body) = test_and_body(ex, usage)?;
    Ok(Expression::If(test, ex.void(), body))
}

/// Queues the test and the body of a `when` or an `unless`, and returns their nodes.
fn test_and_body<'gc>(
    ex: &mut Expander<'_, 'gc>,
    usage: &Use<'gc>,
) -> Outcome<'gc, (NodeId, NodeId)> {
    let [test, body @ ..] = &usage.operands[..] else {
        return Err(usage.malformed());
    };
    Ok((ex.later(*test), ex.later_sequence(usage.syntax, body)))
}

pub(super) fn and<'gc>(
    ex: &mut Expander<'_, 'gc>,
    usage: &Use<'gc>,
    _: Hole<'gc>,
) -> Expanded<'gc> {
    Ok(connect(
        ex.later_each(&usage.operands),
        GcValue::TRUE,
        Expression::And,
    ))
}

pub(super) fn or<'gc>(ex: &mut Expander<'_, 'gc>, usage: &Use<'gc>, _: Hole<'gc>) -> Expanded<'gc> {
    Ok(connect(
        ex.later_each(&usage.operands),
        GcValue::FALSE,
        Expression::Or,
    ))
}

fn connect<'gc>(
    tests: Vec<NodeId>,
    of_none: GcValue<'gc>,
    of_several: fn(Box<[NodeId]>) -> Expression<'gc>,
) -> Expression<'gc> {
    match tests[..] {
        [] => Expression::Constant(of_none),
        [test] => only(test),
        _ => of_several(tests.into()),
    }
}

/// A clause of `cond` or `case`.
struct Branch<'gc> {
    syntax: Syntax<'gc>,
    /// The test, which is `None` in an `else` clause.
    test: Option<Syntax<'gc>>,
    /// The expression after `=>`, if the clause has one.
    receiver: Option<Syntax<'gc>>,
    body: Vec<Syntax<'gc>>,
}

fn branches<'gc>(
    ex: &Expander<'_, 'gc>,
    usage: &Use<'gc>,
    clauses: &[Syntax<'gc>],
) -> Outcome<'gc, Vec<Branch<'gc>>> {
    let parse = |(index, &syntax): (usize, &Syntax<'gc>)| {
        let mut body = syntax.elements().filter(|parts| !parts.is_empty());
        let test = body
            .as_mut()
            .ok_or_else(|| usage.expected("a clause", syntax))?
            .remove(0);
        let body = body.unwrap_or_default();
        let test = (!ex.is_keyword(test, "else")).then_some(test);
        if test.is_none() && index + 1 < clauses.len() {
            return Err(syntax.error("bad syntax: else must be the last clause, but others follow"));
        }
        let receiver = match body[..] {
            [arrow, receiver] if ex.is_keyword(arrow, "=>") => Some(receiver),
            [arrow, ..] if ex.is_keyword(arrow, "=>") => {
                return Err(usage.expected("(test => receiver)", syntax));
            }
            _ => None,
        };
        Ok(Branch {
            syntax,
            test,
            receiver,
            body,
        })
    };
    clauses.iter().enumerate().map(parse).collect()
}

/// Makes the code that runs when `branch` is chosen. `chosen_by` holds the value to pass to a `=>`
/// receiver.
fn consequence<'gc>(
    ex: &mut Expander<'_, 'gc>,
    branch: &Branch<'gc>,
    chosen_by: Option<VariableId>,
) -> NodeId {
    match branch.receiver.zip(chosen_by) {
        Some((receiver, variable)) => {
            let call = [ex.later(receiver), ex.node(Expression::Local(variable))];
            ex.node_at(branch.syntax, Expression::Call(call.into(), None))
        }
        None => ex.later_sequence(branch.syntax, &branch.body),
    }
}

pub(super) fn cond<'gc>(
    ex: &mut Expander<'_, 'gc>,
    usage: &Use<'gc>,
    _: Hole<'gc>,
) -> Expanded<'gc> {
    let first = ex.void();
    let mut next = first;
    for branch in branches(ex, usage, &usage.operands)? {
        let (this, test) = (next, branch.test.map(|test| ex.later(test)));
        next = ex.void();
        let expression = match test {
            None if branch.receiver.is_some() => {
                return Err(usage.expected("(else body ...)", branch.syntax));
            }
            None => only(consequence(ex, &branch, None)),
            Some(test) if branch.body.is_empty() => Expression::Or([test, next].into()),
            Some(test) if branch.receiver.is_none() => {
                Expression::If(test, consequence(ex, &branch, None), next)
            }
            Some(test) => {
                let value = ex.temporary("test");
                let (tested, then) = (
                    ex.node(Expression::Local(value)),
                    consequence(ex, &branch, Some(value)),
                );
                Expression::Let(
                    [(value, test)].into(),
                    ex.node(Expression::If(tested, then, next)),
                )
            }
        };
        ex.fill(this, expression);
    }
    Ok(only(first))
}

pub(super) fn case<'gc>(
    ex: &mut Expander<'_, 'gc>,
    usage: &Use<'gc>,
    _: Hole<'gc>,
) -> Expanded<'gc> {
    let [key, clauses @ ..] = &usage.operands[..] else {
        return Err(usage.malformed());
    };
    let (key, variable, first) = (ex.later(*key), ex.temporary("key"), ex.void());
    let mut next = first;
    for branch in branches(ex, usage, clauses)? {
        let (this, then) = (next, consequence(ex, &branch, Some(variable)));
        next = ex.void();
        let Some(test) = branch.test else {
            ex.fill(this, only(then));
            break;
        };
        let list = test.datum(ex.cx);
        let data = list
            .to_vec()
            .ok_or_else(|| usage.expected("a list of data", test))?;
        let (procedure, data) = if data.len() > MAX_COMPARISONS {
            ("memv", vec![list])
        } else {
            ("eqv?", data)
        };
        let tests = data.into_iter().map(|datum| {
            let operands = [ex.node(Expression::Local(variable)), ex.constant(datum)];
            ex.system_node(test, procedure, &operands)
        });
        let test = connect(tests.collect(), GcValue::FALSE, Expression::Or);
        let test = ex.node(test);
        ex.fill(this, Expression::If(test, then, next));
    }
    Ok(Expression::Let([(variable, key)].into(), first))
}
