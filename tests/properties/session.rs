//! A program does the same if it moves to a new runtime between its forms, by way of a saved session.
//! A file that has been damaged is refused, and changes nothing.

use eva::tooling::read_session;
use eva::{Builder, Dialect, ErrorKind, KeepScopes, Runtime};

use crate::choices::Choices;
use crate::differential::{Program, Subject};
use crate::saving::{restore, save};
use crate::showing::show;

const MAX_HEAP: usize = 32 << 20;
const MAX_STEPS: u64 = 2_000_000;
/// This many bytes of an input choose the modes, the moves and the damage. The rest are the program's.
const OWN_BYTES: usize = 24;

pub fn builder() -> Builder {
    let builder = Runtime::builder().capture_output();
    builder.max_heap(MAX_HEAP).max_steps(MAX_STEPS)
}

pub fn check(data: &[u8]) {
    let (own, rest) = data.split_at(data.len().min(OWN_BYTES));
    let mut choices = Choices::new(own);
    let subject = choices.pick(&[Subject::Language, Subject::Language, Subject::Macros]);
    let dialect = choices.pick(&[Dialect::Scheme, Dialect::Scheme, Dialect::Eva]);
    let scopes = choices.pick(&[KeepScopes::Needed, KeepScopes::Needed, KeepScopes::Always]);
    let (is_lazy, program) = (choices.one_in(8), Program::new(subject, rest));
    show(|| {
        format!(
            "; {dialect:?}, {scopes:?}, lazy: {is_lazy}\n{}",
            program.forms.join("\n")
        )
    });
    let start = || {
        builder()
            .dialect(dialect)
            .keep_scopes(scopes)
            .lazy(is_lazy)
            .build()
    };
    let damage = [(); 3].map(|()| choices.below(1 << 24));
    let (mut eva, _) = compare(start, &program.forms, || !choices.one_in(4));
    check_damage(&mut eva, damage);
}

/// Runs `forms` in a runtime that stays, and in one that moves whenever it `may_move` and all of it can
/// be saved. Returns the second, and how often it has moved.
pub fn compare(
    start: impl Fn() -> Runtime,
    forms: &[String],
    mut may_move: impl FnMut() -> bool,
) -> (Runtime, usize) {
    let (mut staying, mut moving, mut moves) = (start(), start(), 0);
    for form in forms {
        let outcomes = [&mut staying, &mut moving].map(|eva| outcome(eva, form));
        // A restore changes how much has yet to be compiled, and so where a limit falls.
        let [Some(expected), Some(found)] = outcomes else {
            break;
        };
        assert_eq!(found, expected, "{form}");
        if may_move()
            && let (bytes, omissions) = save(&mut moving)
            && omissions.is_empty()
        {
            moving = builder().build();
            restore(&mut moving, bytes);
            moves += 1;
        }
    }
    (moving, moves)
}

/// The output of `form` and its value or its error, unless it meets a limit.
fn outcome(eva: &mut Runtime, form: &str) -> Option<String> {
    let result = match eva.run(form).and_then(|value| eva.write(&value)) {
        Ok(text) => text,
        Err(error) => match error.kind() {
            ErrorKind::StepLimit | ErrorKind::HeapLimit | ErrorKind::DepthLimit => return None,
            _ => format!(
                "{} at {:?}",
                error.message(),
                error.location().map(ToString::to_string)
            ),
        },
    };
    Some(eva.take_output() + &result)
}

fn check_damage(eva: &mut Runtime, [kind, position, byte]: [usize; 3]) {
    let (mut bytes, _) = save(eva);
    // Only white space may follow the last bracket, and a carriage return may be anywhere.
    let (position, byte) = (position % (bytes.len() - 1), (byte as u8).max(b'\r' + 1));
    // The version and the checksum are numbers, which mean the same after a sign or a zero.
    match kind % 4 {
        0 => bytes.truncate(position),
        1 => _ = bytes.remove(position),
        2 if byte != b' ' && byte != b'0' && byte != b'+' => bytes.insert(position, byte),
        _ => bytes[position] ^= byte,
    }
    let mut other = builder().build();
    other.run("(define (car x) 'mine)").unwrap();
    let before = save(&mut other);
    let error = read_session(&mut other, "session", bytes).unwrap_err();
    assert!(
        error.message().starts_with("cannot restore session: it"),
        "{error}"
    );
    assert!(save(&mut other) == before);
}
