//! Inspecting a runtime: its bound names, its values and the bytecode of its procedures.

use gc_arena::Gc;

use crate::api::{Error, Runtime, Value};
use crate::bytecode::Operand;
use crate::heap::{Code, GcValue, Problem, Throw};
use crate::printer::{self, Extent, Fitted, Style, abbreviated};
use crate::runtime::{catalog, jobs};

/// How much of a constant a listing shows.
const CONSTANT_CHARS: usize = 40;

/// Returns Eva's own procedure or macro called `name`, even if the top level lacks it or has
/// redefined it.
pub fn built_in(runtime: &mut Runtime, name: &str) -> Result<Value, Error> {
    runtime.attempt(|cx, _| {
        let key = (catalog::CATALOG.system_key)(name).filter(|key| !key.starts_with('%'));
        let key = key.ok_or_else(|| Throw::new(Problem::Unbound, &[cx.symbol(name)]))?;
        Ok(cx.hold(cx.system(key)))
    })
}

/// Whether scripts may use files.
pub fn allows_files(runtime: &mut Runtime) -> bool {
    runtime.enter(|cx, _| cx.settings().access.files)
}

/// Lays `value` out for a person to read, in at most `height` rows of `width` columns. If it is too
/// large, all of its branches are cut at the same depth, and all of its sequences at the same length.
///
/// ```
/// let mut eva = eva::Runtime::new();
/// let value = eva.run("(list (iota 100) 'last)")?;
/// let fitted = eva::tooling::fit(&mut eva, &value, 30, 1)?;
/// assert_eq!((&*fitted.text, fitted.is_cut), ("((0 1 2 3 4 5 6 7 8 ...) last)", true));
/// # Ok::<(), eva::Error>(())
/// ```
pub fn fit(
    runtime: &mut Runtime,
    value: &Value,
    width: usize,
    height: usize,
) -> Result<Fitted, Error> {
    runtime.enter(|cx, _| Ok(printer::fit_screen(cx, cx.held(value)?, width, height)))
}

/// Returns a box-and-pointer diagram for Graphviz, of the objects that are at most `depth` arrows away
/// from `value`, or else of as many as can be read on one page. If some were left out, it also returns
/// the depth that was drawn.
pub fn diagram(
    runtime: &mut Runtime,
    value: &Value,
    depth: Option<usize>,
) -> Result<(String, Option<usize>), Error> {
    runtime.attempt(|cx, _| {
        let (mut text, extent) = (String::new(), depth.map_or(Extent::Readable, Extent::Depth));
        let cut_at = printer::write_dot(
            cx,
            cx.held(value)?,
            extent,
            &mut printer::appending_to(cx, &mut text),
        )?;
        Ok((text, cut_at))
    })
}

impl Runtime {
    /// Lists the names that the top level sees, sorted.
    pub fn bound_names(&mut self) -> Vec<String> {
        self.enter(|cx, _| {
            let provided = catalog::top_level_names().map(|(name, _)| name);
            let mut names: Vec<_> = provided
                .filter(|name| catalog::is_provided(cx, name))
                .map(String::from)
                .collect();
            catalog::each_own_name(&cx.state.top_level, |name| names.push(name.into()));
            names.retain(|name| !name.starts_with('%'));
            names.sort_unstable();
            names.dedup();
            names
        })
    }

    /// The text that `write` gives for `value`, laid out in lines of `width` columns where that can
    /// be done. A long text is cut, and ends with a comment that says so. The layout may change.
    pub fn pretty(&mut self, value: &Value, width: usize) -> Result<String, Error> {
        self.enter(|cx, _| {
            Ok(printer::pretty(
                cx.held(value)?,
                width,
                cx.settings().fold_case,
            ))
        })
    }

    /// Lists the bytecode of `procedure`, and of the procedures inside it. The format may change.
    pub fn disassemble(&mut self, procedure: &Value) -> Result<String, Error> {
        loop {
            let listing = self.attempt(|cx, _| {
                let value = cx.held(procedure)?;
                let refusal = || {
                    Throw::other(
                        "expected a procedure that is written in Scheme, but got",
                        &[value],
                    )
                };
                let closure = value.as_closure().ok_or_else(refusal)?;
                if closure.code().is_stale()
                    && let Some(job) = jobs::refresh(cx, closure)?
                {
                    return Ok(Err(cx.hold(job.into())));
                }
                Ok(Ok(listing(closure.code())))
            })?;
            match listing {
                Ok(listing) => return Ok(listing),
                Err(job) => self.call_system("%run", (job,))?,
            }
        }
    }
}

fn listing<'gc>(outer: Gc<'gc, Code<'gc>>) -> String {
    let name = |code: &Code<'gc>| code.name.map_or("lambda".into(), |name| shown(name.into()));
    let (mut codes, mut seen, mut text) = (
        vec![outer],
        std::collections::HashSet::from([outer.lambda]),
        String::new(),
    );
    while let Some(code) = codes.pop() {
        let tables = &code.tables;
        let tier = if code.is_native() { " (native)" } else { "" };
        text += &format!("{}{tier}:\n", name(&code));
        text += &code.chunk.disassemble(|operand| match operand {
            Operand::Constant(constant) => shown(tables.constants[constant.index()]),
            Operand::Global(global) => shown(tables.globals[global.index()].name.into()),
            Operand::Builtin(builtin) => tables.builtins[builtin.index()].1.name().into(),
            Operand::Lambda(lambda) => name(&tables.lambdas[lambda.index()]),
            _ => String::new(),
        });
        let constant = tables
            .constants
            .iter()
            .filter_map(|constant| Some(constant.as_closure()?.code()));
        let inner = tables.lambdas.iter().copied().chain(constant).rev();
        codes.extend(
            inner.filter(|inner| Gc::ptr_eq(inner.unit, outer.unit) && seen.insert(inner.lambda)),
        );
    }
    text
}

fn shown(value: GcValue<'_>) -> String {
    abbreviated(value, Style::Write, CONSTANT_CHARS)
}
