//! The pretty printer. The value is first printed on one line, with marks at its brackets and
//! spaces. Each marked space then either stays or becomes a line break.

use unicode_width::UnicodeWidthStr;

use super::Style;
use super::labels::Labels;
use super::sink::{Bounded, Mark};
use super::walk::{Task, Walk};
use crate::heap::GcValue;

/// The most characters of a value that `pretty` shows.
const MAX_CHARS: usize = 10_000;
/// The operands of an operator wider than this go under it, not beside it.
const MAX_OPERATOR_WIDTH: usize = 16;

/// Which spaces become line ends, in a list that does not fit.
#[derive(Clone, Copy)]
enum Breaks {
    /// Break only before an element that would not fit on the line.
    AsNeeded,
    /// Keep this many spaces at the start, and break at all the others.
    After(usize),
}

/// A list, a vector or a record whose closing bracket is yet to come.
struct Group {
    breaks: Breaks,
    indent: usize,
}

/// Measurements of the group or element that starts at a mark.
#[derive(Clone, Copy, Default)]
struct Extent {
    /// The width up to the next space that is outside the group or element that starts here.
    width: usize,
    /// Whether the group contains other groups.
    has_groups: bool,
}

pub(crate) fn pretty(value: GcValue<'_>, width: usize, fold_case: bool) -> String {
    pretty_up_to(value, width, fold_case, MAX_CHARS)
}

/// Lays out `value`, and cuts it after `max_chars` characters that are not indentation.
pub(crate) fn pretty_up_to(
    value: GcValue<'_>,
    width: usize,
    fold_case: bool,
    max_chars: usize,
) -> String {
    let labels = Labels::find_nearby(value, Style::Write.labelled(), 4 * max_chars);
    let mut sink = Bounded::new(max_chars);
    let walked = Walk::new(&mut sink, Style::Write, labels, fold_case).run(Task::Datum(value));
    let text = lay_out(&sink.text, &sink.marks, width);
    match walked {
        Ok(()) => text,
        Err(_) => format!("{text}...\n; cut after {max_chars} characters; write shows all of it"),
    }
}

pub(super) fn lay_out(flat: &str, marks: &[(usize, Mark)], width: usize) -> String {
    let start_of = |index: usize| marks.get(index).map_or(flat.len(), |&(offset, _)| offset);
    // The text between each mark and the next.
    let pieces: Vec<_> = (0..marks.len())
        .map(|index| &flat[start_of(index)..start_of(index + 1)])
        .collect();
    let extents = measure(marks, &pieces);
    let mut text = flat[..start_of(0)].to_owned();
    let (mut column, mut groups) = (text.width(), Vec::<Group>::new());
    for (index, &(_, mark)) in marks.iter().enumerate() {
        let (mut piece, extent) = (pieces[index], extents[index]);
        let fits = column + extent.width <= width;
        match (mark, groups.last_mut()) {
            (Mark::Open, _) => {
                let is_list = !text.ends_with("#(") && text.ends_with('(');
                let has_operands = matches!(marks.get(index + 1), Some((_, Mark::Space)));
                let mut group = match () {
                    _ if fits || !extent.has_groups => Group::new(Breaks::AsNeeded, column),
                    _ if is_list && has_operands => {
                        Group::of_form(piece, pieces[index + 1], column)
                    }
                    _ => Group::new(Breaks::After(0), column),
                };
                if text.ends_with("#<") {
                    group.breaks = if fits {
                        Breaks::AsNeeded
                    } else {
                        Breaks::After(0)
                    };
                }
                // Cap the indent, so that deeply nested data still has room on the line.
                group.indent = group.indent.min(width - width / 4);
                groups.push(group);
            }
            (Mark::Close, _) => drop(groups.pop()),
            (Mark::Space, Some(group)) => match &mut group.breaks {
                Breaks::AsNeeded if fits => {}
                Breaks::After(kept @ 1..) => *kept -= 1,
                _ => {
                    text.push('\n');
                    text.extend(std::iter::repeat_n(' ', group.indent));
                    (column, piece) = (group.indent, piece.strip_prefix(' ').unwrap_or(piece));
                }
            },
            (Mark::Space, None) => {}
        }
        text += piece;
        column += piece.width();
    }
    text
}

/// Computes the extent of each mark. It works backwards, because an extent depends on the text that
/// follows.
fn measure(marks: &[(usize, Mark)], pieces: &[&str]) -> Vec<Extent> {
    let mut extents = vec![Extent::default(); marks.len()];
    // Positions are counted from the end of the text. Groups may be unclosed if the text was cut.
    let (mut here, mut next_space, mut has_groups) = (0, 0, false);
    let mut outer = Vec::new();
    for (index, &(_, mark)) in marks.iter().enumerate().rev() {
        here += pieces[index].width();
        match mark {
            Mark::Close => {
                outer.push(next_space);
                has_groups = false;
            }
            Mark::Space => extents[index].width = here - std::mem::replace(&mut next_space, here),
            Mark::Open => {
                next_space = outer.pop().unwrap_or(0);
                extents[index] = Extent {
                    width: here - next_space,
                    has_groups: std::mem::replace(&mut has_groups, true),
                };
            }
        }
    }
    extents
}

impl Group {
    fn new(breaks: Breaks, indent: usize) -> Self {
        Self { breaks, indent }
    }

    /// Chooses the layout, as Scheme code, of a list that starts at `column` with the atom `head`,
    /// followed by the text `next`.
    fn of_form(head: &str, next: &str, column: usize) -> Self {
        let body_after = |kept| Self::new(Breaks::After(kept), column + 1);
        let is_operator =
            !head.starts_with(|first: char| first.is_ascii_digit() || "\"#".contains(first));
        match head {
            "begin" | "case-lambda" => body_after(0),
            "let" if next != " (" && next != " ()" => body_after(2),
            "do" | "defmacro" if next != " (" || head == "do" => body_after(2),
            "case" | "defmacro" | "fluid-let" | "guard" | "lambda" | "named-lambda" | "λ"
            | "parameterize" | "syntax-rules" | "unless" | "when" | "let" | "let*" | "letrec"
            | "letrec*" | "let-values" | "let*-values" | "let-syntax" | "letrec-syntax" => {
                body_after(1)
            }
            _ if head.starts_with("define") => body_after(1),
            _ if is_operator && head.width() <= MAX_OPERATOR_WIDTH => {
                Self::new(Breaks::After(1), column + head.width() + 1)
            }
            _ => Self::new(Breaks::After(0), column),
        }
    }
}
