//! What a restore does to the runtime, once the whole file has been read. None of it can fail.

use std::borrow::Cow;
use std::collections::BTreeSet;

use gc_arena::Gc;
use hashbrown::HashMap;

use crate::api::{Error, Runtime, Value, without_controls};
use crate::compiler;
use crate::expander::library::adopt_language;
use crate::heap::hashing::eqv_hash;
use crate::heap::syntax::VariableKey;
use crate::heap::{
    Closure, Code, Context, Environment, Excerpt, Export, GcValue, Global, HostObject, KeepScopes,
    Key, LibraryHome, Record, Symbol, Table, VariableCell, VariableRange,
};
use crate::reader::Language;
use crate::tooling::session::omissions::stands_for;
use crate::tooling::session::text::Flags;
use crate::tooling::session::{FACTS, Spelled};

pub(super) struct Modes<'a> {
    pub flags: Flags<'a>,
    pub facts: Flags<'a>,
    pub generated_symbols: u64,
    pub random_state: u64,
}

/// What one global is to hold: the value of its `origin` if it has one, and otherwise `value`.
pub(super) struct Definition<'a, 'gc> {
    pub global: Gc<'gc, Global<'gc>>,
    pub flags: Flags<'a>,
    pub value: GcValue<'gc>,
    pub origin: Option<Gc<'gc, Global<'gc>>>,
}

pub(super) struct Library<'gc> {
    pub name: String,
    pub home: Option<LibraryHome<'gc>>,
    pub exports: Vec<(Symbol<'gc>, Export<'gc>)>,
}

#[derive(Default)]
pub(super) struct Plan<'a, 'gc> {
    pub modes: Option<Modes<'a>>,
    pub marks: Vec<(Symbol<'gc>, Flags<'a>)>,
    pub globals: Vec<Definition<'a, 'gc>>,
    /// The globals that each environment has. Some may belong to another environment.
    pub listings: Vec<(Gc<'gc, Environment<'gc>>, Gc<'gc, Global<'gc>>)>,
    /// The names that each environment has imported from the system, with their system names.
    pub promises: Vec<(Gc<'gc, Environment<'gc>>, Cow<'a, str>, &'static str)>,
    pub libraries: Vec<Library<'gc>>,
    pub definitions: Vec<(Gc<'gc, Excerpt>, Vec<Symbol<'gc>>)>,
    /// The values for globals of Eva's own libraries.
    pub assignments: Vec<(Gc<'gc, Global<'gc>>, GcValue<'gc>)>,
    /// The fields for records of Eva's own libraries.
    pub records: Vec<(Record<'gc>, Vec<GcValue<'gc>>)>,
    pub closures: Vec<Closure<'gc>>,
    /// By the address of each stub, the variables that its closures hold. `None` is for a frame that
    /// the compiler has added.
    pub captures: HashMap<usize, Vec<Option<VariableKey>>>,
    pub custom_tables: Vec<Gc<'gc, Table<'gc>>>,
    warnings: BTreeSet<String>,
}

/// What is left to do outside the arena.
pub(super) struct Restored {
    entries_fold_case: bool,
    custom_tables: Vec<Value>,
    warnings: BTreeSet<String>,
}

/// Where each captured variable of some code comes from, and whether the code expects a cell there.
type Fitting = Vec<(Option<usize>, bool)>;

impl<'gc> Plan<'_, 'gc> {
    pub fn note_missing(&mut self, name: &str) {
        self.warnings
            .insert(format!("the session uses {name}, which this Eva lacks"));
    }

