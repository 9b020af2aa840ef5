//! Ports in general, and those over strings and bytevectors (R7RS 6.13.1).

use std::cell::RefCell;
use std::io::{self, ErrorKind};

use gc_arena::Gc;

use super::declare::builtins;
use crate::heap::{
    Bytevector, Context, GcValue, Outcome, Parameter, PortObject, Problem, Stop, Text, Throw,
};
use crate::port::{Content, Port};

pub(super) type PortHandle<'gc> = Gc<'gc, PortObject>;

pub(super) const COPIED_BYTES_PER_STEP: usize = 64;

builtins! {
    /// Returns `#t` if `obj` is a port.
    "port?"(_, obj: GcValue) { is_port(obj, |_| true) }

    /// Returns `#t` if `obj` is an input port.
    "input-port?"(_, obj: GcValue) { is_port(obj, Port::is_input) }

    /// Returns `#t` if `obj` is an output port.
    "output-port?"(_, obj: GcValue) { is_port(obj, Port::is_output) }

    /// Returns `#t` if `obj` is a port that carries characters.
    "textual-port?"(_, obj: GcValue) { is_port(obj, |port| port.carries(Content::Text)) }

    /// Returns `#t` if `obj` is a port that carries bytes.
    "binary-port?"(_, obj: GcValue) { is_port(obj, |port| port.carries(Content::Bytes)) }

    /// Returns `#t` if `port` is an input port that is still open.
    "input-port-open?"(_, port: PortHandle) { port.0.borrow_mut().input().is_some() }

    /// Returns `#t` if `port` is an output port that is still open.
    "output-port-open?"(_, port: PortHandle) { port.0.borrow_mut().output().is_some() }

    /// Closes `port`, unless it is closed already.
    "close-port"(cx, port: PortHandle) { close(cx, port)? }

    /// Closes the input port `port`, unless it is closed already.
    "close-input-port"(cx, port: GcValue) {
        close(cx, port_that(port, 1, "an input port", Port::is_input)?)?
    }

    /// Closes the output port `port`, unless it is closed already.
    "close-output-port"(cx, port: GcValue) {
        close(cx, port_that(port, 1, "an output port", Port::is_output)?)?
    }

    /// Returns a port that delivers the characters of `string`.
    "open-input-string"(cx, string: Gc<Text>) {
        new_port(cx, Port::memory_input(cx.encode_all(&string)?.into_bytes(), Content::Text))
    }

    /// Returns a port that gathers characters for `get-output-string`.
    "open-output-string"(cx) { new_port(cx, Port::memory_output(Content::Text)) }

    /// Returns a string of the characters written so far to `port`.
    "get-output-string"(cx, port: GcValue) {
        let port = memory_output(port, Content::Text)?.as_ref().0.borrow();
        cx.decode_parts(port.accumulated().into_iter().flatten())?
    }

    /// Returns a port that delivers the bytes of `bytevector`.
    "open-input-bytevector"(cx, bytevector: Gc<Bytevector>) {
        new_port(cx, Port::memory_input(cx.copy_of(&bytevector.0.borrow())?, Content::Bytes))
    }

    /// Returns a port that gathers bytes for `get-output-bytevector`.
    "open-output-bytevector"(cx) { new_port(cx, Port::memory_output(Content::Bytes)) }

    /// Returns a bytevector of the bytes written so far to `port`.
    "get-output-bytevector"(cx, port: GcValue) {
        let port = memory_output(port, Content::Bytes)?.as_ref().0.borrow();
        cx.bytevector(cx.concatenate(port.accumulated().into_iter().flatten())?)
    }
}

