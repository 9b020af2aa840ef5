//! The questions that an editor asks about one place in a file.

use std::ops::Range;
use std::path::Path;

use super::outline::{Kind, Outline};
use super::{Analysis, Occurrence};
use crate::heap::syntax::{Encounter, Role, Scope};
use crate::heap::{EnvironmentKind, Global};
use crate::runtime::catalog;
use crate::tooling::Documentation;
use crate::tooling::own_names::describe_own;
use crate::tooling::reference::entries_named;

/// A definition at the top level of a file or a library.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Definition {
    /// The name that is defined.
    pub name: Occurrence,
    /// The form that defines it.
    pub form: Range<usize>,
    /// Whether it is known to be a procedure or a macro.
    pub is_callable: bool,
}

impl Analysis {
    fn outline(&self, path: &Path) -> Option<(usize, &Outline)> {
        let file = self.index.file(path)?;
        Some((file, &self.index.files[file].outline))
    }

    /// The occurrences of the name that a cursor at `offset` touches. There is usually one.
    pub fn occurrences_at(&self, path: &Path, offset: usize) -> &[Occurrence] {
        let Some(file) = self.index.file(path) else {
            return &[];
        };
        let all = self.occurrences();
        let rest = &all[all.partition_point(|it| (it.at.0, it.span.range.end) < (file, offset))..];
        &rest[..rest.partition_point(|it| (it.at.0, it.span.range.start) <= (file, offset))]
    }

    /// Describes `binding`, unless it is an unbound name.
    pub fn describe(&mut self, binding: usize) -> Option<Documentation> {
        let super::Binding {
            name,
            private,
            is_local,
            ..
        } = self.index.bindings.get(binding)?;
        if private.is_built_in {
            return entries_named(name.trim_start_matches('%')).first().cloned();
        }
        if let Some(value) = &private.value {
            return self
                .checker
                .enter(|cx, _| Some(describe_own(cx, name, cx.held(value).ok()?)));
        }
        // A check gives no value to a local, so the text must tell whether it is a procedure.
        let (file, node) = private.definition?;
        let outline = &self.index.files[file].outline;
        let header = outline.nodes[node]
            .parent
            .filter(|&header| header + 1 == node);
        let form = header.and_then(|header| {
            let form = outline.nodes[header].parent?;
            (outline.keyword_of(form) == Some("define") && form + 2 == header).then_some(form)
        });
        let body = Vec::from_iter(
            form.iter()
                .flat_map(|&form| outline.children(Some(form)).skip(2)),
        );
        let docstring = match body[..] {
            [first, _, ..] if outline.nodes[first].kind == Kind::String => {
                let text = outline.text_of(first);
                self.checker.enter(|cx, _| {
                    let (string, _) = crate::reader::read_text(cx, text).ok()??;
                    Some(string.as_text()?.to_string())
                })
            }
            _ => None,
        };
        let scope = if *is_local { "local " } else { "" };
        let noun = if form.is_some() {
            "procedure"
        } else {
            "variable"
        };
        Some(Documentation {
            name: name.clone(),
            signature: form
                .and(header)
                .map_or(name.as_str(), |header| outline.text_of(header))
                .into(),
            summary: format!("Is a {scope}{noun}."),
            docstring,
            libraries: Vec::new(),
        })
    }

    /// The binding of the operator of the innermost call around `offset`, and the number of the operand
    /// that is being typed there, from 0.
    pub fn call_at(&self, path: &Path, offset: usize) -> Option<(usize, usize)> {
        let (file, outline) = self.outline(path)?;
        let mut forms = outline.lists_around(offset);
        let form = forms.find(|&list| self.index.scopes.contains_key(&(file, list)))?;
        let mut parts = outline
            .children(Some(form))
            .map(|part| &outline.nodes[part].range);
        let operator = self.occurrences_at(path, parts.next()?.start).first()?;
        Some((
            operator.binding,
            parts.take_while(|part| part.end < offset).count(),
        ))
    }