    /// A closure whose code cannot be compiled gets `lost_code`.
    pub fn carry_out(mut self, cx: Context<'gc>, lost_code: Gc<'gc, Code<'gc>>) -> Restored {
        if let Some(modes) = &self.modes {
            modes.adopt(cx);
        }
        for &(name, flags) in &self.marks {
            if flags.has("macro") {
                cx.note_macro_name(name);
            }
            if flags.has("operand") {
                cx.note_operand(name);
            }
        }
        self.bind_names(cx);
        cx.unmetered(|| self.fit_closures(cx, lost_code));
        // A hash function of the program's may use other tables. Those that it captures were numbered
        // later, and those with one of Eva's hash functions use none.
        self.custom_tables.reverse();
        self.custom_tables
            .sort_by_key(|table| table.policy.hash_function.builtin_name().is_none());
        let tables = self.custom_tables.iter();
        let modes = self.modes.as_ref();
        Restored {
            entries_fold_case: modes.is_some_and(|modes| modes.flags.has("entries-fold-case")),
            custom_tables: tables.map(|&table| cx.hold(table.into())).collect(),
            warnings: self.warnings,
        }
    }

    fn bind_names(&mut self, cx: Context<'gc>) {
        // An import copies the value of its origin, so the origins come first.
        self.globals.sort_by_key(|planned| planned.origin.is_some());
        self.globals.iter().for_each(|planned| planned.bind(cx));
        for &(environment, global) in &self.listings {
            if global.is_bound() {
                Environment::add_defined(cx, environment, global);
            }
        }
        for (environment, name, key) in &self.promises {
            Environment::promise(cx, *environment, name, key);
        }
        Environment::provide_again(cx, cx.state.top_level);
        for Library {
            name,
            home,
            exports,
        } in self.libraries.drain(..)
        {
            if let Some(home) = home {
                cx.note_library(name.clone(), home);
            }
            cx.register_library(name, exports);
        }
        for (form, names) in &self.definitions {
            names.iter().for_each(|&name| cx.note_source(name, *form));
        }
        for &(global, value) in &self.assignments {
            Global::define(cx, global, value);
            Global::unsettle(cx, global);
        }
        for (record, values) in &self.records {
            for (index, &value) in values.iter().enumerate() {
                record.set(cx, index, value);
            }
        }
    }

    /// Compiles the code of the closures, and puts their variables where that code expects them.
    fn fit_closures(&mut self, cx: Context<'gc>, lost_code: Gc<'gc, Code<'gc>>) {
        // Compiling a unit replaces the stubs of its closures that capture nothing.
        let stubs = Vec::from_iter(self.closures.iter().map(|closure| closure.code()));
        let (mut compiled, mut contents) = (HashMap::new(), Vec::new());
        for (&closure, stub) in std::iter::zip(&self.closures, stubs) {
            let address = Gc::as_ptr(stub).addr();
            let known = compiled.entry(address).or_insert_with(|| {
                let sample = Closure::without_captures(cx, stub);
                compiler::compile(cx, stub.unit, sample).ok()?;
                let saved = self.captures.get(&address)?;
                Some((sample.code(), fitting(&sample.code(), saved)))
            });
            let Some((code, fitting)) =
                known.as_ref().filter(|(_, own)| own.len() <= closure.len())
            else {
                let name = stub.name.map_or("that has no name", Symbol::name);
                self.warnings
                    .insert(format!("the procedure {name} could not be compiled"));
                closure.set_code(cx, lost_code);
                continue;
            };
            contents.clear();
            contents.extend(closure.iter());
            for (index, &(source, is_cell)) in fitting.iter().enumerate() {
                // A cell with no value makes any use of the variable an error.
                let content = source.and_then(|source| contents.get(source).copied());
                let content = match content {
                    Some(content) if !is_cell => VariableCell::value_of(content),
                    _ => VariableCell::around(cx, content.unwrap_or(GcValue::UNBOUND)),
                };
                closure.set(cx, index, content);
            }
            closure.set_code(cx, *code);
        }
    }
}

