//! Shows a procedure's instructions as text, for people and for tests of the compiler.

use super::{Chunk, Operand};

impl Chunk {
    /// Returns a line for each instruction. `describe` gives the text for an operand that is an
    /// index into a table, as only the caller can see the tables.
    pub fn disassemble(&self, describe: impl Fn(Operand) -> String) -> String {
        let mut listing = String::new();
        for (pc, instruction) in self.instructions.iter().enumerate() {
            let mut line = format!("{pc:4}  {:20}", instruction.name());
            instruction.for_each_operand(|operand| {
                line.push(' ');
                line += &match operand {
                    Operand::Dst(register) => format!("r{}", register.0),
                    Operand::Src(register) => format!("r{}", register.0),
                    Operand::Base(register) => format!("r{}", register.0),
                    Operand::Slot(register) => format!("r{}", register.0),
                    Operand::Capture(capture) => format!("c{}", capture.0),
                    Operand::Target(target) => format!("-> {}", target.0),
                    Operand::Number(number) => number.to_string(),
                    Operand::Flag(flag) => flag.to_string(),
                    Operand::Constant(_)
                    | Operand::Global(_)
                    | Operand::Builtin(_)
                    | Operand::Lambda(_) => describe(operand),
                };
            });
            listing += line.trim_end();
            listing.push('\n');
        }
        listing
    }
}
