//! Working on a program while it stays loaded: loading again what has changed, and evaluating inside a
//! library.

use std::fmt;

use crate::api::{Error, Runtime, Script, Value};
use crate::expander::library::{self, tracking};
use crate::heap::{Environment, Global, Loadable, Throw};

/// Makes `runtime` remember the files and libraries that it loads from now on, for [`reload`].
pub fn track_loads(runtime: &mut Runtime) {
    runtime.enter(|cx, _| cx.registry_mut().loads.is_tracking = true);
}

/// Loads again each library, and then each file, whose text has changed or whose last load has failed.
/// `announce` is given the name of each one first. The first error ends the reload.
pub fn reload(
    runtime: &mut Runtime,
    mut announce: impl FnMut(&mut Runtime, &str) -> Result<(), Error>,
) -> Result<(), Error> {
    let is_outdated = |runtime: &mut Runtime, subject: &Loadable| {
        runtime.enter(|cx, _| tracking::is_outdated(cx, subject))
    };
    let mut subjects = runtime.enter(|cx, _| tracking::loaded(cx));
    subjects.retain(|subject| is_outdated(runtime, subject));
    let libraries = subjects.iter().filter_map(|subject| match subject {
        Loadable::Library(key) => Some(key.clone()),
        Loadable::File(_) => None,
    });
    runtime.enter(|cx, _| cx.registry_mut().loads.outdated = libraries.collect());
    let outcome = subjects.iter().try_for_each(|subject| match subject {
        Loadable::Library(key) => {
            announce(runtime, key)?;
            reload_library(runtime, key)
        }
        // A file that came earlier may have loaded this one.
        Loadable::File(_) if !is_outdated(runtime, subject) => Ok(()),
        Loadable::File(_) => {
            let path = runtime
                .enter(|cx, _| tracking::path_of(cx, subject))
                .unwrap_or_default();
            let path = path.to_string_lossy();
            announce(runtime, &path)?;
            runtime.call_system::<Value>("load", [&*path]).map(drop)
        }
    });
    runtime.enter(|cx, _| cx.registry_mut().loads.outdated = Default::default());
    outcome
}

/// Loads the library `key` again, unless the import of one that came earlier has done so.
fn reload_library(runtime: &mut Runtime, key: &str) -> Result<(), Error> {
    let definition = runtime.attempt(|cx, _| {
        Ok(library::outdated_definition(cx, key)?.map(|definition| cx.hold(definition)))
    })?;
    match definition {
        Some(definition) => runtime
            .call_system::<Value>("%reload-library", [definition])
            .map(drop),
        None => Ok(()),
    }
}

/// One of the program's libraries, to evaluate inside. It is displayed as its name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Library(String);

impl Library {
    /// Finds the library whose name is the list `name`, and loads it if nothing has. A library that
    /// comes with Eva or from the host is refused.
    ///
    /// ```
    /// let mut eva = eva::Runtime::new();
    /// let name = eva.run(
    ///     "(define-library (vault) (import (scheme base)) (begin (define code 42))) '(vault)",
    /// )?;
    /// let library = eva::tooling::Library::find(&mut eva, &name)?;
    /// let mut script = eva.open_text("peek", "code")?;
    /// library.enter(&mut eva, &mut script, &[]);
    /// let code = eva.finish(&mut script)?;
    /// assert_eq!(eva.convert::<i32>(&code)?, 42);
    /// # Ok::<(), eva::Error>(())
    /// ```
    pub fn find(runtime: &mut Runtime, name: &Value) -> Result<Self, Error> {
        let key = runtime.attempt(|cx, _| Ok(library::key_of(cx.held(name)?)?))?;
        runtime.call_system::<Value>("environment", [name])?;
        runtime.attempt(|cx, _| match cx.library_environment(&key) {
            Some(_) => Ok(Self(key.clone())),
            None => {
                let refusal = "only your own libraries can be entered, and not";
                Err(Throw::other(refusal, &[cx.held(name)?]).into())
            }
        })
    }

    /// Makes `script`, which has not started, run among the library's definitions. It may use `import`
    /// there, and the top level's variables that are `lent`, unless the library has such names itself.
    pub fn enter(&self, runtime: &mut Runtime, script: &mut Script, lent: &[&str]) {
        runtime.enter(|cx, _| {
            let Some(inside) = cx.library_environment(&self.0) else {
                return;
            };
            let lent = lent
                .iter()
                .filter_map(|name| cx.state.top_level.find(cx, cx.intern(name)));
            for origin in lent.chain([cx.system_global("import")]) {
                let global = Environment::cell(cx, inside, origin.name);
                if origin.is_bound() && !global.is_bound() {
                    Global::import(cx, global, origin);
                }
            }
            script.set_environment(cx.hold(inside.into()));
        });
    }
}

impl fmt::Display for Library {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&crate::api::without_controls(&self.0))
    }
}
