//! What each modelled procedure returns and changes, by R7RS and SRFI 69.

use std::cmp::Ordering;
use std::ops::Range;

use super::data::Data::{self, Boolean, Integer, List, Text, Unspecified, Vector};

/// A name, the kinds of its arguments as `Data::arguments` takes them, and what it does with those. The
/// result is `None` if the call is an error.
pub type Model = (&'static str, &'static str, fn(&mut [Data]) -> Option<Data>);

#[rustfmt::skip]
pub const MODELS: &[Model] = &[
    ("eq?", "qo", |args| Some(Boolean(args[0].is_eqv(&args[1])))),
    ("eqv?", "oo", |args| Some(Boolean(args[0].is_eqv(&args[1])))),
    ("equal?", "oo", |args| Some(Boolean(args[0] == args[1]))),

    ("cons", "ol", |args| Some(List([vec![args[0].clone()], args[1].items()].concat()))),
    ("car", "l", |args| args[0].items().first().cloned()),
    ("cdr", "l", |args| Some(List(args[0].items().get(1..)?.into()))),
    ("cadr", "l", |args| args[0].items().get(1).cloned()),
    ("cddr", "l", |args| Some(List(args[0].items().get(2..)?.into()))),
    ("set-car!", "lo", |args| overwrite(args, 0, &[args[1].clone()])),
    ("list", "[oooo", |args| Some(List(args.into()))),
    ("make-list", "ko", |args| Some(List(vec![args[1].clone(); index(&args[0])?]))),
    ("length", "l", length),
    ("append", "l[ll", append),
    ("reverse", "l", |args| Some(List(args[0].items().into_iter().rev().collect()))),
    ("list-tail", "lk", copy),
    ("list-ref", "lk", element),
    ("list-set!", "lko", set_element),
    ("list-copy", "l", copy),
    ("memq", "ql", |args| member(args, Data::is_eqv)),
    ("memv", "ol", |args| member(args, Data::is_eqv)),
    ("member", "ol", |args| member(args, Data::eq)),
    ("assq", "qa", |args| association(args, Data::is_eqv)),
    ("assv", "oa", |args| association(args, Data::is_eqv)),
    ("assoc", "oa", |args| association(args, Data::eq)),

    ("string", "[cccc", |args| Some(Text(args.iter().map(Data::character).collect()))),
    ("make-string", "kc", |args| Some(Text(vec![args[1].character(); index(&args[0])?]))),
    ("string-length", "s", length),
    ("string-ref", "sk", element),
    ("string-set!", "skc", set_element),
    ("substring", "skk", copy),
    ("string-copy", "s[kk", copy),
    ("string-append", "s[ss", append),
    ("string-copy!", "sks[kk", copy_into),
    ("string-fill!", "sc[kk", fill),
    ("string->list", "s[kk", |args| Some(List(part(args)?))),
    ("string->vector", "s[kk", |args| Some(Vector(part(args)?))),
    ("list->string", "C", |args| Some(Text(characters(&args[0])))),
    ("string=?", "ss[s", |args| are_ordered(args, characters, Ordering::is_eq)),
    ("string<?", "ss[s", |args| are_ordered(args, characters, Ordering::is_lt)),
    ("string>?", "ss[s", |args| are_ordered(args, characters, Ordering::is_gt)),
    ("string<=?", "ss[s", |args| are_ordered(args, characters, Ordering::is_le)),
    ("string>=?", "ss[s", |args| are_ordered(args, characters, Ordering::is_ge)),

    ("vector", "[oooo", |args| Some(Vector(args.into()))),
    ("make-vector", "ko", |args| Some(Vector(vec![args[1].clone(); index(&args[0])?]))),
    ("vector-length", "v", length),
    ("vector-ref", "vk", element),
    ("vector-set!", "vko", set_element),
    ("vector-copy", "v[kk", copy),
    ("vector-append", "v[vv", append),
    ("vector-copy!", "vkv[kk", copy_into),
    ("vector-fill!", "vo[kk", fill),
    ("vector->list", "v[kk", |args| Some(List(part(args)?))),
    ("list->vector", "l", |args| Some(Vector(args[0].items()))),

    ("hash-table-ref", "to", look_up),
    ("hash-table-ref/default", "toq", |args| look_up(args).or(Some(args[2].clone()))),
    ("hash-table-exists?", "to", |args| Some(Boolean(look_up(args).is_some()))),
    ("hash-table-size", "t", |args| Some(Integer(args[0].table().entries.len() as i128))),
    ("hash-table-copy", "t", |args| Some(args[0].clone())),
    ("hash-table-set!", "ton", |args| {
        let (key, value) = (args[1].clone(), args[2].clone());
        args[0].table().set(key, value);
        Some(Unspecified)
    }),
    ("hash-table-delete!", "to", |args| {
        let key = args[1].clone();
        args[0].table().delete(&key);
        Some(Unspecified)
    }),

    ("+", "[iii", |args| Some(Integer(integers(args).sum()))),
    ("*", "[ii", |args| Some(Integer(integers(args).product()))),
    ("-", "i[ii", |args| Some(Integer(match args {
        [first, rest @ ..] if !rest.is_empty() => first.integer() - integers(rest).sum::<i128>(),
        _ => -args[0].integer(),
    }))),
    ("abs", "i", |args| Some(Integer(args[0].integer().abs()))),
    ("square", "i", |args| Some(Integer(args[0].integer().pow(2)))),
    ("expt", "kn", |args| Some(Integer(args[0].integer().pow(args[1].integer() as u32)))),
    ("min", "i[ii", |args| integers(args).min().map(Integer)),
    ("max", "i[ii", |args| integers(args).max().map(Integer)),
    ("gcd", "[iii", |args| Some(Integer(integers(args).fold(0, gcd)))),
    ("lcm", "[ii", |args| Some(Integer(integers(args).fold(1, |x, y| (x * y).abs() / gcd(x, y).max(1))))),
    ("quotient", "ii", |args| divide(args, |x, y| x / y)),
    ("remainder", "ii", |args| divide(args, |x, y| x % y)),
    ("modulo", "ii", |args| divide(args, modulo)),
    ("truncate-quotient", "ii", |args| divide(args, |x, y| x / y)),
    ("truncate-remainder", "ii", |args| divide(args, |x, y| x % y)),
    ("floor-quotient", "ii", |args| divide(args, |x, y| (x - modulo(x, y)) / y)),
    ("floor-remainder", "ii", |args| divide(args, modulo)),
    ("=", "ii[i", |args| are_ordered(args, Data::integer, Ordering::is_eq)),
    ("<", "ii[i", |args| are_ordered(args, Data::integer, Ordering::is_lt)),
    (">", "ii[i", |args| are_ordered(args, Data::integer, Ordering::is_gt)),
    ("<=", "ii[i", |args| are_ordered(args, Data::integer, Ordering::is_le)),
    (">=", "ii[i", |args| are_ordered(args, Data::integer, Ordering::is_ge)),
    ("zero?", "i", |args| Some(Boolean(args[0].integer() == 0))),
    ("positive?", "i", |args| Some(Boolean(args[0].integer() > 0))),
    ("negative?", "i", |args| Some(Boolean(args[0].integer() < 0))),
    ("even?", "i", |args| Some(Boolean(args[0].integer() % 2 == 0))),
    ("odd?", "i", |args| Some(Boolean(args[0].integer() % 2 != 0))),
    ("number->string", "i", |args| Some(Text(args[0].to_string().chars().collect()))),
];

