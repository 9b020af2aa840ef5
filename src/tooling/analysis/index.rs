//! Works out the binding of each name in the text, from the expander's encounters.
//!
//! Only pairs have places, so a name that a macro has put into a list of its own making has only the place
//! of the macro's use, and a name that a template has inserted has that of its clause. Such an encounter
//! is *loose*. It applies to the names in that form that are spelled like it and have no encounter of their
//! own, unless a list in between was itself taken for code.
//!
//! A binding is known by where it is defined. So the many variables that one template makes are one.

use gc_arena::Gc;
use hashbrown::{HashMap, HashSet};

use super::outline::{Kind, Outline};
use super::{Binding, File, Occurrence, Private};
use crate::expander::{Meaning, final_meaning};
use crate::heap::syntax::{
    self, Check, Encounter, Encounters, Pattern, Role, Scope, VariableKey, WrittenClause,
};
use crate::heap::{Context, GcValue, Global, Place, Source, Symbol};

/// The index of a file, and that of a node of its outline.
pub(super) type At = (usize, usize);

/// A variable or a macro, as the expander knows it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Target<'gc> {
    Variable(VariableKey),
    Macro(GcValue<'gc>),
    Global(GcValue<'gc>),
}

#[derive(Default)]
pub(super) struct Index {
    pub files: Vec<File>,
    pub bindings: Vec<Binding>,
    /// These are sorted by file and range.
    pub occurrences: Vec<Occurrence>,
    /// For each form and name that was expanded, the index of an encounter that has its scope.
    pub scopes: HashMap<At, usize>,
}

struct Indexer<'a, 'gc> {
    cx: Context<'gc>,
    encounters: &'a Encounters<'gc>,
    index: Index,
    file_of: HashMap<*const Source, usize>,
    by_target: HashMap<Target<'gc>, usize>,
    by_definition: HashMap<(At, &'gc str), usize>,
    /// The bindings of the symbols whose nodes are known.
    found: Vec<(At, usize, Role)>,
    /// The loose encounters, by their forms and names.
    loose: HashMap<(At, &'gc str), Vec<(usize, Role)>>,
    /// The forms in which a name with no encounter means what it does in this scope.
    unexpanded: HashMap<At, Scope<'gc>>,
}

pub(super) fn index<'gc>(cx: Context<'gc>, check: &Check<'gc>) -> Option<Index> {
    let mut indexer = Indexer {
        cx,
        encounters: check.encounters.as_ref()?,
        index: Index::default(),
        file_of: HashMap::new(),
        by_target: HashMap::new(),
        by_definition: HashMap::new(),
        found: Vec::new(),
        loose: HashMap::new(),
        unexpanded: HashMap::new(),
    };
    indexer.read_files(check);
    indexer.place_encounters(true);
    indexer.place_encounters(false);
    for clause in indexer.encounters.clauses.values() {
        indexer.place_pattern_variables(clause);
    }
    indexer.place_other_names();
    Some(indexer.finish())
}

impl<'gc> Indexer<'_, 'gc> {
    fn read_files(&mut self, check: &Check<'gc>) {
        for &source in &self.encounters.sources {
            let Some(path) = &source.path else { continue };
            let path = path.canonicalize().unwrap_or_else(|_| path.clone());
            let files = &mut self.index.files;
            let known = files.iter().position(|file| *file.path == path);
            self.file_of
                .insert(Gc::as_ptr(source), known.unwrap_or(files.len()));
            if known.is_none() {
                let guesses = check.guesses.iter();
                let own = guesses.filter(|guess| Gc::ptr_eq(guess.source, source));
                let closers = Vec::from_iter(own.flat_map(|guess| &guess.closers).copied());
                files.push(File {
                    path: path.into(),
                    outline: Outline::new(&source.text, &closers),
                    folds_case: self.cx.settings().fold_case || source.text.contains("#!fold-case"),
                });
            }
        }
    }

    fn node_at(&self, place: Place<'gc>) -> Option<At> {
        let file = *self.file_of.get(&Gc::as_ptr(place.source))?;
        let outline = &self.index.files[file].outline;
        Some((file, outline.starting_at(place.offset as usize)?))
    }

    /// Finds the node of a `name` that was seen at `place`, or else that of a form around it. The flag
    /// tells which.
    fn locate(&self, mut name: Symbol<'gc>, mut place: Place<'gc>) -> Option<(At, bool)> {
        while let Some(alias) = name.as_alias() {
            if alias.base.as_alias().is_none() {
                place = match self.encounters.aliases.get(&name) {
                    Some(&clause) => clause,
                    None if alias.scope.environment().is_builtin() => return None,
                    // A procedural macro has renamed it.
                    None => place,
                };
            }
            name = alias.base;
        }
        let (file, node) = self.node_at(place)?;
        let outline = &self.index.files[file].outline;
        Some(match outline.nodes[node].kind {
            Kind::List | Kind::Prefixed => ((file, node), false),
            _ if outline
                .name_of(node)
                .is_some_and(|it| it.eq_ignore_ascii_case(name.name())) =>
            {
                ((file, node), true)
            }
            // The place is that of the tail of a list.
            _ => ((file, outline.nodes[node].parent?), false),
        })
    }

    fn target(&self, name: Symbol<'gc>, scope: Scope<'gc>, role: Role) -> Target<'gc> {
        let mut meaning = final_meaning(self.cx, name, scope);
        loop {
            match meaning {
                Meaning::Global(global) => return Target::Global(Global::original(global).into()),
                Meaning::Local(syntax::Binding::Macro(local), _) => {
                    return Target::Macro(local.into());
                }
                Meaning::Local(syntax::Binding::Provisional(variable), _)
                    if role != Role::Definition
                        && !self.by_target.contains_key(&Target::Variable(variable.key)) =>
                {
                    meaning = final_meaning(self.cx, variable.name, variable.outer)
                }
                Meaning::Local(syntax::Binding::Provisional(variable), _) => {
                    return Target::Variable(variable.key);
                }
                Meaning::Local(
                    syntax::Binding::Variable(key) | syntax::Binding::MacroVariable(key),
                    _,
                ) => return Target::Variable(key),
            }
        }
    }

    /// The binding for `target`, which is made if there is none. `definition` is where `name` defines it.
    fn binding(&mut self, target: Target<'gc>, name: Symbol<'gc>, definition: Option<At>) -> usize {
        let key = definition.map(|at| (at, name.name()));
        let known = (self.by_target.get(&target))
            .or_else(|| self.by_definition.get(&key?))
            .copied();
        let binding = known.unwrap_or_else(|| {
            let (global, value) = match target {
                Target::Global(global) => {
                    let global = global.unpack::<Gc<Global>>();
                    (global, global.map(|global| global.value()))
                }
                Target::Macro(local) => (None, Some(local)),
                Target::Variable(_) => (None, None),
            };
            let is_built_in = global.is_some_and(|global| global.is_builtin());
            let is_macro = value.is_some_and(|value| value.as_macro().is_some());
            let callable = value.filter(|value| !is_built_in && (is_macro || value.is_procedure()));
            self.index.bindings.push(Binding {
                name: global.map_or(name, |global| global.name).name().into(),
                definition: definition.map(|at| self.index.span(at)),
                is_local: global.is_none(),
                is_macro,
                unwritten_use: None,
                private: Private {
                    definition,
                    is_built_in,
                    value: callable.map(|value| self.cx.hold(value)),
                },
            });
            self.index.bindings.len() - 1
        });
        if definition.is_some() || known.is_none() {
            self.by_target.insert(target, binding);
            self.by_definition.extend(key.map(|key| (key, binding)));
        }
        binding
    }

    /// Places the definitions, or else the other encounters.
    fn place_encounters(&mut self, of_definitions: bool) {
        for (number, &(place, encounter)) in self.encounters.list.iter().enumerate() {
            if matches!(encounter, Encounter::Name(.., Role::Definition)) != of_definitions {
                continue;
            }
            let (name, target, role) = match encounter {
                Encounter::Form(_) => {
                    let at = self.node_at(place);
                    self.index.scopes.extend(at.map(|at| (at, number)));
                    at.map(|at| self.unexpanded.remove(&at));
                    continue;
                }
                Encounter::Unexpanded(scope) => {
                    let at = self.node_at(place);
                    self.unexpanded.extend(at.map(|at| (at, scope)));
                    continue;
                }
                Encounter::Name(name, scope, role) => (name, self.target(name, scope, role), role),
                Encounter::Shared(name, global, role) => {
                    (name, Target::Global(Global::original(global).into()), role)
                }
            };
            let Some((at, is_exact)) = self.locate(name, place) else {
                continue;
            };
            let binding = self.binding(target, name, of_definitions.then_some(at));
            if is_exact {
                self.found.push((at, binding, role));
                self.index
                    .scopes
                    .extend((!of_definitions).then_some((at, number)));
            } else {
                let meanings = self.loose.entry((at, name.name())).or_default();
                if !meanings.contains(&(binding, role)) {
                    meanings.push((binding, role));
                }
            }
        }
    }

    /// The expander never resolves a pattern variable, which is simply any such name in its clause.
    fn place_pattern_variables(&mut self, clause: &WrittenClause<'gc>) -> Option<()> {
        let (file, node) = self.node_at(clause.place)?;
        let rule = &clause.rules.as_ref().rules[clause.index];
        let outline = &self.index.files[file].outline;
        // A clause that another macro has built has the place of that macro's use.
        let keyword = outline.keyword_of(outline.nodes[node].parent?);
        if keyword != Some("syntax-rules")
            || self.unexpanded.insert((file, node), clause.scope).is_some()
        {
            return None;
        }
        let pattern = outline.children(Some(node)).next()?;
        let literals = rule.patterns.iter().filter_map(|pattern| match pattern {
            Pattern::Literal(literal) => Some(literal.name()),
            _ => None,
        });
        let fixed: HashSet<_> = literals.chain(["_", "..."]).collect();
        let mut variables = HashMap::new();
        for inner in outline.inside(node).skip(2) {
            let Some(name) = outline.name_of(inner).filter(|name| !fixed.contains(name)) else {
                continue;
            };
            if outline.inside(pattern).contains(&inner) && !variables.contains_key(name) {
                variables.insert(name, self.index.bindings.len());
                self.found
                    .push(((file, inner), self.index.bindings.len(), Role::Definition));
                self.index.bindings.push(Binding {
                    name: name.into(),
                    definition: Some(self.index.span((file, inner))),
                    is_local: true,
                    is_macro: false,
                    unwritten_use: None,
                    private: Private::default(),
                });
            } else if let Some(&binding) = variables.get(name) {
                self.found.push(((file, inner), binding, Role::Use));
            }
        }
        Some(())
    }

    /// Gives the loose encounters to the names that have none of their own.
    fn place_other_names(&mut self) {
        let placed: HashSet<At> = self.found.iter().map(|&(at, ..)| at).collect();
        let mut claimed = HashSet::new();
        for file in 0..self.index.files.len() {
            for node in 0..self.index.files[file].outline.nodes.len() {
                if !placed.contains(&(file, node)) {
                    claimed.extend(self.place_name((file, node)));
                }
            }
        }
        for (key @ (at, _), meanings) in &self.loose {
            for &(binding, _) in meanings.iter().filter(|_| !claimed.contains(key)) {
                self.index.bindings[binding].unwritten_use = Some(self.index.span(*at));
            }
        }
    }

    /// Places the name at this node, if there is one. Returns the key of the loose encounters that it takes.
    fn place_name(&mut self, (file, node): At) -> Option<(At, &'gc str)> {
        /// A name that is deeper than this in a form that was not expanded is not worth the search.
        const MAX_DEPTH: usize = 200;
        let File {
            outline,
            folds_case,
            ..
        } = &self.index.files[file];
        let spelling = outline
            .name_of(node)
            .filter(|_| !outline.nodes[node].is_data)?;
        let name = match folds_case {
            true => self.cx.intern(&spelling.to_lowercase()),
            false => self.cx.intern(spelling),
        };
        let around = outline.outward(Some(node)).take(MAX_DEPTH);
        let at = around.map(|outer| (file, outer)).find(|at| {
            self.loose.contains_key(&(*at, name.name()))
                || self.unexpanded.contains_key(at)
                || self.index.scopes.contains_key(at)
        })?;
        if let Some(meanings) = self.loose.get(&(at, name.name())) {
            let found = meanings
                .iter()
                .map(|&(binding, role)| ((file, node), binding, role));
            self.found.extend(found);
            return Some((at, name.name()));
        }
        let target = self.target(name, *self.unexpanded.get(&at)?, Role::Use);
        let binding = self.binding(target, name, None);
        self.found.push(((file, node), binding, Role::Use));
        None
    }

    fn finish(mut self) -> Index {
        self.found.sort_unstable();
        self.found
            .dedup_by_key(|&mut (at, binding, _)| (at, binding));
        let occurrences = self.found.iter().map(|&(at, binding, role)| Occurrence {
            span: self.index.span(at),
            binding,
            is_definition: role == Role::Definition,
            is_new_name: role == Role::NewName,
            at,
        });
        self.index.occurrences = occurrences.collect();
        self.index
    }
}
