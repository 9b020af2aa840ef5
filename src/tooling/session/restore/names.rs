//! Makes symbols, globals, environments and scopes, and reads the lines that have no number.

use std::cell::Cell;

use gc_arena::Gc;

use super::Loader;
use super::plan::{Definition, Library, Modes};
use crate::heap::syntax::{Binding, Block, Change, Changes, Provisional, Scope};
use crate::heap::{
    AliasGlobal, CapturedFrame, Environment, Excerpt, Export, FrameVariable, Global, LibraryHome,
    Record, Symbol,
};
use crate::tooling::session::Item;
use crate::tooling::session::text::Fields;

impl<'a, 'gc> Loader<'a, 'gc> {
    pub(super) fn statement(&mut self, keyword: &str, fields: &mut Fields<'a>) -> Option<()> {
        match keyword {
            "settings" => self.settings(fields)?,
            "top-level" => _ = self.value(fields)?,
            "library" => {
                let name = fields.text()?.into_owned();
                let (environment, file) = (self.optional(fields)?, fields.path()?);
                let home = environment.map(|environment| LibraryHome {
                    environment,
                    file,
                    source: None,
                });
                let exports = fields.rest(|fields| {
                    Some((self.typed(fields)?, Export::Global(self.typed(fields)?)))
                });
                self.plan.libraries.push(Library {
                    name,
                    home,
                    exports: exports?,
                });
            }
            "definition" => {
                let form = self.cx.alloc(Excerpt {
                    origin: fields.text()?.into(),
                    text: fields.text()?.into(),
                });
                let names = fields.rest(|fields| self.typed(fields))?;
                self.plan.definitions.push((form, names));
            }
            "assigned" => {
                let assignment = (self.typed(fields)?, self.value(fields)?);
                self.plan.assignments.push(assignment);
            }
            "fields" => {
                let record: Record = self.typed(fields)?;
                let values = fields.rest(|fields| self.value(fields))?;
                self.plan.records.push((record, values));
            }
            _ => return None,
        }
        Some(())
    }

    fn settings(&mut self, fields: &mut Fields<'a>) -> Option<()> {
        let modes = Modes {
            flags: fields.flags()?,
            facts: fields.flags()?,
            generated_symbols: fields.number()?,
            random_state: fields.number()?,
        };
        // A lazy procedure would hand its unevaluated arguments to one that does not expect them.
        let has_definitions = !self.cx.state.registry.borrow().journal.is_empty();
        if has_definitions && modes.flags.has("lazy") != self.cx.settings().lazy {
            return self.refuse(
                "only one of it and this session is lazy, and this one already has definitions",
            );
        }
        self.plan.modes = Some(modes);
        Some(())
    }