pub(super) fn new_port(cx: Context<'_>, port: Port) -> PortHandle<'_> {
    cx.alloc(PortObject(RefCell::new(port)))
}

fn is_port(value: GcValue<'_>, test: impl Fn(&Port) -> bool) -> bool {
    value
        .unpack::<PortHandle>()
        .is_some_and(|port| test(&port.0.borrow()))
}

/// Fails if `parameter` is one of the current ports and `value` is not a port of its direction.
pub(super) fn check_current_port<'gc>(
    cx: Context<'gc>,
    parameter: Gc<'gc, Parameter<'gc>>,
    value: GcValue<'gc>,
) -> Outcome<'gc, ()> {
    let is = |current| Gc::ptr_eq(parameter, current);
    let refusal = if is(cx.state.current_input_port) && !is_port(value, Port::is_input) {
        "current-input-port must be an input port, but got"
    } else if is(cx.state.current_output_port) && !is_port(value, Port::is_output) {
        "current-output-port must be an output port, but got"
    } else if is(cx.state.current_error_port) && !is_port(value, Port::is_output) {
        "current-error-port must be an output port, but got"
    } else {
        return Ok(());
    };
    Err(Throw::other(refusal, &[value]))
}

/// Returns `value` as a port that passes `test`, or fails blaming the argument at `position`.
#[inline(always)]
pub(super) fn port_that<'gc>(
    value: GcValue<'gc>,
    position: usize,
    expected: &'static str,
    test: impl Fn(&Port) -> bool,
) -> Outcome<'gc, PortHandle<'gc>> {
    let port = value
        .unpack::<PortHandle>()
        .filter(|port| test(&port.0.borrow()));
    port.ok_or_else(|| Throw::wrong_type(position, expected, value))
}

fn memory_output(value: GcValue<'_>, content: Content) -> Outcome<'_, PortHandle<'_>> {
    let expected = match content {
        Content::Text => "a port from open-output-string",
        Content::Bytes => "a port from open-output-bytevector",
    };
    let gathers = |port: &Port| port.carries(content) && port.accumulated().is_some();
    port_that(value, 1, expected, gathers)
}

pub(super) fn decoded_string<'gc>(cx: Context<'gc>, bytes: &[u8]) -> Outcome<'gc> {
    Ok(cx.alloc(Text::new(cx.decode(bytes)?)).into())
}

pub(super) fn copied_bytevector<'gc>(cx: Context<'gc>, bytes: &[u8]) -> Outcome<'gc> {
    Ok(cx.bytevector(cx.copy_of(bytes)?))
}

fn close<'gc>(cx: Context<'gc>, port: PortHandle<'gc>) -> Outcome<'gc, ()> {
    port.0
        .borrow_mut()
        .close()
        .map_err(|error| stream_fault(cx, port, &error))
}

/// Flushes standard output, so that it appears before an error message or a wait for input.
pub(crate) fn flush_standard_output(cx: Context<'_>) -> Outcome<'_, ()> {
    let Some(port) = cx.state.current_output_port.initial.unpack::<PortHandle>() else {
        return Ok(());
    };
    port.0
        .borrow_mut()
        .flush()
        .map_err(|error| stream_fault(cx, port, &error))
}

#[cold]
pub(super) fn closed_fault(port: PortHandle<'_>) -> Throw<'_> {
    Throw::other("the port is closed:", &[port.into()])
}

#[cold]
pub(crate) fn stream_fault<'gc>(
    cx: Context<'gc>,
    port: PortHandle<'gc>,
    error: &io::Error,
) -> Throw<'gc> {
    let standard = [cx.state.current_output_port, cx.state.current_error_port];
    if error.kind() == ErrorKind::BrokenPipe && standard.iter().any(|it| it.initial == port.into())
    {
        return Stop::OutputClosed.into();
    }
    file_fault(error, port.into())
}

/// Makes a file error from the operating system's message, without its error number.
#[cold]
pub(super) fn file_fault<'gc>(error: &io::Error, culprit: GcValue<'gc>) -> Throw<'gc> {
    let text = error.to_string();
    let mut words = text
        .split(" (os error")
        .next()
        .unwrap_or_default()
        .to_owned();
    if let Some(initial) = words.get_mut(..1) {
        initial.make_ascii_lowercase();
    }
    Throw::new(Problem::File(words + ":"), &[culprit])
}
