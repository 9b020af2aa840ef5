//! The forms of `(eva mit)` that make up names, which `syntax-rules` cannot do. Like those of
//! `derived`, they are rewritten into other forms.

use hashbrown::HashSet;

use super::core::parse_formals;
use super::derived::{form, hidden};
use crate::expander::Expander;
use crate::expander::syntax::Use;
use crate::heap::syntax::Syntax;
use crate::heap::{Context, GcValue, Outcome, PAIR_BYTES, Symbol};

/// What a `define-structure` asks for besides its fields. A name that is `#f` is not defined.
struct Options<'gc> {
    name: Symbol<'gc>,
    /// The start of each accessor's name.
    prefix: String,
    /// Each constructor, with its formals unless it takes every field in order.
    constructors: Vec<(GcValue<'gc>, Option<Syntax<'gc>>)>,
    predicate: GcValue<'gc>,
    copier: GcValue<'gc>,
}

struct Field<'gc> {
    name: Symbol<'gc>,
    /// The expression for its value when a constructor does not take it.
    default: GcValue<'gc>,
    is_mutable: bool,
}

fn joined<'gc>(cx: Context<'gc>, parts: &[&str]) -> Outcome<'gc> {
    cx.reserve(parts.iter().map(|part| part.len()).sum())?;
    Ok(cx.symbol(&parts.concat()))
}

impl<'gc> Options<'gc> {
    /// Parses `name` or `(name option ...)`.
    fn parse(cx: Context<'gc>, usage: &Use<'gc>, header: Syntax<'gc>) -> Outcome<'gc, Self> {
        let parts = header.elements().unwrap_or_default();
        let name = usage.identifier(parts.first().copied().unwrap_or(header))?;
        let usual_constructor = joined(cx, &["make-", name.name()])?;
        let mut options = Self {
            name,
            prefix: format!("{}-", name.name()),
            constructors: Vec::new(),
            predicate: joined(cx, &[name.name(), "?"])?,
            copier: GcValue::FALSE,
        };
        let name_or_false = |part: Syntax<'gc>| match part.form == GcValue::FALSE {
            true => Ok(GcValue::FALSE),
            false => usage.identifier(part).map(GcValue::from),
        };
        for &option in parts.iter().skip(1) {
            let words = option.elements().unwrap_or_else(|| vec![option]);
            let keyword = words.first().and_then(|word| word.form.as_symbol());
            match (
                keyword.map(Symbol::name),
                words.get(1..).unwrap_or_default(),
            ) {
                (Some("constructor"), []) => options.constructors.push((usual_constructor, None)),
                (Some("constructor"), &[name, ref formals @ ..]) if formals.len() < 2 => {
                    let name = usage.identifier(name)?.into();
                    options.constructors.push((name, formals.first().copied()));
                }
                (Some("copier"), []) => options.copier = joined(cx, &["copy-", name.name()])?,
                (Some("copier"), &[name]) => options.copier = name_or_false(name)?,
                (Some("predicate"), []) => {}
                (Some("predicate"), &[name]) => options.predicate = name_or_false(name)?,
                (Some("conc-name"), &[prefix]) => {
                    let prefix = name_or_false(prefix)?.as_symbol();
                    options.prefix = prefix.map_or("", Symbol::name).into();
                }
                _ => {
                    let known = "a constructor, copier, predicate or conc-name option";
                    return Err(usage.expected(known, option));
                }
            }
        }
        if options.constructors.is_empty() {
            options.constructors.push((usual_constructor, None));
        }
        Ok(options)
    }
}

impl<'gc> Field<'gc> {
    fn parse(usage: &Use<'gc>, field: Syntax<'gc>) -> Outcome<'gc, Self> {
        let is_read_only =
            |word: Syntax| word.form.as_symbol().map(Symbol::name) == Some("read-only");
        let (name, default, is_mutable) = match field.elements().as_deref() {
            None => (field, GcValue::FALSE, true),
            Some(&[name]) => (name, GcValue::FALSE, true),
            Some(&[name, default]) => (name, default.form, true),
            Some(&[name, default, word, flag]) if is_read_only(word) => {
                (name, default.form, !flag.form.is_true())
            }
            Some(_) => return Err(usage.expected("field or (field default [read-only #t])", field)),
        };
        Ok(Self {
            name: usage.identifier(name)?,
            default,
            is_mutable,
        })
    }
}

