//! The common procedures on lists, strings, vectors, tables and integers give the values, and make the
//! changes, that a simple model in Rust does. They fail where the model has no answer.

mod data;
mod procedures;

use eva::{Dialect, Runtime};

use crate::choices::Choices;
use crate::sandbox;
use crate::tiers::{self, NATIVE_PERIOD, Tier};
use data::Data;
pub use procedures::{MODELS, Model};

const MAX_CALLS: usize = 16;

pub fn check(model: &Model, input: &[u8]) {
    let native = tiers::wants_both(input, NATIVE_PERIOD).then_some(Tier::Native);
    for tier in [Tier::Interpreter].into_iter().chain(native) {
        let mut eva = tier
            .select(sandbox::builder().dialect(Dialect::Scheme))
            .build();
        sandbox::run(&mut eva, &data::observer()).unwrap();
        let mut choices = Choices::new(input);
        for _ in 0..MAX_CALLS {
            compare(&mut eva, model, &mut choices);
            if choices.is_empty() {
                break;
            }
        }
    }
}

fn compare(eva: &mut Runtime, &(name, kinds, apply): &Model, choices: &mut Choices) {
    let mut arguments = Data::arguments(kinds, choices);
    let (mut bindings, mut variables, mut operands) = (String::new(), String::new(), String::new());
    for (index, argument) in arguments.iter().enumerate() {
        let (variable, expression) = (format!(" a{index}"), argument.expression());
        bindings += &format!("({variable} {expression})");
        variables += &format!(" (observe{variable})");
        // The compiler has other instructions for a constant operand.
        operands += &match argument.is_atom() && choices.one_in(3) {
            true => format!(" {expression}"),
            false => variable,
        };
    }
    let call = match choices.one_in(4) {
        true => format!("(apply {name} (list{operands}))"),
        false => format!("({name}{operands})"),
    };
    let result = apply(&mut arguments);
    let call = match result {
        Some(Data::Unspecified) => format!("(begin {call} 'unspecified)"),
        Some(Data::Boolean(_)) if choices.one_in(2) => format!("(if {call} #t #f)"),
        _ => call,
    };
    let text = format!("(let* ({bindings} (result {call})) (list (observe result){variables}))");
    let found = sandbox::run(eva, &text).and_then(|value| eva.write(&value));
    match result {
        Some(result) => {
            arguments.insert(0, result);
            let expected = Data::List(arguments).to_string();
            assert_eq!(
                found.map_err(|error| error.to_string()),
                Ok(expected),
                "{text}"
            );
        }
        None => assert!(
            found.as_ref().is_err_and(|error| !sandbox::is_limit(error)),
            "{text}: {found:?}"
        ),
    }
}
