//! Cutting a value so that it fits a screen or a line.
//!
//! A text that is simply cut at its end shows one branch of a big structure and nothing of the others.
//! So this looks for the greatest depth at which the whole outline fits, and then spends the room that
//! is left on more elements of long sequences.

use unicode_width::UnicodeWidthStr;

use super::outline::{Limits, Outline};
use super::pretty::lay_out;
use crate::heap::{Context, GcValue};

/// How many elements of each sequence are shown before any room is spent on depth.
const FIRST_BREADTH: usize = 8;
/// Nobody can follow more levels than this, and each level takes another try.
const MAX_DEPTH: usize = 32;
/// The most characters that are shown, however large the screen.
const MAX_CHARS: usize = 20_000;

/// The text of a value, within the room that there was for it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fitted {
    /// The lines, with no line end after the last.
    pub text: String,
    /// Whether parts of the value were left out for lack of room.
    pub is_cut: bool,
}

/// Lays `value` out in at most `height` rows of `width` columns.
pub(crate) fn fit_screen<'gc>(
    cx: Context<'gc>,
    value: GcValue<'gc>,
    width: usize,
    height: usize,
) -> Fitted {
    let (width, height) = (width.max(1), height.max(1));
    let max_chars = width.saturating_mul(height).min(MAX_CHARS);
    let rows = |line: &str| line.width().div_ceil(width).max(1);
    let render = |limits: Limits| {
        let outline = Outline::of(Some(cx), value, limits, max_chars);
        let text = lay_out(&outline.sink.text, &outline.sink.marks, width);
        // Once it has to be cut anyway, a value goes no deeper than leaves half of each line for text.
        let is_cramped = |line: &str| {
            limits.depth <= MAX_DEPTH && line.len() - line.trim_start().len() > width / 2
        };
        let fits = text.lines().map(rows).sum::<usize>() <= height && !text.lines().any(is_cramped);
        Try {
            text,
            fits: fits && !outline.is_full,
            is_cut_by_depth: outline.is_cut_by_depth,
        }
    };
    fit(render, max_chars).unwrap_or_else(|text| {
        let mut used = 0;
        let kept = text.lines().take_while(|line| {
            used += rows(line);
            used < height
        });
        Fitted {
            text: kept.chain(["..."]).collect::<Vec<_>>().join("\n"),
            is_cut: true,
        }
    })
}

/// The text of `value` on one line of at most `max_chars` characters, and perhaps an ellipsis. If it
/// is given `cx`, it shows the entries of tables and the short forms of quotations.
pub(crate) fn fit_line<'gc>(
    cx: Option<Context<'gc>>,
    value: GcValue<'gc>,
    max_chars: usize,
) -> String {
    let render = |limits| {
        let Outline {
            sink,
            is_full,
            is_cut_by_depth,
        } = Outline::of(cx, value, limits, max_chars);
        Try {
            text: sink.text,
            fits: !is_full,
            is_cut_by_depth,
        }
    };
    fit(render, max_chars).map_or_else(|text| text + "...", |fitted| fitted.text)
}

/// The text of a value under some limits.
struct Try {
    text: String,
    fits: bool,
    is_cut_by_depth: bool,
}

/// Finds the fullest text that fits. If none does, the error has the start of the outermost object.
fn fit(render: impl Fn(Limits) -> Try, max_breadth: usize) -> Result<Fitted, String> {
    let whole = render(Limits::NONE);
    if whole.fits {
        return Ok(Fitted {
            text: whole.text,
            is_cut: false,
        });
    }
    let at_depth = |depth| {
        render(Limits {
            depth,
            breadth: FIRST_BREADTH,
        })
    };
    let (mut depth, mut best) = (1, at_depth(1));
    while best.fits && best.is_cut_by_depth && depth < MAX_DEPTH {
        let deeper = at_depth(depth + 1);
        if !deeper.fits {
            break;
        }
        (depth, best) = (depth + 1, deeper);
    }
    let (mut fitting, mut too_many) = match best.fits {
        true => (FIRST_BREADTH, max_breadth),
        false => (0, FIRST_BREADTH),
    };
    while fitting + 1 < too_many {
        let breadth = fitting.midpoint(too_many);
        match render(Limits { depth, breadth }) {
            wider if wider.fits => (fitting, best) = (breadth, wider),
            _ => too_many = breadth,
        }
    }
    match best.fits {
        true => Ok(Fitted {
            text: best.text,
            is_cut: true,
        }),
        false => Err(best.text),
    }
}
