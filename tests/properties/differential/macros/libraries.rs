//! Libraries that import, define and export the shared names, often under one another's spellings.

use super::{Generator, Name};

const MAX_DEFINITIONS: usize = 3;
const MAX_MODIFIERS: usize = 3;

#[rustfmt::skip]
const REQUIREMENTS: &[&str] = &[
    "r7rs", "no-such-feature", "(library (part 0))", "(not (library (part 1)))", "(and)", "(or)",
    "(and r7rs no-such-feature)", "(or no-such-feature (not (or)))",
];

fn spaced(names: &[Name]) -> String {
    names.iter().map(|name| format!(" {}", name.0)).collect()
}

impl Generator<'_> {
    pub(super) fn library(&mut self) -> String {
        let (sets, mut names) = self.import_sets();
        let mut body = vec![self.variables(&mut names)];
        for _ in 0..=self.choices.below(MAX_DEFINITIONS) {
            body.push(self.definition(&mut names));
        }
        body.extend(self.choices.one_in(4).then(|| self.use_of(&names)));
        let mut exports = self.some_of(&names);
        let inner = exports.clone();
        self.rename(&mut exports);
        let export = |(inner, outer): (&Name, &Name)| match inner.0 == outer.0 {
            true => format!(" {}", inner.0),
            false => format!(" (rename {} {})", inner.0, outer.0),
        };
        let list: String = inner.iter().zip(&exports).map(export).collect();
        let mut declarations = vec![
            format!("(export{list})"),
            format!("(import (scheme base) (scheme write){sets})"),
            format!("(begin {})", body.join("\n  ")),
        ];
        if self.choices.one_in(4) {
            let requirement = self.choices.pick(REQUIREMENTS);
            let assign = |constant: String| format!("(begin (set! d {constant}))");
            let (yes, no) = (assign(self.constant()), assign(self.constant()));
            declarations.push(format!("(cond-expand ({requirement} {yes}) (else {no}))"));
        }
        if self.choices.one_in(2) {
            declarations.rotate_left(1);
        }
        let number = self.libraries.len();
        self.libraries.push(exports);
        format!(
            "(define-library (part {number})\n {})",
            declarations.join("\n ")
        )
    }

    /// Import sets for some of the libraries, and the names that they bring, which all differ.
    pub(super) fn import_sets(&mut self) -> (String, Vec<Name>) {
        let (mut text, mut imported) = (String::new(), Vec::<Name>::new());
        for number in (0..self.libraries.len()).rev() {
            if self.choices.one_in(4) {
                continue;
            }
            let (mut set, mut names) = (format!("(part {number})"), self.libraries[number].clone());
            for _ in 0..self.choices.below(MAX_MODIFIERS + 1) {
                set = self.modified(set, &mut names);
            }
            let is_taken = |name: &Name| imported.iter().any(|taken| taken.0 == name.0);
            let (clashes, new): (Vec<_>, Vec<_>) = names.into_iter().partition(is_taken);
            if !clashes.is_empty() {
                set = format!("(except {set}{})", spaced(&clashes));
            }
            imported.extend(new);
            text += &format!(" {set}");
        }
        (text, imported)
    }

    /// Puts a modifier around `set`, and changes `names` to what it then has.
    fn modified(&mut self, set: String, names: &mut Vec<Name>) -> String {
        let old = names.clone();
        match self.choices.below(4) {
            0 => {
                *names = self.some_of(&old);
                format!("(only {set}{})", spaced(names))
            }
            1 => {
                *names = self.some_of(&old);
                let dropped: Vec<_> = old.into_iter().filter(|it| !names.contains(it)).collect();
                format!("(except {set}{})", spaced(&dropped))
            }
            2 => {
                names.iter_mut().for_each(|name| name.0.insert_str(0, "p:"));
                format!("(prefix {set} p:)")
            }
            _ => {
                self.rename(names);
                let changed = old.iter().zip(&*names).filter(|(old, new)| old != new);
                let pairs = changed.map(|(old, new)| format!(" ({} {})", old.0, new.0));
                format!("(rename {set}{})", pairs.collect::<String>())
            }
        }
    }

    /// Each integer is kept with an even chance, and each operator is likelier to be.
    fn some_of(&mut self, names: &[Name]) -> Vec<Name> {
        let is_kept = |name: &&Name| {
            !self
                .choices
                .one_in(if name.1.uses().is_empty() { 2 } else { 6 })
        };
        names.iter().filter(is_kept).cloned().collect()
    }

    /// Gives a few of `names` other spellings of their kind. Two that would clash are swapped.
    fn rename(&mut self, names: &mut [Name]) {
        for _ in 0..self.choices.below(3).min(names.len()) {
            let index = self.choices.below(names.len());
            let new = self.choices.pick(names[index].1.names());
            let old = std::mem::replace(&mut names[index].0, new.into());
            if let Some(other) = (0..names.len()).find(|&at| at != index && names[at].0 == new) {
                names[other].0 = old;
            }
        }
    }
}
