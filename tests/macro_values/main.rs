//! Macros as values: they mean the same wherever and whenever they are used, and keep alive only what
//! they can name.

mod meaning;
mod recursion;
mod space;

use eva::{Builder, Dialect, Error, KeepScopes, Runtime};

fn builder(when: KeepScopes) -> Builder {
    Runtime::builder()
        .dialect(Dialect::Scheme)
        .keep_scopes(when)
}

/// Runs `program` as a whole, and writes the value of its last form.
fn whole(builder: Builder, program: &str) -> Result<String, Error> {
    let mut eva = builder.build();
    let mut script = eva.open_bytes("program", program.into())?;
    eva.judge(&[&script])?;
    let value = eva.finish(&mut script)?;
    eva.write(&value)
}

/// Like `whole`, but each form arrives only after the last has run.
fn by_entries(builder: Builder, program: &str) -> Result<String, Error> {
    let mut eva = builder.build();
    let value = eva.run(program)?;
    eva.write(&value)
}