/// Rewrites the form into a `define-record-type`, and definitions of the constructors and the copier
/// that such a type cannot have.
pub(super) fn define_structure<'gc>(ex: &mut Expander<'_, 'gc>, usage: &Use<'gc>) -> Outcome<'gc> {
    let [header, fields @ ..] = &usage.operands[..] else {
        return Err(usage.malformed());
    };
    let (cx, options) = (ex.cx, Options::parse(ex.cx, usage, *header)?);
    let (mut parsed, mut specs, mut accessors) = (Vec::new(), Vec::new(), Vec::new());
    let mut names = HashSet::new();
    for &written in fields {
        let field = Field::parse(usage, written)?;
        if !names.insert(field.name) {
            return Err(usage.expected("each field once", written));
        }
        let accessor = joined(cx, &[&options.prefix, field.name.name()])?;
        let modifier = joined(cx, &["set-", &options.prefix, field.name.name(), "!"])?;
        let procedures = [accessor]
            .into_iter()
            .chain(field.is_mutable.then_some(modifier));
        specs.push(cx.cons(field.name.into(), cx.list(procedures)));
        accessors.push(accessor);
        parsed.push(field);
    }

    // The first constructor that takes every field is the record type's own, so that it is inlined.
    let plain = options
        .constructors
        .iter()
        .find(|(_, formals)| formals.is_none());
    let make = plain.map_or_else(|| hidden(cx, "make"), |&(name, _)| name);
    let record_type = [hidden(cx, options.name.name()), make, options.predicate];
    let mut definitions = vec![form(
        cx,
        "define-record-type",
        &[&record_type[..], &specs].concat(),
    )];
    let mut define = |name, formals, operands: Vec<GcValue<'gc>>| {
        let call = cx.cons(make, cx.list(operands));
        definitions.push(form(cx, "define", &[cx.cons(name, formals), call]));
    };
    for &(name, formals) in options
        .constructors
        .iter()
        .filter(|(name, _)| *name != make)
    {
        cx.reserve_each(parsed.len(), 2 * PAIR_BYTES)?;
        let every_field = || cx.list(parsed.iter().map(|field| field.name.into()));
        let formals = formals.unwrap_or_else(|| usage.syntax.inner(every_field()));
        let given: HashSet<_> = parse_formals(formals)?.0.into_iter().collect();
        let operand = |field: &Field<'gc>| match given.contains(&field.name) {
            true => field.name.into(),
            false => field.default,
        };
        define(name, formals.form, parsed.iter().map(operand).collect());
    }
    if options.copier != GcValue::FALSE {
        let original = hidden(cx, "original");
        let read = |accessor| cx.list([accessor, original]);
        define(
            options.copier,
            cx.list([original]),
            accessors.into_iter().map(read).collect(),
        );
    }
    Ok(form(cx, "begin", &definitions))
}

/// Rewrites each `(srfi number ...)`, or `srfi-number` as in Chicken, into import sets.
pub(super) fn require_extension<'gc>(ex: &mut Expander<'_, 'gc>, usage: &Use<'gc>) -> Outcome<'gc> {
    let (cx, mut sets) = (ex.cx, Vec::new());
    for &clause in &usage.operands {
        let numbers =
            srfi_numbers(clause).ok_or_else(|| usage.expected("(srfi number ...)", clause))?;
        let set = |number| cx.list([cx.symbol("srfi"), cx.integer(number)]);
        sets.extend(numbers.into_iter().map(set));
    }
    Ok(form(cx, "import", &sets))
}

fn srfi_numbers(clause: Syntax<'_>) -> Option<Vec<i64>> {
    if let Some(name) = clause.form.as_symbol() {
        return Some(vec![name.name().strip_prefix("srfi-")?.parse().ok()?]);
    }
    let parts = clause.form.to_vec()?;
    let (keyword, numbers) = parts.split_first()?;
    keyword
        .as_symbol()
        .filter(|keyword| keyword.name() == "srfi")?;
    numbers.iter().map(|number| number.as_fixnum()).collect()
}
