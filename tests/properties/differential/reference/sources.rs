//! What the text that has been read says, before any of it runs.
//!
//! The rules let Eva's scan be crude. So a name is noted as *surely* quoted where Eva must keep a
//! variable for it, and as *perhaps* quoted where Eva may.

use std::collections::{BTreeMap, BTreeSet};

use super::data::Value::{Pair, Symbol, Vector};
use super::data::{Moment, Store, Value};
use super::scope::PRELUDE;

/// A whole program, an entry, or a form that is given to `eval`. They are numbered as they are read.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Source(usize);

/// What a part of a source is inside.
#[derive(Clone, Copy, PartialEq)]
enum Quoting {
    Nothing,
    Quote,
    Quasiquote,
    /// An `unquote` or a vector.
    Doubtful,
}

#[derive(Default)]
pub struct Sources<'t> {
    pub latest: Source,
    /// When each name was last quoted. An earlier quote may have died, and its symbol with it.
    surely_quoted: BTreeMap<&'t str, Moment>,
    perhaps_quoted: BTreeSet<&'t str>,
    defined: BTreeSet<&'t str>,
    /// The names that seem to be assigned or defined again.
    changeable: BTreeMap<&'t str, Moment>,
    /// The names that each source gives to `set!`, outside its data.
    assigned: BTreeSet<(Source, &'t str)>,
    pub may_have_procedural_macro: bool,
    /// When each name first stood in a list after its first element.
    operands: BTreeMap<&'t str, Moment>,
}

impl<'t> Sources<'t> {
    /// Reads a form that is given to `eval`. It is made of data that some text has already quoted.
    pub fn scan_data(&mut self, store: &mut Store<'t>, form: Value<'t>) -> Source {
        let quoted = self.surely_quoted.clone();
        let source = self.scan(store, &[form]);
        self.surely_quoted = quoted;
        source
    }

    /// Reads the `forms` as one source.
    pub fn scan(&mut self, store: &mut Store<'t>, forms: &[Value<'t>]) -> Source {
        self.latest.0 += 1;
        let now = store.tick();
        let mut unread: Vec<_> = forms.iter().map(|&it| (it, Quoting::Nothing)).collect();
        while let Some((form, quoting)) = unread.pop() {
            match form {
                Symbol(name) => self.note_name(name, quoting, now),
                Vector(vector) => {
                    unread.extend((store.vectors[vector].iter()).map(|&it| (it, Quoting::Doubtful)))
                }
                Pair(pair) => {
                    let (head, rest) = store.pairs[pair];
                    if let Ok((Symbol(name), _)) = store.split(rest) {
                        self.operands.entry(name).or_insert(now);
                    }
                    self.note_write(store, head, rest, quoting, now);
                    let inner = match (head, quoting) {
                        (_, Quoting::Quote) => quoting,
                        (Symbol("unquote"), Quoting::Quasiquote) => Quoting::Doubtful,
                        (_, Quoting::Quasiquote) => quoting,
                        (Symbol("quote"), _) => Quoting::Quote,
                        (Symbol("quasiquote"), _) => Quoting::Quasiquote,
                        _ => quoting,
                    };
                    unread.extend([(head, quoting), (rest, inner)]);
                }
                _ => {}
            }
        }
        self.latest
    }

    fn note_name(&mut self, name: &'t str, quoting: Quoting, now: Moment) {
        self.may_have_procedural_macro |= matches!(name, "macro" | "defmacro" | "the-environment");
        if quoting != Quoting::Nothing {
            self.perhaps_quoted.insert(name);
        }
        if matches!(quoting, Quoting::Quote | Quoting::Quasiquote) {
            self.surely_quoted.insert(name, now);
        }
    }

    /// Notes the name that a list assigns or defines, if it seems to.
    fn note_write(
        &mut self,
        store: &Store<'t>,
        head: Value<'t>,
        rest: Value<'t>,
        quoting: Quoting,
        now: Moment,
    ) {
        let (Symbol(keyword @ ("set!" | "define" | "defmacro")), Ok((target, _))) =
            (head, store.split(rest))
        else {
            return;
        };
        let Symbol(name) = store.split(target).map_or(target, |header| header.0) else {
            return;
        };
        if keyword == "set!" && quoting == Quoting::Nothing {
            self.assigned.insert((self.latest, name));
        }
        let is_built_in = || store.newest_in(PRELUDE, Symbol(name)).is_some();
        if keyword == "set!" || !self.defined.insert(name) || is_built_in() {
            self.changeable.entry(name).or_insert(now);
        }
    }

    pub fn surely_quoted_by(&self, name: &str, moment: Moment) -> bool {
        self.surely_quoted.get(name).is_some_and(|&at| at <= moment)
    }

    pub fn perhaps_quote(&self, name: &str) -> bool {
        self.perhaps_quoted.contains(name)
    }

    pub fn seemed_to_change_by(&self, name: &str, moment: Moment) -> bool {
        let is_among =
            |names: &BTreeMap<&str, Moment>, name| names.get(name).is_some_and(|&at| at <= moment);
        // A `set!` that is passed may assign any operand.
        is_among(&self.changeable, name)
            || (is_among(&self.operands, "set!") && is_among(&self.operands, name))
    }

    pub fn may_pass_apply(&self) -> bool {
        self.operands.contains_key("apply")
    }

    pub fn assigns(&self, source: Source, name: &'t str) -> bool {
        self.assigned.contains(&(source, name))
    }
}