fn index(argument: &Data) -> Option<usize> {
    argument.integer().try_into().ok()
}

/// The range that the optional `bounds`, a start and an end, name in a sequence of `len` elements.
fn range(len: usize, bounds: &[Data]) -> Option<Range<usize>> {
    let start = bounds.first().map_or(Some(0), index)?;
    let end = bounds.get(1).map_or(Some(len), index)?;
    (start <= end && end <= len).then_some(start..end)
}

/// The elements of the first argument that lie within the bounds that follow it.
fn part(args: &[Data]) -> Option<Vec<Data>> {
    let items = args[0].items();
    Some(items[range(items.len(), &args[1..])?].into())
}

/// Puts `new` in the first argument, from `start` on.
fn overwrite(args: &mut [Data], start: usize, new: &[Data]) -> Option<Data> {
    let mut items = args[0].items();
    items
        .get_mut(start..start + new.len())?
        .clone_from_slice(new);
    args[0] = args[0].with_items(items);
    Some(Unspecified)
}

fn length(args: &mut [Data]) -> Option<Data> {
    Some(Integer(args[0].items().len() as i128))
}

fn element(args: &mut [Data]) -> Option<Data> {
    args[0].items().get(index(&args[1])?).cloned()
}

fn set_element(args: &mut [Data]) -> Option<Data> {
    overwrite(args, index(&args[1])?, &[args[2].clone()])
}

fn copy(args: &mut [Data]) -> Option<Data> {
    Some(args[0].with_items(part(args)?))
}

fn copy_into(args: &mut [Data]) -> Option<Data> {
    overwrite(args, index(&args[1])?, &part(&args[2..])?)
}

fn fill(args: &mut [Data]) -> Option<Data> {
    let range = range(args[0].items().len(), &args[2..])?;
    overwrite(args, range.start, &vec![args[1].clone(); range.len()])
}

fn append(args: &mut [Data]) -> Option<Data> {
    Some(args[0].with_items(args.iter().flat_map(Data::items).collect()))
}

fn member(args: &[Data], is_same: fn(&Data, &Data) -> bool) -> Option<Data> {
    let items = args[1].items();
    let found = items.iter().position(|item| is_same(&args[0], item));
    Some(found.map_or(Boolean(false), |start| List(items[start..].into())))
}

fn association(args: &[Data], is_same: fn(&Data, &Data) -> bool) -> Option<Data> {
    let mut entries = args[1].items().into_iter();
    let found = entries.find(|entry| is_same(&args[0], &entry.items()[0]));
    found.or(Some(Boolean(false)))
}

fn look_up(args: &mut [Data]) -> Option<Data> {
    let key = args[1].clone();
    args[0].table().get(&key)
}

fn characters(sequence: &Data) -> Vec<char> {
    sequence.items().iter().map(Data::character).collect()
}

fn are_ordered<K: Ord>(
    args: &[Data],
    key: fn(&Data) -> K,
    holds: fn(Ordering) -> bool,
) -> Option<Data> {
    let mut neighbours = args.windows(2);
    Some(Boolean(
        neighbours.all(|two| holds(key(&two[0]).cmp(&key(&two[1])))),
    ))
}

fn integers(args: &[Data]) -> impl Iterator<Item = i128> {
    args.iter().map(Data::integer)
}

fn divide(args: &[Data], operation: fn(i128, i128) -> i128) -> Option<Data> {
    let (dividend, divisor) = (args[0].integer(), args[1].integer());
    (divisor != 0).then(|| Integer(operation(dividend, divisor)))
}

fn modulo(dividend: i128, divisor: i128) -> i128 {
    (dividend % divisor + divisor) % divisor
}

fn gcd(x: i128, y: i128) -> i128 {
    if y == 0 { x.abs() } else { gcd(y, x % y) }
}
