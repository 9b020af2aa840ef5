//! The reader, with the printer to show what it made.

use std::cell::Cell;

use super::*;
use crate::heap::Source;
use crate::heap::testing::with_context;
use crate::printer::{self, Style};

fn datum<'gc>(cx: Context<'gc>, text: &str) -> GcValue<'gc> {
    read_text(cx, text).ok().flatten().expect(text).0
}

fn written<'gc>(cx: Context<'gc>, value: GcValue<'gc>) -> String {
    printer::to_string(cx, value, Style::Write).ok().unwrap()
}

fn cursor_on<'gc>(cx: Context<'gc>, text: &str) -> Gc<'gc, Cursor<'gc>> {
    let source = cx.alloc(Source {
        name: String::new(),
        path: None,
        first_line: 1,
        text: text.into(),
    });
    cx.alloc(Cursor {
        form_start: 0.into(),
        counted: Default::default(),
        changes: Default::default(),
        excerpt: Default::default(),
        source,
        offset: Cell::new(0),
        fold_case: Cell::new(false),
        prints_values: Cell::new(false),
    })
}

/// Each datum or fault of `text`, after its offset.
fn transcript(cx: Context<'_>, text: &str) -> Vec<String> {
    let cursor = cursor_on(cx, text);
    let next = || match read_source(cx, cursor) {
        Ok(found) => found.map(|(value, place)| format!("{} {}", place.offset, written(cx, value))),
        Err(mut throw) => throw
            .fault_mut()
            .map(|fault| format!("{} {}", fault.place.unwrap().offset, fault.problem)),
    };
    std::iter::from_fn(next).collect()
}

#[test]
fn reading_goes_on_after_a_faulty_datum() {
    with_context(usize::MAX, |cx| {
        assert_eq!(
            transcript(
                cx,
                "#!/bin/eva\n(let ([a 1)] a) 'b (#\\bad (c)) ) #!fold-case D (e (f"
            ),
            [
                "21 mismatched brackets: expected ], but got )",
                "27 (quote b)",
                "31 unknown character name #\\bad",
                "42 unexpected ) with nothing to close",
                "56 d",
                "58 this list is never closed",
            ]
        );
    });
}

#[test]
fn pairs_know_their_places() {
    with_context(usize::MAX, |cx| {
        let cursor = cursor_on(cx, " (a  'b)");
        let (list, _) = read_source(cx, cursor).ok().flatten().unwrap();
        let offsets = list
            .pairs()
            .map(|pair| [pair.place(), pair.car_place()].map(|place| place.unwrap().offset));
        assert_eq!(offsets.collect::<Vec<_>>(), [[1, 2], [5, 5]]);
    });
}

#[test]
fn text_is_unfinished_until_its_brackets_close() {
    for text in [
        "(a", "1 \"a", "#| a", "'", "#;", "|a", "(a . ", "#0=", "#u8(1", "\"a\\", ") (", "([a)",
        "(. a", "(#\\bad",
    ] {
        assert!(is_unfinished(text), "{text}");
    }
    for text in [
        "", "a", "(a) ; (", "#\\(", ")", "(a]", "(. a)", "(#\\bad)", "#;a",
    ] {
        assert!(!is_unfinished(text), "{text}");
    }
}

#[test]
fn deep_data_needs_no_native_stack() {
    with_context(usize::MAX, |cx| {
        let text = "(#(".repeat(100_000) + &"))".repeat(100_000);
        assert_eq!(written(cx, datum(cx, &text)), text);
    });
}

#[test]
fn a_huge_text_is_refused_or_abbreviated() {
    with_context(1 << 20, |cx| {
        let doubled = (0..100).fold(GcValue::NULL, |half, _| cx.cons(half, half));
        assert!(printer::to_string(cx, doubled, Style::Write).is_err());
        assert_eq!(printer::abbreviated(doubled, Style::Write, 3), "(((...");
        let ring = "#0=(1 . #0#)";
        assert_eq!(
            printer::abbreviated(datum(cx, ring), Style::Write, ring.len()),
            ring
        );
        assert!(read_text(cx, "#e1e99999999999").is_err());
    });
}

#[test]
fn sources_decode_however_they_were_saved() {
    for bytes in [
        &b"\xC3\xA9\n"[..],
        b"\xEF\xBB\xBF\xC3\xA9\r\n",
        b"\xFF\xFE\xE9\0\r\0",
        b"\xFE\xFF\0\xE9\0\n",
    ] {
        assert_eq!(decode_source(bytes).unwrap(), "é\n");
    }
    for bytes in [
        &b"\n\x7FELF\0"[..],
        b"\n(\0a\0)\0",
        b"\xFF\xFE\r\0\n\0\0\xD8a\0",
        b"\xFE\xFF\0\n\0",
        b"; \xE9\r\n\"; \xE9\"",
        b"\"a\r\xE9\"",
        b"#;\xE9\n#\\\xE9",
        b"#|\xE9|#\n(#;) |\xE9|",
    ] {
        let result = decode_source(bytes);
        assert!(matches!(result, Err(DecodeError::NotText(2))), "{result:?}");
    }
    assert!(matches!(
        read_source_file(".".as_ref()),
        Err(DecodeError::Folder)
    ));
    assert!(matches!(
        read_source_file("no such file".as_ref()),
        Err(DecodeError::Missing)
    ));
}