    /// Lists the names that are in scope at `offset`, the locals first.
    pub fn names_in_scope(&mut self, path: &Path, offset: usize) -> Vec<String> {
        let Some((file, outline)) = self.outline(path) else {
            return Vec::new();
        };
        // A form has the scope around it, so the scope inside it is that of its nearest part.
        let encounter = outline
            .lists_around(offset)
            .map(Some)
            .chain([None])
            .find_map(|list| {
                let parts = outline.children(list).filter_map(|part| {
                    Some((
                        outline.nodes[part].range.start,
                        *self.index.scopes.get(&(file, part))?,
                    ))
                });
                let keyword = list
                    .and_then(|list| outline.keyword_of(list))
                    .unwrap_or_default();
                let (before, after): (Vec<_>, Vec<_>) =
                    parts.partition(|&(start, _)| start <= offset);
                let nearest = match before[..] {
                    // The keyword of a form such as `let` is outside the scope of the body.
                    [(start, _)] if start + keyword.len() < offset => {
                        after.first().or(before.last())
                    }
                    _ => before.last().or(after.first()),
                };
                let own = || self.index.scopes.get(&(file, list?)).copied();
                nearest.map(|&(_, encounter)| encounter).or_else(own)
            });
        let names = self.checker.enter(|cx, _| {
            cx.with_check(|check| {
                let encounters = &check.encounters.as_ref()?.list;
                let scope = match encounter.map(|number| encounters[number].1) {
                    Some(Encounter::Form(scope) | Encounter::Name(_, scope, _)) => scope,
                    _ => Scope::Global(cx.state.top_level),
                };
                let environment = scope.environment();
                let locals = scope
                    .blocks()
                    .flat_map(|block| block.bindings())
                    .map(|(name, _)| name);
                // The environment does not list the globals whose definitions were skipped.
                let defined = encounters
                    .iter()
                    .filter_map(|&(_, encounter)| match encounter {
                        Encounter::Name(name, Scope::Global(_), Role::Definition) => Some(name),
                        _ => None,
                    });
                let skipped = defined.chain(check.imported.iter().map(|global| global.name));
                let skipped = skipped.filter(|&name| {
                    let global = environment.find(cx, name);
                    global.is_some_and(|global| Global::original(global).declared.get())
                });
                let own = locals.chain(skipped).filter(|name| name.is_interned(cx));
                let mut names: Vec<_> = own.map(|name| name.name().to_owned()).collect();
                catalog::each_own_name(&environment, |name| names.push(name.into()));
                if environment.kind == EnvironmentKind::TopLevel {
                    let provided = catalog::top_level_names().map(|(name, _)| name);
                    names.extend(
                        provided
                            .filter(|name| catalog::is_provided(cx, name))
                            .map(String::from),
                    );
                }
                Some(names)
            })
        });
        let (mut names, mut seen) = (
            names.flatten().unwrap_or_default(),
            hashbrown::HashSet::new(),
        );
        names.retain(|name| seen.insert(name.clone()));
        names
    }

    /// Lists the globals that the file at `path` defines, in order.
    pub fn definitions(&self, path: &Path) -> Vec<Definition> {
        let Some((file, outline)) = self.outline(path) else {
            return Vec::new();
        };
        let mut seen = hashbrown::HashSet::new();
        let definitions = self.occurrences().iter().filter_map(|name| {
            let binding = &self.bindings()[name.binding];
            if name.at.0 != file || !name.is_definition || binding.is_local {
                return None;
            }
            let mut around = outline.outward(Some(name.at.1)).skip(1);
            let form = around.find(|&node| self.index.scopes.contains_key(&(file, node)))?;
            seen.insert((form, name.binding)).then(|| Definition {
                name: name.clone(),
                form: outline.nodes[form].range.clone(),
                is_callable: binding.private.value.is_some(),
            })
        });
        definitions.collect()
    }

    /// Says how to import `library` for the code at `offset`: the offset at which to insert some text, and
    /// that text. There is no answer for a file that another includes or loads, and that has no `import`.
    pub fn import_edit(
        &self,
        path: &Path,
        offset: usize,
        library: &str,
    ) -> Option<(usize, String)> {
        let (file, outline) = self.outline(path)?;
        let end_of = |node: usize| outline.nodes[node].range.end;
        let form = outline.children(None).find(|&form| offset < end_of(form))?;
        let is_library = outline.keyword_of(form) == Some("define-library");
        let is_import = |&node: &usize| outline.keyword_of(node) == Some("import");
        let mut forms = outline.children(is_library.then_some(form));
        let start = outline.nodes[form].range.start;
        let line_end = if outline.text.contains("\r\n") {
            "\r\n"
        } else {
            "\n"
        };
        match forms
            .find(is_import)
            .filter(|&import| is_library || import < form)
        {
            Some(import) => {
                let last = outline.children(Some(import)).last()?;
                Some((end_of(last), format!(" {library}")))
            }
            None if is_library => {
                let name = outline.children(Some(form)).nth(1)?;
                Some((end_of(name), format!("{line_end}  (import {library})")))
            }
            None if file != 0 => None,
            // As the first form, a bare `import` would make the file a program that sees nothing else.
            None if form == 0 => Some((start, format!("(begin (import {library})){line_end}"))),
            None => Some((start, format!("(import {library}){line_end}"))),
        }
    }
}
