//! Listing, making and moving folders and files.

use std::env;
use std::fs::{self, DirBuilder, File};
use std::io;
use std::path::{Path, PathBuf};

use gc_arena::Gc;

use crate::builtins::declare::{Index, builtins};
use crate::builtins::files::{change_directory, on_path, open_output};
use crate::builtins::ports::file_fault;
use crate::builtins::system::require_access;
use crate::heap::{Context, GcValue, Outcome, PAIR_BYTES, Setting, Text, Throw};
use crate::port::Content;

const DEFAULT_PERMISSIONS: u32 = 0o775;
const ALL_PERMISSIONS: usize = 0o7777;

builtins! {
    /// Is `directory-files`, which `prelude/eva/os.sld` describes.
    #[shown_as("directory-files")]
    "%directory-files"(cx, path: Gc<Text>, dotfiles: Option<GcValue>) {
        let (mut names, mut bytes) = (Vec::new(), 0);
        for entry in on_path(cx, path, fs::read_dir)? {
            let entry = entry.map_err(|error| file_fault(&error, path.into()))?;
            let name = entry.file_name().to_string_lossy().into_owned();
            bytes += name.len() + 2 * PAIR_BYTES;
            cx.work(1)?;
            cx.check_room(bytes)?;
            if dotfiles.is_some_and(GcValue::is_true) || !name.starts_with('.') {
                names.push(name);
            }
        }
        cx.reserve(bytes)?;
        names.sort_unstable();
        cx.list(names.iter().map(|name| cx.string(name)))
    }

    /// Is `create-directory`, which `prelude/eva/os.sld` describes.
    #[shown_as("create-directory")]
    "%create-directory"(cx, path: Gc<Text>, permissions: Option<Index>) {
        if let Some(bits) = permissions.filter(|bits| bits.get > ALL_PERMISSIONS) {
            return Err(Throw::out_of_range(2, bits.value, None));
        }
        let builder = folder_builder(permissions.map_or(DEFAULT_PERMISSIONS, |bits| bits.get as u32));
        on_path(cx, path, |path| builder.create(path))?
    }

    /// Is `delete-directory`, which `prelude/eva/os.sld` describes.
    #[shown_as("delete-directory")]
    "%delete-directory"(cx, path: Gc<Text>) { on_path(cx, path, fs::remove_dir)? }

    /// Is `rename-file`, which `prelude/eva/os.sld` describes.
    #[shown_as("rename-file")]
    "%rename-file"(cx, old: Gc<Text>, new: Gc<Text>) {
        let target = on_path(cx, new, Ok)?;
        on_path(cx, old, |old| fs::rename(old, target)).map_err(|mut throw| {
            // Either name may be the one at fault.
            throw.fault_mut().into_iter().for_each(|fault| fault.irritants.push(new.into()));
            throw
        })?
    }

    /// Is `real-path`, which `prelude/eva/os.sld` describes.
    #[shown_as("real-path")]
    "%real-path"(cx, path: Gc<Text>) { path_string(cx, &on_path(cx, path, fs::canonicalize)?) }

    /// Is `current-directory`, which `prelude/eva/os.sld` describes.
    #[shown_as("current-directory")]
    "%current-directory"(cx) { path_string(cx, &on_own_path(cx, Path::new("."), env::current_dir)?) }

    /// Is `set-current-directory!`, which `prelude/eva/os.sld` describes.
    #[shown_as("set-current-directory!")]
    "%set-current-directory!"(cx, path: Gc<Text>) { change_directory(cx, path).map(drop)? }

    /// Is `create-temp-file`, which `prelude/eva/os.sld` describes.
    #[shown_as("create-temp-file")]
    "%create-temp-file"(cx, prefix: Option<Gc<Text>>) {
        let usual = env::temp_dir().join("eva-");
        path_string(cx, &match prefix {
            Some(prefix) => on_path(cx, prefix, |prefix| temporary_file(&prefix))?,
            None => on_own_path(cx, &usual, || temporary_file(&usual))?,
        })
    }

    /// Is `open-append-file`, which `prelude/eva/os.sld` describes.
    #[shown_as("open-append-file")]
    "%open-append-file"(cx, path: Gc<Text>) {
        open_output(cx, path, Content::Text, |path| File::options().append(true).create(true).open(path))?
    }
}

fn path_string<'gc>(cx: Context<'gc>, path: &Path) -> GcValue<'gc> {
    cx.string(&path.to_string_lossy())
}

/// Is like `on_path`, for an `operation` on a `path` that the program has not named.
fn on_own_path<'gc>(
    cx: Context<'gc>,
    path: &Path,
    operation: impl FnOnce() -> io::Result<PathBuf>,
) -> Outcome<'gc, PathBuf> {
    require_access(cx.settings().access.files, Setting::AllowFiles)?;
    operation().map_err(|error| file_fault(&error, path_string(cx, path)))
}

fn temporary_file(prefix: &Path) -> io::Result<PathBuf> {
    // The prefix may be only a folder, so a stand-in for the random part is added before it is split.
    let mut pattern = prefix.as_os_str().to_owned();
    pattern.push("x");
    let pattern = Path::new(&pattern);
    let name = pattern.file_name().unwrap_or_default().to_string_lossy();
    let folder = pattern.parent().unwrap_or(pattern);
    let mut builder = tempfile::Builder::new();
    let file = builder
        .prefix(name.strip_suffix('x').unwrap_or_default())
        .tempfile_in(folder)?;
    let (_, path) = file.keep()?;
    Ok(folder.join(path.file_name().unwrap_or_default()))
}

#[cfg(unix)]
fn folder_builder(permissions: u32) -> DirBuilder {
    let mut builder = DirBuilder::new();
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, permissions);
    builder
}

#[cfg(not(unix))]
fn folder_builder(_: u32) -> DirBuilder {
    DirBuilder::new()
}
