//! Turns data into text.
//!
//! `labels` finds the objects that need datum labels, `walk` visits a value's parts, and a `sink`
//! receives the text and enforces the limits. The printer never changes a value or calls Scheme
//! code. It keeps its own stack, so deeply nested data cannot overflow the native one.
//!
//! Text that is only for a person to read is an `outline`, which `fitting` cuts to the room there is.

mod atom;
mod dot;
mod fitting;
mod labels;
mod outline;
mod pretty;
mod sink;
mod walk;

pub(crate) use dot::{Extent, write_dot};
pub use fitting::Fitted;
pub(crate) use fitting::{fit_line, fit_screen};
use labels::{Labels, Sharing};
pub(crate) use pretty::{pretty, pretty_up_to};
pub(crate) use sink::Emit;
use sink::{Bounded, Metered};
use walk::{Task, Walk};

use crate::heap::{Context, GcValue, Outcome};

/// Which of Scheme's printing procedures to behave as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    Display,
    Write,
    WriteShared,
    WriteSimple,
}

impl Style {
    fn labelled(self) -> Sharing {
        match self {
            Self::Display | Self::Write => Sharing::Cycles,
            Self::WriteShared => Sharing::All,
            Self::WriteSimple => Sharing::None,
        }
    }
}

/// Passes the text of `value` to `emit`, a piece at a time. After the first piece the printer never
/// asks for a collection and a retry, which would repeat output; only `emit` may.
pub(crate) fn print<'gc>(
    cx: Context<'gc>,
    value: GcValue<'gc>,
    style: Style,
    emit: Emit<'_, 'gc>,
) -> Outcome<'gc, ()> {
    stream(cx, value, Task::Datum, style, emit)
}

/// Like `print` in the style of `display`, but lists give only their elements, run together. A list
/// that contains itself keeps its brackets and its label.
pub(crate) fn print_flattened<'gc>(
    cx: Context<'gc>,
    value: GcValue<'gc>,
    emit: Emit<'_, 'gc>,
) -> Outcome<'gc, ()> {
    stream(cx, value, Task::Flattened, Style::Display, emit)
}

fn stream<'gc>(
    cx: Context<'gc>,
    value: GcValue<'gc>,
    task: fn(GcValue<'gc>) -> Task<'gc>,
    style: Style,
    emit: Emit<'_, 'gc>,
) -> Outcome<'gc, ()> {
    let labels = Labels::find(cx, value, style.labelled())?;
    let mut sink = Metered::new(cx, emit);
    Walk::new(&mut sink, style, labels, cx.settings().fold_case).run(task(value))?;
    sink.flush()
}

pub(crate) fn to_string<'gc>(
    cx: Context<'gc>,
    value: GcValue<'gc>,
    style: Style,
) -> Outcome<'gc, String> {
    let mut text = String::new();
    print(cx, value, style, &mut appending_to(cx, &mut text))?;
    Ok(text)
}

/// Makes the `Emit` that adds to `text`, within the heap limit.
pub(crate) fn appending_to<'gc>(
    cx: Context<'gc>,
    text: &mut String,
) -> impl FnMut(&str) -> Outcome<'gc, ()> {
    move |piece| {
        if text.capacity() - text.len() < piece.len() {
            cx.reserve(2 * text.len() + piece.len())?;
        }
        text.push_str(piece);
        Ok(())
    }
}

/// The first `max_chars` characters of the text of `value`, and then `...` if there are more. The
/// cost depends only on `max_chars`.
pub(crate) fn abbreviated(value: GcValue<'_>, style: Style, max_chars: usize) -> String {
    let labels = Labels::find_nearby(value, style.labelled(), max_chars.saturating_mul(4));
    let mut sink = Bounded::new(max_chars);
    let is_cut = Walk::new(&mut sink, style, labels, false)
        .run(Task::Datum(value))
        .is_err();
    sink.text + if is_cut { "..." } else { "" }
}
