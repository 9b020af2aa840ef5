//! The special forms, which are the macros that are written in Rust.
//!
//! One table declares each form's name, usage, documentation and behaviour. The reference and the
//! REPL's `,doc` show its doc comments to users. A form checks the shape of its operands and builds
//! tree nodes, and leaves its subexpressions to `Expander::later`.

mod binding;
mod conditional;
mod core;
mod derived;
mod eva;
mod mit;
mod optional;
mod patterns;
mod quasiquote;
mod records;
pub(super) mod renaming;

use super::Expander;
use super::syntax::Use;
use crate::heap::syntax::{Expression, Hole, Macro, NodeId, SpecialIndex, Statement, Transformer};
use crate::heap::{Context, GcValue, Outcome};

type Expand =
    for<'a, 'gc> fn(&mut Expander<'a, 'gc>, &Use<'gc>, Hole<'gc>) -> Outcome<'gc, Expression<'gc>>;
type Rewrite = for<'a, 'gc> fn(&mut Expander<'a, 'gc>, &Use<'gc>) -> Outcome<'gc>;

/// How a special form is expanded. `Begin`, `Define` and `DefineSyntax` have no function, because a
/// body and the top level each treat them in their own way.
#[derive(Clone, Copy)]
pub(super) enum Behavior {
    /// The function builds the tree for the form, which is an expression.
    Expand(Expand),
    /// The function returns another form to expand instead, which may be a definition.
    Rewrite(Rewrite),
    Begin,
    Define,
    DefineSyntax,
    /// The keyword has a meaning only inside other forms, as `else` does.
    Auxiliary,
}

pub(crate) struct SpecialForm {
    pub name: &'static str,
    pub usage: &'static str,
    pub doc: &'static str,
    pub(super) behavior: Behavior,
}

impl SpecialForm {
    /// The name that programs know the form by.
    pub fn shown_name(&self) -> &'static str {
        self.name.trim_start_matches('%')
    }

    pub fn is_auxiliary(&self) -> bool {
        matches!(self.behavior, Behavior::Auxiliary)
    }
}

