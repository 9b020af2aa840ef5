//! What a `#lang` line does to the top level.

use crate::heap::{Context, Environment, Global};
use crate::reader::Language;

/// Each name that `#lang sicp` adds, with the system name behind it.
const SICP_NAMES: [(&str, &str); 3] = [
    ("nil", "the-empty-stream"),
    ("inc", "%inc"),
    ("dec", "%dec"),
];

/// The top-level names that stand for other system names in the eva dialect.
pub(crate) const EVA_NAMES: [(&str, &str); 4] = [
    ("/", "%/"),
    ("begin", "%begin"),
    ("eval", "%eval"),
    ("let*", "%let*"),
];

/// Switches the top level to the dialect of `language`, and keeps the user's definitions.
pub(crate) fn adopt_language(cx: Context<'_>, language: Language) {
    let (top_level, is_eva) = (cx.state.top_level, language == Language::Eva);
    cx.change_reach(|| cx.state.settings.borrow_mut().eva_dialect = is_eva);
    for (name, eva_key) in EVA_NAMES {
        let (old, new) = if is_eva {
            (name, eva_key)
        } else {
            (eva_key, name)
        };
        if let Some(global) = top_level.find(cx, cx.intern(name))
            && global.value() == cx.system(old)
        {
            Global::import(cx, global, cx.system_global(new));
        }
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
