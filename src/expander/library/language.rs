//! What a `#lang` line does to the top level.

use crate::heap::{Context, Environment, Global};
use crate::reader::Language;

/// Each name that `#lang sicp` adds, with the system name behind it.
const SICP_NAMES: [(&str, &str); 3] = [
    ("nil", "the-empty-stream"),
    ("inc", "%inc"),
    ("dec", "%dec"),
];

/// Switches the top level to the `scheme` dialect, and keeps the user's definitions.
pub(crate) fn adopt_language(cx: Context<'_>, language: Language) {
    let top_level = cx.state.top_level;
    cx.state.settings.borrow_mut().eva_dialect = false;
    if let Some(divide) = top_level.find(cx, cx.intern("/"))
        && divide.value() == cx.system("%/")
    {
        Global::import(cx, divide, cx.system_global("/"));
    }
    if language == Language::Sicp {
        cx.state.settings.borrow_mut().has_amb = true;
        for (name, key) in SICP_NAMES {
            if top_level.promised_key(name).is_none() {
                Environment::promise(cx, top_level, name, key);
            }
        }
        Environment::provide_again(cx, top_level);
    }
}