    pub(super) fn symbol(&mut self, fields: &mut Fields<'a>) -> Option<Symbol<'gc>> {
        let (name, flags, quoted_in) = (fields.text()?, fields.flags()?, fields.number()?);
        self.check_limits(name.len())?;
        let symbol = match flags.has("uninterned") {
            true => Symbol::uninterned(self.cx, &name),
            false => self.cx.intern(&name),
        };
        if quoted_in > 0 {
            self.quoted.insert(symbol, quoted_in);
        }
        if flags.has("operand") || flags.has("macro") {
            self.plan.marks.push((symbol, flags));
        }
        Some(symbol)
    }

    pub(super) fn alias(&mut self, fields: &mut Fields<'a>) -> Option<Symbol<'gc>> {
        let base: Symbol = self.typed(fields)?;
        Some(base.renamed(self.cx, self.scope(fields)?))
    }

    pub(super) fn fill_alias(&mut self, alias: Symbol<'gc>, fields: &mut Fields<'a>) -> Option<()> {
        alias.as_alias()?;
        let global = match fields.word()? {
            "anticipated" => AliasGlobal::Anticipated(self.typed(fields)?),
            "defined" => AliasGlobal::Defined(self.typed(fields)?),
            _ => return None,
        };
        alias.set_alias_global(self.cx, global);
        Some(())
    }

    /// The global for `name` in one of Eva's own environments.
    pub(super) fn own_global(
        &mut self,
        environment: Gc<'gc, Environment<'gc>>,
        name: &str,
    ) -> Gc<'gc, Global<'gc>> {
        let global = Environment::cell(self.cx, environment, self.cx.intern(name));
        if !global.is_bound() {
            self.plan.note_missing(name);
        }
        global
    }

    pub(super) fn global(&mut self, fields: &mut Fields<'a>) -> Option<Gc<'gc, Global<'gc>>> {
        let (name, owner, flags) = (self.typed(fields)?, self.optional(fields)?, fields.flags()?);
        Some(match owner {
            None => Global::unbound(self.cx, name, None),
            Some(owner) if flags.has("unlisted") => {
                Global::unlisted(self.cx, name, owner, flags.has("retired"))
            }
            Some(owner) => Environment::cell(self.cx, owner, name),
        })
    }

    pub(super) fn fill_global(
        &mut self,
        global: Gc<'gc, Global<'gc>>,
        fields: &mut Fields<'a>,
    ) -> Option<()> {
        let (flags, value) = (fields.flags()?, self.value(fields)?);
        let origin = match flags.has("imported") {
            true => Some(value.unpack()?),
            false => None,
        };
        self.plan.globals.push(Definition {
            global,
            flags,
            value,
            origin,
        });
        Some(())
    }

    pub(super) fn environment(
        &mut self,
        kind: &str,
        fields: &mut Fields<'a>,
    ) -> Option<Gc<'gc, Environment<'gc>>> {
        let cx = self.cx;
        Some(match kind {
            "system" => cx.state.system,
            "top-level" => cx.state.top_level,
            "built-in-library" => *self.libraries.get(&*fields.text()?)?,
            "environment" => cx.alloc(Environment::new(fields.spelled()?)),
            "frame" => {
                let (scope, shared) = (self.scope(fields)?, self.optional(fields)?);
                let variables = fields.list(|fields| {
                    let (key, content) = (self.key(fields)?, self.value(fields)?);
                    Some(FrameVariable { key, content })
                });
                cx.alloc(Environment::of_frame(CapturedFrame {
                    scope,
                    variables: variables?.into(),
                    shared,
                }))
            }
            _ => return None,
        })
    }

    pub(super) fn fill_environment(
        &mut self,
        environment: Gc<'gc, Environment<'gc>>,
        fields: &mut Fields<'a>,
    ) -> Option<()> {
        for global in fields.list(|fields| self.typed(fields))? {
            self.plan.listings.push((environment, global));
        }
        for (name, key) in fields.rest(|fields| Some((fields.text()?, fields.text()?)))? {
            match (self.cx.state.catalog.system_key)(&key) {
                Some(key) => self.plan.promises.push((environment, name, key)),
                None => self.plan.note_missing(&key),
            }
        }
        Some(())
    }

    pub(super) fn scope(&mut self, fields: &mut Fields<'a>) -> Option<Scope<'gc>> {
        match self.reference(fields)? {
            Item::Value(environment) => environment.unpack().map(Scope::Global),
            Item::Block(block) => Some(Scope::Local(block)),
            _ => None,
        }
    }

    pub(super) fn optional_block(
        &mut self,
        fields: &mut Fields<'a>,
    ) -> Option<Option<Gc<'gc, Block<'gc>>>> {
        fields.optional(|fields| self.scope(fields)?.block())
    }

    pub(super) fn block(&mut self, fields: &mut Fields<'a>) -> Option<Gc<'gc, Block<'gc>>> {
        let (cx, parent) = (self.cx, self.scope(fields)?);
        match fields.word()? {
            "last-resort" => parent
                .with_last_resort(cx, self.optional_block(fields)??)
                .block(),
            "mark" => parent.marked(cx, fields.spelled()?).block(),
            "continues" => Some(parent.extend_body(cx, self.optional_block(fields)?)),
            _ => None,
        }
    }

    pub(super) fn fill_block(
        &mut self,
        block: Gc<'gc, Block<'gc>>,
        fields: &mut Fields<'a>,
    ) -> Option<()> {
        while !fields.skip(")") {
            let name = self.typed(fields)?;
            let binding = match fields.word()? {
                "variable" => Binding::Variable(self.key(fields)?),
                "macro-variable" => Binding::MacroVariable(self.key(fields)?),
                "macro" => Binding::Macro(self.typed(fields)?),
                "provisional" if let Item::Provisional(variable) = self.reference(fields)? => {
                    Binding::Provisional(variable)
                }
                _ => return None,
            };
            Block::bind(self.cx, block, name, binding);
        }
        Some(())
    }

    pub(super) fn provisional(
        &mut self,
        fields: &mut Fields<'a>,
    ) -> Option<Gc<'gc, Provisional<'gc>>> {
        Some(self.cx.alloc(Provisional {
            name: self.typed(fields)?,
            key: self.key(fields)?,
            outer: self.scope(fields)?,
            is_pending: Cell::new(fields.flags()?.has("pending")),
        }))
    }

    pub(super) fn changes(&mut self, fields: &mut Fields<'a>) -> Option<Gc<'gc, Changes<'gc>>> {
        let by_name = fields.rest(|fields| {
            let name: Symbol = self.typed(fields)?;
            let change = Change {
                is_assigned: fields.flags()?.has("assigned"),
                definitions: fields.number()?,
                syntax_definitions: fields.number()?,
            };
            Some((name, Cell::new(change)))
        });
        Some(self.cx.alloc(Changes {
            by_name: by_name?.into_iter().collect(),
            ..Changes::default()
        }))
    }
}
