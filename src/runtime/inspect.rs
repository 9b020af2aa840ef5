//! Looking inside names and procedures.

use gc_arena::Gc;

use super::{Error, Runtime, Value, catalog, driver};
use crate::bytecode::Operand;
use crate::heap::{self, Code, Throw};
use crate::printer::{Style, abbreviated};

/// How much of a constant a listing shows.
const CONSTANT_CHARS: usize = 40;

/// What a name that comes with Eva is for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Documentation {
    /// Such as `(substring string start [end])`.
    pub signature: String,
    /// One sentence.
    pub summary: String,
}

impl Runtime {
    /// The documentation of a name that comes with Eva.
    pub fn documentation(name: &str) -> Option<Documentation> {
        let (signature, summary) =
            catalog::documentation(name).filter(|_| !name.starts_with('%'))?;
        Some(Documentation { signature, summary })
    }

    /// The instructions of `procedure`, and of those inside it. The format may change.
    pub fn disassemble(&mut self, procedure: &Value) -> Result<String, Error> {
        loop {
            let listing = self.attempt(|cx, root| {
                let value = root.handles.get(procedure)?;
                let refusal = || {
                    Throw::other(
                        "expected a procedure that is written in Scheme, but got",
                        &[value],
                    )
                };
                let closure = value.as_closure().ok_or_else(refusal)?;
                if closure.code().is_stale()
                    && let Some(job) = driver::refresh(cx, closure)?
                {
                    root.machine.start(&[cx.system("%run"), job.into()]);
                    return Ok(None);
                }
                Ok(Some(listing(closure.code())))
            })?;
            match listing {
                Some(listing) => return Ok(listing),
                None => self.drive()?,
            };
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
        text += &format!("{}:\n", name(&code));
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

fn shown(value: heap::Value<'_>) -> String {
    abbreviated(value, Style::Write, CONSTANT_CHARS)
}
