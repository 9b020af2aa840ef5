//! Running another program, and sleeping. Both wait in short spells, so that an interrupt ends them.
//!
//! Each of a program's three pipes has a thread, so none of them can fill up while another is served.

use std::borrow::Cow;
use std::io::{self, Read, Write};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{RecvTimeoutError, SyncSender, sync_channel};
use std::thread;
use std::time::{Duration, Instant};

use gc_arena::Gc;

use crate::builtins::declare::builtins;
use crate::builtins::ports::{decoded_string, file_fault, flush_standard_output};
use crate::builtins::system::require_access;
use crate::heap::{Bytevector, Context, GcValue, List, Outcome, Setting, Text, Throw};
use crate::number::Number;
use crate::threads::spawn_helper;

const SPELL: Duration = Duration::from_millis(10);
/// Waiting takes steps at this rate, so that a limit on steps also bounds the time of a script.
const STEPS_PER_MILLISECOND: usize = 1000;
/// A thread that serves a pipe only reads or writes.
const STACK_BYTES: usize = 128 << 10;
const PIECE_BYTES: usize = 64 << 10;

builtins! {
    /// Is `run-program`, which `prelude/eva/os.sld` describes.
    #[shown_as("run-program")]
    "%run-program"(cx, arguments: List, input: Option<GcValue>) {
        require_access(cx.settings().access.programs, Setting::AllowPrograms)?;
        let bad_arguments = || Throw::wrong_type(1, "a list of one or more strings", arguments.value);
        let word = |word: GcValue<'gc>| cx.encode_all(&*word.as_text().ok_or_else(bad_arguments)?);
        let words = arguments.iter().map(word).collect::<Outcome<Vec<_>>>()?;
        let (program, rest) = words.split_first().ok_or_else(bad_arguments)?;
        let input = input.map_or(Ok(Vec::new()), |input| input_bytes(cx, input))?;
        // The program may well read a file that the script has just written.
        cx.flush_files()?;
        // Once the program has run, this call must not be repeated after a collection.
        outcome_of(cx, Command::new(program).args(rest), input).map_err(Throw::without_retry)?
    }

    /// Is `sleep`, which `prelude/eva/os.sld` describes.
    #[shown_as("sleep")]
    "%sleep"(cx, seconds: GcValue) {
        let number = seconds.unpack::<Cow<Number>>();
        let length = number.and_then(|number| Some(number.as_real()?.to_f64())).filter(|&length| length >= 0.0);
        let length = length.ok_or_else(|| Throw::wrong_type(1, "a non-negative real number", seconds))?;
        let length = Duration::try_from_secs_f64(length).unwrap_or(Duration::MAX);
        flush_standard_output(cx)?;
        let (start, mut paid) = (Instant::now(), Duration::ZERO);
        while paid < length {
            let spell = SPELL.min(length - paid);
            pay_for(cx, spell)?;
            paid += spell;
            thread::sleep(paid.saturating_sub(start.elapsed()));
        }
    }
}

