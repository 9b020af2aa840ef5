//! The sources that fill an input port: files, and the host's readers.

use std::fs::File;
use std::io::{self, ErrorKind, Read};

/// How long a read of a pipe or a device waits before it lets its caller check for an interrupt.
const PATIENCE_MILLISECONDS: u8 = 50;

/// Whether a read of a stream would wait.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Readiness {
    Ready,
    Waiting,
    /// The host has given no way to tell.
    Unknown,
}

impl From<bool> for Readiness {
    fn from(is_ready: bool) -> Self {
        if is_ready { Self::Ready } else { Self::Waiting }
    }
}

/// A source of bytes. A read that fails with `Interrupted` has lost nothing, and is to be repeated.
pub(super) trait Stream: Read {
    fn readiness(&mut self) -> Readiness;
}

pub(super) struct FileStream {
    file: File,
    /// Whether this is a pipe or a device, and not a file on disk.
    may_wait: bool,
}

impl FileStream {
    pub fn new(file: File) -> Self {
        let may_wait = file.metadata().is_ok_and(|metadata| !metadata.is_file());
        Self { file, may_wait }
    }

    /// Waits until a read would return at once, with bytes, the end or an error.
    #[cfg(unix)]
    fn is_ready_within(&self, milliseconds: u8) -> bool {
        use std::os::fd::AsFd;

        use nix::errno::Errno;
        use nix::poll::{PollFd, PollFlags, poll};

        let mut sources = [PollFd::new(self.file.as_fd(), PollFlags::POLLIN)];
        !self.may_wait || !matches!(poll(&mut sources, milliseconds), Ok(0) | Err(Errno::EINTR))
    }

    #[cfg(not(unix))]
    fn is_ready_within(&self, milliseconds: u8) -> bool {
        !self.may_wait || milliseconds > 0
    }
}

impl Read for FileStream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.is_ready_within(PATIENCE_MILLISECONDS) {
            true => self.file.read(buffer),
            false => Err(ErrorKind::Interrupted.into()),
        }
    }
}

impl Stream for FileStream {
    fn readiness(&mut self) -> Readiness {
        self.is_ready_within(0).into()
    }
}

pub(super) struct HostStream<F> {
    pub reader: Box<dyn Read>,
    pub readiness: F,
}

impl<F> Read for HostStream<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader.read(buffer)
    }
}

impl<F: FnMut() -> Readiness> Stream for HostStream<F> {
    fn readiness(&mut self) -> Readiness {
        (self.readiness)()
    }
}
