//! The lines for symbols, globals, environments, scopes and libraries.

use gc_arena::Gc;

use super::Saver;
use crate::heap::syntax::{Binding, Block, Changes, Provisional, Scope};
use crate::heap::{AliasGlobal, Environment, Export, GcValue, Global, Symbol};
use crate::tooling::session::own::BUILT_IN;
use crate::tooling::session::{Item, Spelled};

impl<'gc> Saver<'_, 'gc> {
    pub(super) fn libraries(&mut self) {
        let registry = self.cx.state.registry.borrow();
        let mut libraries = Vec::from_iter(&registry.libraries);
        libraries.retain(|(key, _)| !key.starts_with(BUILT_IN));
        libraries.sort_by_key(|&(key, _)| key);
        for (key, exports) in libraries {
            self.out.begin("library").text(key);
            let home = registry.loads.libraries.get(key);
            self.optional_value(home.map(|home| home.environment));
            self.out.path(home.and_then(|home| home.file.as_deref()));
            for &(name, export) in exports {
                let global = match export {
                    Export::System(key) => self.cx.system_global(key),
                    Export::Global(global) => global,
                };
                self.values([name.into(), global.into()]);
            }
            self.out.end_line();
        }
    }

    /// Writes the text of the top level's definitions, each with the names that it still defines.
    pub(super) fn definitions(&mut self) {
        let registry = self.cx.state.registry.borrow();
        let mut entries = Vec::from_iter(&registry.journal);
        entries.sort_by_key(|&(name, form)| (&form.origin, name.name()));
        for names in entries.chunk_by(|one, other| Gc::ptr_eq(*one.1, *other.1)) {
            let form = names[0].1;
            self.out.begin("definition").text(&form.origin);
            self.out.text(&form.text);
            self.values(names.iter().map(|&(&name, _)| name.into()));
            self.out.end_line();
        }
    }

    pub(super) fn symbol(&mut self, symbol: Symbol<'gc>) {
        let Some(alias) = symbol.as_alias() else {
            let marks = symbol.marks();
            self.out.word("symbol").text(symbol.name()).flags(&[
                ("uninterned", !symbol.is_interned(self.cx)),
                ("operand", marks.is_operand()),
                ("macro", marks.names_macro()),
            ]);
            self.out.show(marks.quoted_in());
            return;
        };
        self.out.word("alias");
        self.value(alias.base);
        self.scope(alias.scope);
        let (word, global) = match symbol.alias_global() {
            AliasGlobal::None => return,
            AliasGlobal::Anticipated(global) => ("anticipated", global),
            AliasGlobal::Defined(global) => ("defined", global),
        };
        self.out.word(word);
        self.value(global);
    }

    fn is_own(&self, environment: Gc<'gc, Environment<'gc>>) -> bool {
        Gc::ptr_eq(environment, self.cx.state.system)
            || self.own.libraries.contains_key(&GcValue::from(environment))
    }

    pub(super) fn global(&mut self, global: Gc<'gc, Global<'gc>>) {
        let (cx, owner) = (self.cx, global.owner());
        let listed = owner.and_then(|owner| owner.find(cx, global.name));
        let is_listed = listed.is_some_and(|listed| Gc::ptr_eq(listed, global));
        if let Some(owner) = owner.filter(|&owner| self.is_own(owner))
            && is_listed
            && global.name.is_interned(cx)
        {
            self.out.word("built-in-global");
            self.value(owner);
            self.out.text(global.name.name());
            if !global.is_bound() {
                self.out.word("unbound");
            }
            return;
        }
        let origin = Some(Global::original(global)).filter(|&other| !Gc::ptr_eq(other, global));
        let is_assigned = global.is_assigned() && !origin.is_some_and(|other| other.is_assigned());
        self.out.word("global");
        self.value(global.name);
        self.optional_value(owner);
        self.out.flags(&[
            ("unlisted", !is_listed && global.is_bound()),
            ("retired", global.is_retired()),
        ]);
        self.out.flags(&[
            ("assigned", is_assigned),
            ("unstable", global.is_unstable()),
            ("declared", global.declared.get()),
            ("imported", origin.is_some()),
        ]);
        self.value(origin.map_or(global.value(), Into::into));
    }

    pub(super) fn environment(&mut self, environment: Gc<'gc, Environment<'gc>>) {
        let state = self.cx.state;
        if Gc::ptr_eq(environment, state.system) {
            self.out.word("system");
            return;
        }
        if let Some(name) = self.own.libraries.get(&GcValue::from(environment)) {
            self.out.word("built-in-library").text(name);
            return;
        }
        match &environment.frame {
            Some(frame) => {
                self.out.word("frame");
                self.scope(frame.scope);
                self.optional_value(frame.shared);
                self.out.open();
                for variable in &frame.variables {
                    self.key(variable.key);
                    self.value(variable.content);
                }
                self.out.close()
            }
            None if Gc::ptr_eq(environment, state.top_level) => self.out.word("top-level"),
            None => self.out.word("environment").word(environment.kind.word()),
        };
        self.list(environment.globals(self.cx));
        let names = environment.names.borrow();
        let mut promised = Vec::from_iter(&names.promised);
        promised.sort();
        for (name, key) in promised {
            self.out.text(name).text(key);
        }
    }

    pub(super) fn scope(&mut self, scope: Scope<'gc>) {
        match scope {
            Scope::Global(environment) => self.value(environment),
            Scope::Local(block) => self.refer(Item::Block(block)),
        }
    }

    pub(super) fn block(&mut self, block: &Block<'gc>) {
        self.out.word("block");
        self.scope(block.parent);
        if let Some(lent) = block.lent {
            self.out.word("last-resort");
            self.refer(Item::Block(lent));
        } else if let Some(capture) = block.capture {
            self.out.word("mark").word(capture.word());
        } else {
            self.out.word("continues");
            self.optional(block.continues.map(Item::Block));
        }
        for (name, binding) in block.bindings() {
            self.value(name);
            match binding {
                Binding::Variable(key) => {
                    self.out.word("variable");
                    self.key(key);
                }
                Binding::MacroVariable(key) => {
                    self.out.word("macro-variable");
                    self.key(key);
                }
                Binding::Provisional(variable) => {
                    self.out.word("provisional");
                    self.refer(Item::Provisional(variable));
                }
                Binding::Macro(syntax) => {
                    self.out.word("macro");
                    self.value(syntax);
                }
            }
        }
    }

    pub(super) fn provisional(&mut self, variable: &Provisional<'gc>) {
        self.out.word("provisional");
        self.value(variable.name);
        self.key(variable.key);
        self.scope(variable.outer);
        self.out.flags(&[("pending", variable.is_pending.get())]);
    }

    pub(super) fn changes(&mut self, changes: &Changes<'gc>) {
        self.out.word("changes");
        let mut names = Vec::from_iter(changes.by_name.keys().copied());
        names.sort_by_key(|name| name.name());
        for name in names {
            let change = changes.of(name);
            if change.is_assigned || change.definitions > 0 || change.syntax_definitions > 0 {
                self.value(name);
                self.out.flags(&[("assigned", change.is_assigned)]);
                self.out.show(change.definitions);
                self.out.show(change.syntax_definitions);
            }
        }
    }
}