macro_rules! special_forms {
    ($($(#[doc = $doc:literal])+ $name:literal, $usage:literal => $behavior:expr;)*) => {
        pub(crate) static SPECIAL_FORMS: &[SpecialForm] = {
            use Behavior::*;
            &[$(SpecialForm { name: $name, usage: $usage, doc: concat!($($doc),+).trim_ascii(), behavior: $behavior }),*]
        };
    };
}

special_forms! {
    /// Gives `datum` itself, unevaluated.
    "quote", "(quote datum)" => Expand(core::quote);
    /// Gives `template`, with its unquoted parts evaluated.
    "quasiquote", "(quasiquote template)" => Expand(quasiquote::quasiquote);
    /// Inside `quasiquote`, inserts the value of `expression`.
    "unquote", "(unquote expression)" => Auxiliary;
    /// Inside `quasiquote`, inserts the elements of the value of `expression`.
    "unquote-splicing", "(unquote-splicing expression)" => Auxiliary;
    /// Makes a procedure.
    "lambda", "(lambda formals body ...)" => Expand(core::lambda);
    /// Makes a procedure that runs the first clause that accepts its arguments.
    "case-lambda", "(case-lambda (formals body ...) ...)" => Expand(core::case_lambda);
    /// Binds `name`, to a procedure if it is followed by formals.
    "define", "(define name [expression]) or (define (name . formals) body ...)" => Define;
    /// Binds `name` to a macro.
    "define-syntax", "(define-syntax name transformer)" => DefineSyntax;
    /// Assigns a variable.
    "set!", "(set! name expression)" => Expand(core::set);
    /// Evaluates the forms in order, and gives the value of the last.
    "begin", "(begin form ...)" => Begin;
    /// Gives the variables in scope here, as an environment for `eval`.
    "the-environment", "(the-environment)" => Expand(core::the_environment);
    /// Makes a hygienic macro from patterns and templates.
    "syntax-rules", "(syntax-rules [ellipsis] (literal ...) (pattern template) ...)" => Expand(core::syntax_rules);
    /// Reports an error when it is expanded.
    "syntax-error", "(syntax-error message form ...)" => Expand(core::syntax_error);
    /// Brings the names that libraries export into the top level.
    "import", "(import import-set ...)" => Expand(core::import);
    /// Defines a library.
    "define-library", "(define-library (name ...) declaration ...)" => Expand(core::define_library);

    /// Evaluates `consequent` unless `test` is `#f`, and otherwise `alternate`.
    "if", "(if test consequent [alternate])" => Expand(conditional::if_form);
    /// Evaluates the body unless `test` is `#f`.
    "when", "(when test body ...)" => Expand(conditional::when);
    /// Evaluates the body if `test` is `#f`.
    "unless", "(unless test body ...)" => Expand(conditional::unless);
    /// Gives the first false value, or else the last.
    "and", "(and test ...)" => Expand(conditional::and);
    /// Gives the first true value, or else `#f`.
    "or", "(or test ...)" => Expand(conditional::or);
    /// Runs the first clause whose test is true.
    "cond", "(cond (test body ...) ...)" => Expand(conditional::cond);
    /// Runs the first clause that lists the value of `key`.
    "case", "(case key ((datum ...) body ...) ...)" => Expand(conditional::case);
    /// Marks the clause that is taken when no other is.
    "else", "(else body ...)" => Auxiliary;
    /// In a clause, passes the value of the test to `receiver`.
    "=>", "(test => receiver)" => Auxiliary;
    /// In `syntax-rules`, repeats the pattern or template before it.
    "...", "(pattern ...)" => Auxiliary;
    /// In a pattern of `syntax-rules`, matches anything.
    "_", "(_ pattern ...)" => Auxiliary;

    /// Binds variables for the body, which `name` can call again as a procedure.
    "let", "(let [name] ((variable init) ...) body ...)" => Expand(binding::let_form);
    /// Binds variables one after another, each in the scope of those before.
    "let*", "(let* ((variable init) ...) body ...)" => Expand(binding::let_star);
    /// Binds variables whose inits can refer to each other.
    "letrec", "(letrec ((variable init) ...) body ...)" => Expand(binding::letrec);
    /// Binds variables from left to right, all in one scope.
    "letrec*", "(letrec* ((variable init) ...) body ...)" => Expand(binding::letrec);
    /// Binds variables to the several values of each init.
    "let-values", "(let-values ((formals init) ...) body ...)" => Expand(binding::let_values);
    /// Repeats the commands and steps until `test` is true.
    "do", "(do ((variable init [step]) ...) (test result ...) command ...)" => Expand(binding::do_form);
    /// Binds macros for the body.
    "let-syntax", "(let-syntax ((name transformer) ...) body ...)" => Expand(binding::let_syntax);
    /// Binds macros that can refer to each other.
    "letrec-syntax", "(letrec-syntax ((name transformer) ...) body ...)" => Expand(binding::letrec_syntax);

    /// Binds variables to the several values of `expression`.
    "define-values", "(define-values formals expression)" => Rewrite(derived::define_values);
    /// Defines a new type, with its constructor, predicate, accessors and modifiers.
    "define-record-type",
    "(define-record-type name (constructor field ...) predicate (field accessor [modifier]) ...)"
        => Rewrite(derived::define_record_type);
    /// Stands for the forms of the first clause whose features are present.
    "cond-expand", "(cond-expand (requirement form ...) ...)" => Rewrite(derived::cond_expand);
    /// Stands for the forms in the files.
    "include", "(include file ...)" => Rewrite(derived::include);
    /// Stands for the forms in the files, with their case folded.
    "include-ci", "(include-ci file ...)" => Rewrite(derived::include);

    /// Defines a record type with `make-name`, `name?`, `name-field` and `set-name-field!`.
    "define-structure", "(define-structure name field ...) or (define-structure (name option ...) field ...)"
        => Rewrite(mit::define_structure);
    /// In the `eva` dialect, evaluates the forms in order, in a scope of their own if some are definitions.
    "%begin", "(begin form ...)" => Rewrite(eva::begin);
    /// In the `eva` dialect, binds variables one after another, all in one scope.
    "%let*", "(let* ((variable init) ...) body ...)" => Rewrite(eva::let_star);
    /// Imports the SRFIs with those numbers.
    "require-extension", "(require-extension (srfi number ...) ...)" => Rewrite(mit::require_extension);

    /// Makes a macro that `(proc form rename compare)` expands; a name is the user's unless renamed.
    "er-macro-transformer", "(er-macro-transformer proc)" => Expand(renaming::transformer);
    /// Makes a macro that `(proc form inject compare)` expands; a name is the macro's unless injected.
    "ir-macro-transformer", "(ir-macro-transformer proc)" => Expand(renaming::transformer);
    /// Makes a macro that `(proc form use-environment)` expands; a name is the macro's unless closed.
    "sc-macro-transformer", "(sc-macro-transformer proc)" => Expand(renaming::transformer);
    /// Makes a macro that `(proc form macro-environment)` expands; a name is the user's unless closed.
    "rsc-macro-transformer", "(rsc-macro-transformer proc)" => Expand(renaming::transformer);

    /// Runs the first clause whose pattern matches the value of `expression`.
    "match", "(match expression (pattern [(=> next)] body ...) ...)" => Rewrite(patterns::match_form);
    /// Makes a procedure that matches its one argument.
    "match-lambda", "(match-lambda (pattern body ...) ...)" => Rewrite(patterns::match_lambda);
    /// Makes a procedure that matches the list of its arguments.
    "match-lambda*", "(match-lambda* (pattern body ...) ...)" => Rewrite(patterns::match_lambda_star);
    /// Is like `let`, with patterns in place of the variables.
    "match-let", "(match-let [name] ((pattern init) ...) body ...)" => Rewrite(patterns::match_let);
    /// Is like `let*`, with patterns in place of the variables.
    "match-let*", "(match-let* ((pattern init) ...) body ...)" => Rewrite(patterns::match_let_star);
    /// Is like `letrec*`, with patterns in place of the variables.
    "match-letrec", "(match-letrec ((pattern init) ...) body ...)" => Rewrite(patterns::match_letrec);
}

pub(crate) fn special_form(cx: Context<'_>, index: SpecialIndex) -> GcValue<'_> {
    let name = cx.intern(SPECIAL_FORMS[index.0].shown_name());
    Macro::create(cx, Some(name), Transformer::Special(index)).into()
}

/// The result of the special form `index` for operands that are already `values`, if the form only
/// chooses among its operands. A procedure such as `map` can then apply it without expanding it.
#[inline]
pub(crate) fn apply_to_values<'gc>(
    index: SpecialIndex,
    values: &[GcValue<'gc>],
) -> Option<GcValue<'gc>> {
    let last_or = |values: &[GcValue<'gc>], none| values.last().copied().unwrap_or(none);
    let first = |truth| {
        values
            .iter()
            .copied()
            .find(|value| value.is_true() == truth)
    };
    Some(match (SPECIAL_FORMS[index.0].shown_name(), values) {
        ("and", _) => first(false).unwrap_or(last_or(values, GcValue::TRUE)),
        ("or", _) => first(true).unwrap_or(GcValue::FALSE),
        ("begin", _) => last_or(values, GcValue::VOID),
        ("if", &[test, then] | &[test, then, _]) if test.is_true() => then,
        ("if", [_, _, otherwise @ ..]) if otherwise.len() < 2 => last_or(otherwise, GcValue::VOID),
        (name @ ("when" | "unless"), [test, body @ ..]) => match test.is_true() == (name == "when")
        {
            true => last_or(body, GcValue::VOID),
            false => GcValue::VOID,
        },
        _ => return None,
    })
}

impl<'gc> Expander<'_, 'gc> {
    /// Expands a use of a special form where an expression is expected.
    pub(super) fn special(
        &mut self,
        usage: &Use<'gc>,
        hole: Hole<'gc>,
    ) -> Outcome<'gc, Expression<'gc>> {
        let name = usage.special.name;
        match usage.special.behavior {
            Behavior::Expand(expand) => expand(self, usage, hole).map_err(|throw| throw.by(name)),
            Behavior::Begin => Ok(only(self.later_sequence(usage.syntax, &usage.operands))),
            Behavior::Define | Behavior::DefineSyntax => core::global_definition(self, usage),
            Behavior::Auxiliary | Behavior::Rewrite(_) => Err(usage
                .syntax
                .error("has a meaning only inside another form, but got")
                .by(name)),
        }
    }
}

/// Wraps `node` in an expression that has the same value.
fn only<'gc>(node: NodeId) -> Expression<'gc> {
    Expression::Body([Statement::run(node)].into())
}
