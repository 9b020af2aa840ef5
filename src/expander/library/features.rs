//! The features that Eva has, and the requirements of `cond-expand` that test them.

use super::{LibraryName, files, keyword_form, malformed, supplied};
use crate::expander::{MAX_DEPTH, too_deep};
use crate::heap::{Context, GcValue, List, Outcome, Pair};

const LANGUAGE: &[&str] = &[
    "r7rs",
    "exact-closed",
    "exact-complex",
    "ieee-float",
    "full-unicode",
    "ratios",
    "eva",
    #[cfg(feature = "regexp")]
    "regexp-non-greedy",
    #[cfg(feature = "regexp")]
    "regexp-unicode",
];

pub(crate) fn features(cx: Context<'_>) -> Vec<String> {
    use std::env::consts::{ARCH, FAMILY, OS};
    let order = if cfg!(target_endian = "little") {
        "little-endian"
    } else {
        "big-endian"
    };
    let machine = [FAMILY, OS, ARCH, order].map(|feature| feature.replace('_', "-"));
    let language = LANGUAGE.iter().map(|&feature| feature.to_owned());
    let srfis = cx.state.catalog.libraries.iter().filter_map(|library| {
        let number = library.name.strip_prefix("(srfi ")?.strip_suffix(')')?;
        (!number.contains(' ')).then(|| format!("srfi-{number}"))
    });
    let posix = cfg!(unix).then(|| "posix".to_owned());
    language
        .chain([concat!("eva-", env!("CARGO_PKG_VERSION")).to_owned()])
        .chain(machine)
        .chain(posix)
        .chain(srfis)
        .collect()
}

/// The forms of the first of `clauses` whose requirement is met.
pub(in crate::expander) fn choose_clause<'gc>(
    cx: Context<'gc>,
    clauses: GcValue<'gc>,
) -> Outcome<'gc> {
    for clause in clauses.pairs().map(Pair::car) {
        let parts = clause
            .as_pair()
            .filter(|parts| parts.cdr().unpack::<List>().is_some());
        let parts =
            parts.ok_or_else(|| malformed("(requirement form ...)", clause).by("cond-expand"))?;
        if is_met(cx, parts.car(), 0).map_err(|throw| throw.by("cond-expand"))? {
            return Ok(parts.cdr());
        }
    }
    Ok(GcValue::NULL)
}

fn is_met<'gc>(cx: Context<'gc>, requirement: GcValue<'gc>, depth: u32) -> Outcome<'gc, bool> {
    cx.work(1)?;
    if depth > MAX_DEPTH {
        return Err(too_deep());
    }
    if let Some(feature) = requirement.as_symbol() {
        return Ok(
            feature.name() == "else" || features(cx).iter().any(|known| known == feature.name())
        );
    }
    let any_is = |wanted: bool, operands: &[GcValue<'gc>]| {
        for &operand in operands {
            if cx.deep(|| is_met(cx, operand, depth + 1))? == wanted {
                return Ok(true);
            }
        }
        Ok(false)
    };
    match keyword_form(requirement)
        .as_ref()
        .map(|(keyword, operands)| (*keyword, &operands[..]))
    {
        Some(("and", operands)) => any_is(false, operands).map(|failed| !failed),
        Some(("or", operands)) => any_is(true, operands),
        Some(("not", operand @ [_])) => any_is(false, operand),
        Some(("library", &[name])) => {
            let library = LibraryName::parse(name)?;
            let key = library.key();
            Ok(cx.state.registry.borrow().libraries.contains_key(&key)
                || cx.state.catalog.library(&key).is_some()
                || supplied::open(cx, &library)?.is_some()
                || files::library_paths(cx, &library, name.place())
                    .iter()
                    .any(|path| path.is_file()))
        }
        _ => Err(malformed("a feature requirement", requirement)),
    }
}
