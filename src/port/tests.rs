use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use super::*;

/// Gives one piece for each read, as a terminal does.
struct Typed(VecDeque<&'static [u8]>);

impl Read for Typed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.pop_front().expect("read too far ahead").read(buffer)
    }
}

#[derive(Clone, Default)]
struct Screen(Rc<RefCell<Vec<u8>>>);

impl Write for Screen {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn input_goes_on_after_an_end() {
    let pieces: [&[u8]; 5] = [b"a\xCE", b"\xBB\nb\xFF", b"", b"c\n", b""];
    let mut port = Port::host_input(Box::new(Typed(pieces.into())));
    for expected in [
        Some("aλ\n".as_bytes()),
        Some(b"b\xFF"),
        None,
        Some(b"c\n"),
        None,
    ] {
        assert_eq!(port.read_line().unwrap().as_deref(), expected);
    }
    assert_eq!(port.lines_read(), 2);
}

/// Reads a line of a stream that gives one byte at a time.
fn first_line(bytes: &'static [u8]) -> io::Result<Option<Vec<u8>>> {
    let pieces = bytes.chunks(1).chain([&[][..]; 4]).collect();
    let mut port = Port::host_input(Box::new(Typed(pieces)));
    loop {
        match port.read_line() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            line => return line,
        }
    }
}

#[test]
fn a_byte_order_mark_counts_however_it_is_split() {
    for (bytes, expected) in [
        (&b"\xEF\xBB\xBFa\n"[..], "a\n".as_bytes()),
        (b"\xEF\xBB\xBF\xEF\xBB\xBF\n", "\u{FEFF}\n".as_bytes()),
        (b"\xEF\xBB\x80\n", "\u{FEC0}\n".as_bytes()),
        (b"\xEF\xBB", b"\xEF\xBB"),
        (b"\xFF\xFE\x3D\xD8\x00\xDE\n\0", "😀\n".as_bytes()),
        (b"\xFE\xFF\0a", b"a"),
        (b"\xFF\xFE\x3D\xD8\n\0", "\u{FFFD}\n".as_bytes()),
        (b"\n", b"\n"),
    ] {
        assert_eq!(first_line(bytes).unwrap().unwrap(), expected);
    }
    assert_eq!(first_line(b"\xEF\xBB\xBF").unwrap(), None);
}

#[test]
fn output_is_passed_on_when_due_and_when_dropped() {
    for (flushing, expected) in [
        (Flushing::WhenFull, ""),
        (Flushing::EachLine, "a\n"),
        (Flushing::Always, "a\nb"),
    ] {
        let screen = Screen::default();
        let mut port = Port::host_output(Box::new(screen.clone()), flushing);
        port.write_str("a\n").unwrap();
        port.write_str("b").unwrap();
        assert_eq!(*screen.0.borrow(), expected.as_bytes());
        drop(port);
        assert_eq!(*screen.0.borrow(), b"a\nb");
    }
}

#[test]
fn a_large_memory_port_never_moves_what_it_holds_and_predicts_its_growth() {
    let (mut output, mut model) = (Output::to_memory(), Vec::new());
    let start = |output: &Output| output.accumulated().unwrap().next().unwrap().as_ptr();
    let mut settled = None;
    for turn in 0..3000_usize {
        let bytes = vec![turn as u8; if turn % 700 == 699 { 900_000 } else { turn }];
        let expected = output.owned_bytes() + output.growth(bytes.len());
        output.write(&bytes).unwrap();
        assert_eq!(output.owned_bytes(), expected);
        model.extend(bytes);
        if model.len() > 2 << 20 {
            assert_eq!(*settled.get_or_insert(start(&output)), start(&output));
        }
    }
    assert!(output.owned_bytes() < 3 * model.len() / 2);
    output.truncate(3 << 20);
    output.write(b"end").unwrap();
    model.splice(3 << 20.., *b"end");
    assert_eq!(output.len(), model.len());
    assert!(output.take_accumulated().unwrap() == model);
    assert_eq!((output.len(), output.owned_bytes()), (0, 0));
}
