//! Libraries. Each has all of the prelude, whatever it imports, and its body runs when it is defined.

use std::collections::BTreeSet;
use std::sync::Mutex;

use super::data::Value::{Pair, Symbol, Void};
use super::data::{Fault, Value};
use super::scope::{Env, PRELUDE, Place};
use super::{Reference, Step, Stepped, Waiting};

/// Names, and the variables that they stand for.
type Exports = Vec<(String, Place)>;

pub struct Library {
    name: String,
    exports: Exports,
}

/// The declarations of a library, sorted by kind.
#[derive(Default)]
struct Declarations<'t> {
    imports: Vec<Value<'t>>,
    exports: Vec<Value<'t>>,
    body: Vec<Value<'t>>,
}

/// Symbols borrow their names from the text, which need not spell one that has a prefix. There are few
/// such names, so each is kept for good.
fn symbol(name: String) -> Value<'static> {
    static NAMES: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut names = NAMES.lock().unwrap();
    let kept = names.get(name.as_str()).copied();
    let kept = kept.unwrap_or_else(|| name.leak());
    names.insert(kept);
    Symbol(kept)
}

impl<'t> Reference<'t> {
    pub(super) fn define_library(
        &mut self,
        name: Value<'t>,
        declarations: &[Value<'t>],
        waiting: Waiting<'t>,
    ) -> Stepped<'t> {
        let (env, mut sorted) = (self.store.copy_frame(PRELUDE), Declarations::default());
        self.sort(declarations, &mut sorted)?;
        self.import(&sorted.imports, env)?;
        self.is_in_library = true;
        let body = self.store.list(&sorted.body);
        let finish = self.then(waiting, move |this, _| {
            let export = |&export: &Value<'t>| {
                let (inner, outer) = match this.store.items(export).as_deref() {
                    Ok(&[Symbol("rename"), inner, outer]) => (inner, outer),
                    _ => (export, export),
                };
                let place = this.store.newest_in(env, inner).ok_or(Fault::Error)?;
                Ok((this.store.written(outer)?, place))
            };
            let library = Library {
                name: this.store.written(name)?,
                exports: sorted
                    .exports
                    .iter()
                    .map(export)
                    .collect::<Result<_, _>>()?,
            };
            this.libraries.push(library);
            this.is_in_library = false;
            Ok(Step::Give(Void, waiting.next))
        });
        let scope = self.new_form(self.store.code(waiting.env).source, env);
        self.sequence(body, scope, true, finish)
    }

    fn sort(&self, declarations: &[Value<'t>], sorted: &mut Declarations<'t>) -> Result<(), Fault> {
        for &declaration in declarations {
            match &self.store.items(declaration)?[..] {
                [Symbol("import"), sets @ ..] => sorted.imports.extend(sets),
                [Symbol("export"), names @ ..] => sorted.exports.extend(names),
                [Symbol("begin"), forms @ ..] => sorted.body.extend(forms),
                [Symbol("cond-expand"), clauses @ ..] => {
                    for &clause in clauses {
                        let (requirement, chosen) = self.store.split(clause)?;
                        if self.is_met(requirement)? {
                            self.sort(&self.store.items(chosen)?, sorted)?;
                            break;
                        }
                    }
                }
                _ => return Err(Fault::Error),
            }
        }
        Ok(())
    }

    fn is_met(&self, requirement: Value<'t>) -> Result<bool, Fault> {
        if let Symbol(feature) = requirement {
            return Ok(matches!(feature, "r7rs" | "else"));
        }
        let each = |parts: &[Value<'t>]| -> Result<Vec<bool>, Fault> {
            parts.iter().map(|&part| self.is_met(part)).collect()
        };
        Ok(match &self.store.items(requirement)?[..] {
            [Symbol("and"), parts @ ..] => !each(parts)?.contains(&false),
            [Symbol("or"), parts @ ..] => each(parts)?.contains(&true),
            &[Symbol("not"), part] => !self.is_met(part)?,
            &[Symbol("library"), name] => self.library(name)?.is_some(),
            _ => return Err(Fault::Error),
        })
    }

    fn library(&self, name: Value<'t>) -> Result<Option<&Library>, Fault> {
        let name = self.store.written(name)?;
        Ok(self.libraries.iter().find(|library| library.name == name))
    }

    pub(super) fn import(&mut self, sets: &[Value<'t>], importer: Env) -> Result<(), Fault> {
        for &set in sets {
            for (name, origin) in self.imported_by(set)? {
                self.store.import(importer, symbol(name), origin);
            }
        }
        Ok(())
    }

    /// A built-in library is part of the prelude, and adds nothing.
    fn imported_by(&self, set: Value<'t>) -> Result<Exports, Fault> {
        let parts = self.store.items(set)?;
        let [Symbol(modifier), inner @ Pair(_), ref operands @ ..] = parts[..] else {
            return match (self.library(set)?, parts.first()) {
                (Some(library), _) => Ok(library.exports.clone()),
                (None, Some(Symbol("scheme" | "srfi" | "eva"))) => Ok(Vec::new()),
                (None, _) => Err(Fault::Error),
            };
        };
        let mut exports = self.imported_by(inner)?;
        match (modifier, operands) {
            ("only", _) => exports.retain(|(name, _)| operands.contains(&Symbol(name))),
            ("except", _) => exports.retain(|(name, _)| !operands.contains(&Symbol(name))),
            ("prefix", [Symbol(prefix)]) => {
                for (name, _) in &mut exports {
                    name.insert_str(0, prefix);
                }
            }
            ("rename", _) => {
                let renamings = operands.iter().map(|&pair| self.store.items(pair));
                let renamings = renamings.collect::<Result<Vec<_>, _>>()?;
                for (name, _) in &mut exports {
                    if let Some(found) = renamings.iter().find(|pair| pair[0] == Symbol(name)) {
                        *name = self.store.written(found[1])?;
                    }
                }
            }
            _ => return Err(Fault::Error),
        }
        Ok(exports)
    }
}
