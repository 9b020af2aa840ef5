//! Shortens a program that shows a fault.

use std::ops::Range;

use crate::differential::Program;

/// Drops top-level forms, and replaces the forms that rules made, while `is_faulty` holds.
pub fn shrink(mut program: Program, is_faulty: impl Fn(&Program) -> bool) -> Program {
    loop {
        let before = program.forms.clone();
        for index in (0..program.forms.len()).rev() {
            let mut trial = program.clone();
            trial.forms.remove(index);
            if is_faulty(&trial) {
                program = trial;
                continue;
            }
            let mut from = 0;
            while let Some(part) = labelled(&program.forms[index], from) {
                let shorter = replacements(&program.forms[index][part.clone()]).find_map(|text| {
                    let mut trial = program.clone();
                    trial.forms[index].replace_range(part.clone(), text);
                    is_faulty(&trial).then_some(trial)
                });
                match shorter {
                    Some(trial) => program = trial,
                    None => from = part.start + 1,
                }
            }
        }
        if program.forms == before {
            return program;
        }
    }
}

/// A constant, and then each labelled form inside `form`.
fn replacements(form: &str) -> impl Iterator<Item = &str> {
    let inner = std::iter::successors(labelled(form, 1), |part| labelled(form, part.start + 1));
    ["1", "-", "#f"]
        .into_iter()
        .chain(inner.map(|part| &form[part]))
}

/// The first label at or after `from`, with the list that follows it.
fn labelled(text: &str, from: usize) -> Option<Range<usize>> {
    let start = from + text[from..].find("#|")?;
    let mut depth = 0;
    let length = text[start..].find(|character| {
        depth += i32::from(character == '(') - i32::from(character == ')');
        character == ')' && depth == 0
    })?;
    Some(start..start + length + 1)
}