/// Finds each variable that `code` captures among those that were `saved`. The frames that the compiler
/// adds are matched in their order.
fn fitting(code: &Code<'_>, saved: &[Option<VariableKey>]) -> Fitting {
    let positions: HashMap<_, _> = saved.iter().copied().zip(0..).collect();
    let mut frames = (0..saved.len()).filter(|&index| saved[index].is_none());
    let source = |capture: &VariableRange| {
        let position = positions.get(&Some(capture.key)).copied();
        let position = position.or_else(|| capture.is_hidden.then(|| frames.next())?);
        (position, capture.is_cell)
    };
    code.captures().map(source).collect()
}

impl Modes<'_> {
    fn adopt(&self, cx: Context<'_>) {
        let (state, flags) = (cx.state, self.flags);
        if flags.has("eva-dialect") != cx.settings().eva_dialect {
            let language = match flags.has("eva-dialect") {
                true => Language::Eva,
                false => Language::Standard,
            };
            adopt_language(cx, language);
        }
        cx.change_reach(|| {
            let mut settings = state.settings.borrow_mut();
            settings.has_amb |= flags.has("amb");
            settings.lazy = flags.has("lazy");
            settings.unhygienic = flags.has("unhygienic");
            settings.fold_case = flags.has("fold-case");
            if flags.has("keep-scopes") {
                settings.keep_scopes = KeepScopes::Always;
            }
        });
        let facts = FACTS.into_iter();
        facts
            .filter(|fact| self.facts.has(fact.word()))
            .for_each(|fact| cx.learn(fact));
        state
            .prelude_loaded
            .update(|is_loaded| is_loaded || flags.has("prelude"));
        state
            .generated_symbols
            .update(|count| count.max(self.generated_symbols));
        state.random_state.set(self.random_state);
    }
}

impl<'gc> Definition<'_, 'gc> {
    fn bind(&self, cx: Context<'gc>) {
        let (global, flags) = (self.global, self.flags);
        let is_stand_in = |value: GcValue<'gc>| {
            let object = value.unpack::<Gc<HostObject>>();
            object.map(|object| stands_for(&object).is_some())
        };
        match self.origin {
            Some(origin) => Global::import(cx, global, origin),
            None if self.value == GcValue::UNBOUND => {}
            // The host has supplied its object again.
            None if is_stand_in(self.value) == Some(true)
                && is_stand_in(global.value()) == Some(false) => {}
            None => Global::define(cx, global, self.value),
        }
        if flags.has("assigned") {
            Global::unsettle(cx, global);
        } else if flags.has("unstable") {
            global.expect_changes();
        }
        global.declared.update(|own| own || flags.has("declared"));
    }
}

impl Restored {
    /// Calls the hash functions of the custom tables, and returns all the warnings.
    pub fn finish(mut self, runtime: &mut Runtime) -> Vec<String> {
        runtime.entries_fold_case = self.entries_fold_case;
        for table in &self.custom_tables {
            if let Err(error) = rehash(runtime, table) {
                self.warnings.insert(format!(
                    "a hash table has its entries but cannot find them by key, as its hash function \
                     failed: {}",
                    error.message()
                ));
            }
        }
        let warnings = self.warnings.iter();
        warnings.map(|warning| without_controls(warning)).collect()
    }
}

/// Stores each entry of `table` under the code that its hash function gives. The table does not change
/// until all the codes are known.
fn rehash(runtime: &mut Runtime, table: &Value) -> Result<(), Error> {
    let entries: Value = runtime.call_system("%hash-table-coded-entries", [table])?;
    runtime.enter(|cx, _| {
        let (table, entries) = (cx.held(table)?.unpack::<Gc<Table>>(), cx.held(&entries)?);
        let Some(table) = table else { return Ok(()) };
        while table.len() > 0 {
            table.pop(cx);
        }
        for coded in entries.pairs().filter_map(|pair| pair.car().as_pair()) {
            if let Some(entry) = coded.cdr().as_pair() {
                let (value, hash) = (entry.car(), eqv_hash(coded.car()).into());
                // The table has just held this many entries, so it has room for them.
                _ = Table::append(cx, table, Key { value, hash }, entry.cdr());
            }
        }
        Ok(())
    })
}
