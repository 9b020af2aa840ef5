//! What the system knows of a file, for `file-info`.

use std::fs::{self, Metadata};

use dashu_int::IBig;
use gc_arena::Gc;

use crate::builtins::declare::builtins;
use crate::builtins::files::on_path;
use crate::heap::{GcValue, Text};
use crate::number::Real;

/// The fields of a `file-info` record, in their order. The last three are times in nanoseconds.
type Fields = [i128; 13];

builtins! {
    /// Lists the fields of the `file-info` for `path`, or if `follow` is true, for what it links to.
    #[shown_as("file-info")]
    "%file-info"(cx, path: Gc<Text>, follow: GcValue) {
        let look = if follow.is_true() { fs::metadata } else { fs::symlink_metadata };
        let fields = fields(&on_path(cx, path, look)?);
        cx.list(fields.map(|field| cx.number(Real::from(IBig::from(field)).into())))
    }
}

#[cfg(unix)]
fn fields(file: &Metadata) -> Fields {
    use std::os::unix::fs::MetadataExt;

    let time = |seconds, nanoseconds| i128::from(seconds) * 1_000_000_000 + i128::from(nanoseconds);
    [
        file.dev().into(),
        file.ino().into(),
        file.mode().into(),
        file.nlink().into(),
        file.uid().into(),
        file.gid().into(),
        file.rdev().into(),
        file.size().into(),
        file.blksize().into(),
        file.blocks().into(),
        time(file.atime(), file.atime_nsec()),
        time(file.mtime(), file.mtime_nsec()),
        time(file.ctime(), file.ctime_nsec()),
    ]
}

/// What only Unix has is zero.
#[cfg(not(unix))]
fn fields(file: &Metadata) -> Fields {
    let kind = match (file.is_symlink(), file.is_dir()) {
        (true, _) => 0o120000,
        (_, true) => 0o40000,
        _ => 0o100000,
    };
    let mode = kind
        | if file.permissions().readonly() {
            0o444
        } else {
            0o666
        };
    let [read, written] = [file.accessed(), file.modified()].map(|time| {
        let since = time
            .ok()
            .and_then(|time| time.duration_since(std::time::UNIX_EPOCH).ok());
        since.unwrap_or_default().as_nanos() as i128
    });
    [
        0,
        0,
        mode,
        1,
        0,
        0,
        0,
        file.len().into(),
        0,
        0,
        read,
        written,
        written,
    ]
}
