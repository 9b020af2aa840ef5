//! Macros as values: they mean the same wherever and whenever they are used, and keep alive only what
//! they can name.

mod dialect;
mod meaning;
mod recursion;
mod redefinition;
mod space;

use eva::{Builder, Error, KeepScopes, Runtime};

fn builder(when: KeepScopes) -> Builder {
    Runtime::builder().keep_scopes(when)
}

/// Runs `program` as a whole, and writes the value of its last form.
fn whole(builder: Builder, program: &str) -> Result<String, Error> {
    let mut eva = builder.build();
    let mut script = eva.open_bytes("program", program.into())?;

    let value = eva.finish(&mut script)?;
    eva.write(&value)
}

/// Like `whole`, but each form is a source of its own, which arrives only after the last has run.
fn by_entries(builder: Builder, program: &str) -> Result<String, Error> {
    let mut eva = builder.build();
    let (mut start, mut depth) = (0, 0);
    for (index, character) in program.char_indices() {
        depth += i32::from(character == '(') - i32::from(character == ')');
        if character == ')' && depth == 0 && !program[index + 1..].trim().is_empty() {
            eva.run(&program[start..=index])?;
            start = index + 1;
        }
    }
    let value = eva.run(&program[start..])?;
    eva.write(&value)
}
