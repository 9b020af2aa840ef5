//! Opening, finding and deleting files (R7RS 6.13.1 and 6.14).

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use gc_arena::Gc;

use super::declare::builtins;
use super::ports::{PortHandle, file_fault, new_port, stream_fault};
use super::system::require_access;
use crate::heap::{Context, Outcome, Setting, Symbol, Text};
use crate::port::{Content, Port, lacks_descriptors, native_path};

builtins! {
    /// Returns a port that delivers the characters of the file at `path`.
    "open-input-file"(cx, path: Gc<Text>) { open_input(cx, path, Content::Text)? }

    /// Returns a port that delivers the bytes of the file at `path`.
    "open-binary-input-file"(cx, path: Gc<Text>) { open_input(cx, path, Content::Bytes)? }

    /// Returns a port that writes characters to the file at `path`, which is created or emptied.
    "open-output-file"(cx, path: Gc<Text>) { open_output(cx, path, Content::Text, File::create)? }

    /// Returns a port that writes bytes to the file at `path`, which is created or emptied.
    "open-binary-output-file"(cx, path: Gc<Text>) { open_output(cx, path, Content::Bytes, File::create)? }

    /// Is `open-input-file`, failing in the name of `who`.
    "%open-input-file"(cx, who: Symbol, path: Gc<Text>) {
        open_input(cx, path, Content::Text).map_err(|throw| throw.by(who.name()))?
    }

    /// Is `open-output-file`, failing in the name of `who`.
    "%open-output-file"(cx, who: Symbol, path: Gc<Text>) {
        open_output(cx, path, Content::Text, File::create).map_err(|throw| throw.by(who.name()))?
    }

    /// Returns `#t` if there is a file or folder at `path`.
    "file-exists?"(cx, path: Gc<Text>) { on_path(cx, path, |path| Ok(path.exists()))? }

    /// Deletes the file at `path`.
    "delete-file"(cx, path: Gc<Text>) { on_path(cx, path, fs::remove_file)? }

    /// Makes `path` the working directory and returns the old one, or fails in the name of `who`.
    "%swap-directory!"(cx, who: Symbol, path: Gc<Text>) {
        let old = change_directory(cx, path).map_err(|throw| throw.by(who.name()))?;
        cx.string(&old.to_string_lossy())
    }
}

/// Makes `path` the working directory, and returns the old one, which is empty if it has been deleted.
pub(super) fn change_directory<'gc>(
    cx: Context<'gc>,
    path: Gc<'gc, Text>,
) -> Outcome<'gc, PathBuf> {
    let old = std::env::current_dir().unwrap_or_default();
    on_path(cx, path, std::env::set_current_dir)?;
    let mut settings = cx.state.settings.borrow_mut();
    settings.first_directory.get_or_insert_with(|| old.clone());
    Ok(old)
}

/// Runs `operation` on `path` if the sandbox allows it. Every builtin here uses files through this.
pub(super) fn on_path<'gc, T>(
    cx: Context<'gc>,
    path: Gc<'gc, Text>,
    operation: impl FnOnce(PathBuf) -> io::Result<T>,
) -> Outcome<'gc, T> {
    require_access(cx.settings().access.files, Setting::AllowFiles)?;
    cx.reserve(path.characters().bytes())?;
    operation(native_path(Path::new(""), &path.to_string())).map_err(|error| {
        let fault = file_fault(&error, path.into());
        match lacks_descriptors(&error) {
            true => fault.unless_collecting_helps(),
            false => fault,
        }
    })
}

fn open_input<'gc>(
    cx: Context<'gc>,
    path: Gc<'gc, Text>,
    content: Content,
) -> Outcome<'gc, PortHandle<'gc>> {
    let file = on_path(cx, path, |path| {
        let file = File::open(path)?;
        // Unix lets a folder be opened, and complains only at the first read.
        if file.metadata()?.is_dir() {
            return Err(ErrorKind::IsADirectory.into());
        }
        Ok(file)
    })?;
    Ok(new_port(cx, Port::file_input(file, content)))
}

pub(super) fn open_output<'gc>(
    cx: Context<'gc>,
    path: Gc<'gc, Text>,
    content: Content,
    open: impl FnOnce(PathBuf) -> io::Result<File>,
) -> Outcome<'gc, PortHandle<'gc>> {
    let file = on_path(cx, path, open)?;
    let lost_write = cx.state.meter.lost_write.clone();
    let port = new_port(
        cx,
        Port::file_output(file, &path.to_string(), content, lost_write),
    );
    let files = &mut cx.registry_mut().output_files;
    cx.grow(files, |files| files.push(Gc::downgrade(port)));
    Ok(port)
}

impl<'gc> Context<'gc> {
    /// Whether the collector has found an output file dead, and has yet to close it.
    pub fn has_dying_files(self) -> bool {
        let registry = self.state.registry.borrow();
        let mut files = registry.output_files.iter();
        files.any(|file| !file.is_dropped() && file.upgrade(self.mutation).is_none())
    }

    /// Flushes every output file that is open. Fails with the first error, which may be that of a file
    /// that the collector has closed.
    pub fn flush_files(self) -> Outcome<'gc, ()> {
        let lost = self.state.meter.lost_write.take();
        let lost = lost.map_or(Ok(()), |(name, error)| {
            Err(file_fault(&error, self.string(&name)))
        });
        let registry = self.state.registry.borrow();
        let files = registry.output_files.iter();
        let flushed = files
            .filter_map(|file| file.upgrade(self.mutation))
            .map(|port| {
                let flushed = port.0.borrow_mut().flush();
                flushed.map_err(|error| stream_fault(self, port, &error))
            });
        flushed.fold(lost, Result::and)
    }
}