fn pay_for(cx: Context<'_>, wait: Duration) -> Outcome<'_, ()> {
    cx.work(wait.as_micros() as usize * STEPS_PER_MILLISECOND / 1000)?;
    Ok(cx.state.meter.check()?)
}

fn input_bytes<'gc>(cx: Context<'gc>, input: GcValue<'gc>) -> Outcome<'gc, Vec<u8>> {
    match (input.unpack::<Gc<Text>>(), input.unpack::<Gc<Bytevector>>()) {
        (Some(text), _) => Ok(cx.encode_all(&text)?.into_bytes()),
        (_, Some(bytes)) => cx.copy_of(&bytes.0.borrow()),
        _ => Err(Throw::wrong_type(2, "a string or a bytevector", input)),
    }
}

/// A program that is killed if it is given up before its end.
struct Running {
    child: Child,
    /// The process group that it leads, until it has been waited for.
    #[cfg(unix)]
    group: Option<nix::unistd::Pid>,
}

impl Running {
    /// At a terminal the program stays in Eva's process group, so that it can ask for a password, and Ctrl-C
    /// reaches all that it starts. Elsewhere it leads a group of its own, which is killed with it.
    fn start(command: &mut Command) -> io::Result<Self> {
        #[cfg(unix)]
        let leads_group = std::fs::File::open("/dev/tty").is_err();
        #[cfg(unix)]
        if leads_group {
            std::os::unix::process::CommandExt::process_group(command, 0);
        }
        let child = command.spawn()?;
        Ok(Self {
            #[cfg(unix)]
            group: leads_group.then(|| nix::unistd::Pid::from_raw(child.id() as i32)),
            child,
        })
    }

    fn try_wait(&mut self) -> io::Result<Option<ExitStatus>> {
        let status = self.child.try_wait()?;
        #[cfg(unix)]
        self.group.take_if(|_| status.is_some());
        Ok(status)
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        #[cfg(unix)]
        if let Some(group) = self.group {
            _ = nix::sys::signal::killpg(group, nix::sys::signal::SIGKILL);
        }
        // Both do nothing to a program that has been waited for.
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

/// A piece of the output, or if the index is 1, of the error output.
type Piece = (usize, Vec<u8>);

fn outcome_of<'gc>(cx: Context<'gc>, command: &mut Command, input: Vec<u8>) -> Outcome<'gc> {
    let name = cx.string(&command.get_program().to_string_lossy());
    let failed = |error: io::Error| file_fault(&error, name);
    let command = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut running = Running::start(command).map_err(failed)?;
    let child = &mut running.child;

    let (sender, pieces) = sync_channel(4);
    if let Some(mut pipe) = child.stdin.take().filter(|_| !input.is_empty()) {
        // A program need not read all of its input.
        spawn_helper("eva-pipe", STACK_BYTES, move || _ = pipe.write_all(&input))
            .map_err(failed)?;
    }
    forward(child.stdout.take(), 0, sender.clone()).map_err(failed)?;
    forward(child.stderr.take(), 1, sender).map_err(failed)?;
    let mut outputs = [Vec::new(), Vec::new()];
    loop {
        match pieces.recv_timeout(SPELL) {
            Ok((index, piece)) => {
                cx.scan(piece.len())?;
                cx.check_room(2 * (outputs[0].len() + outputs[1].len()))?;
                (outputs[index].try_reserve(piece.len())).map_err(|error| failed(error.into()))?;
                outputs[index].extend(piece);
                pay_for(cx, Duration::ZERO)?;
            }
            Err(RecvTimeoutError::Timeout) => pay_for(cx, SPELL)?,
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    // A program usually ends a moment after its pipes close.
    let mut spell = SPELL / 128;
    let status = loop {
        pay_for(cx, spell)?;
        if let Some(status) = running.try_wait().map_err(failed)? {
            break status;
        }
        thread::sleep(spell);
        spell = SPELL.min(2 * spell);
    };
    let [output, errors] = outputs.map(|bytes| decoded_string(cx, &bytes));
    Ok(cx.values(&[status_number(status).into(), output?, errors?]))
}

/// Starts a thread that sends on what comes from `pipe`, until either of them is closed.
fn forward(
    pipe: Option<impl Read + Send + 'static>,
    index: usize,
    sender: SyncSender<Piece>,
) -> io::Result<()> {
    let mut pipe = pipe.ok_or(io::ErrorKind::BrokenPipe)?;
    let copy = move || {
        let mut buffer = vec![0; PIECE_BYTES];
        loop {
            match pipe.read(&mut buffer) {
                Ok(len @ 1..) if sender.send((index, buffer[..len].to_vec())).is_ok() => {}
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                _ => return,
            }
        }
    };
    spawn_helper("eva-pipe", STACK_BYTES, copy).map(drop)
}

/// The exit code, or minus the number of the signal that ended the program.
fn status_number(status: ExitStatus) -> i32 {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        return -signal;
    }
    status.code().unwrap_or(-1)
}
