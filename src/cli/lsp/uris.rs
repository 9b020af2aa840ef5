//! Converts between the protocol's URIs and canonical paths.

use std::path::{Path, PathBuf};

use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use serde_json::Value;

/// What a path may not have as it is.
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b':')
    .remove(b'-')
    .remove(b'.')
    .remove(b'_')
    .remove(b'~');
/// What no URI may have. Some editors send such characters all the same, and `Uri` refuses them.
const INVALID: &AsciiSet = &percent_encoding::CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'<')
    .add(b'>')
    .add(b'[')
    .add(b']')
    .add(b'\\')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}');

pub fn made_valid(uri: &str) -> String {
    percent_encode(uri.as_bytes(), INVALID).to_string()
}

/// The path of the document `uri`. One that is no file, such as a new buffer, gets a path that has none.
pub fn path_of(uri: &str) -> PathBuf {
    let Some(rest) = uri.strip_prefix("file:") else {
        return uri.into();
    };
    let after_host = rest
        .strip_prefix("//")
        .and_then(|rest| Some(&rest[rest.find('/')?..]));
    let path = native(percent_decode_str(after_host.unwrap_or(rest)).collect());
    // A file that has never been saved has no canonical path, though its folder has.
    let in_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize()
        .ok()
        .or_else(in_folder)
        .unwrap_or_else(|| path.clone())
}

#[cfg(unix)]
fn native(bytes: Vec<u8>) -> PathBuf {
    <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes).into()
}

#[cfg(not(unix))]
fn native(bytes: Vec<u8>) -> PathBuf {
    String::from_utf8_lossy(&bytes)
        .trim_start_matches('/')
        .into()
}

pub fn uri_of(path: &Path) -> Option<Uri> {
    #[cfg(not(unix))]
    let path = PathBuf::from(format!(
        "/{}",
        path.to_str()?
            .trim_start_matches(r"\\?\")
            .replace('\\', "/")
    ));
    let encoded = percent_encode(path.as_os_str().as_encoded_bytes(), ESCAPED);
    format!("file://{encoded}").parse().ok()
}

/// The folders that the parameters of `initialize` name.
pub fn workspace_folders(params: &Value) -> Vec<PathBuf> {
    let listed = params["workspaceFolders"].as_array().into_iter().flatten();
    let uris = listed
        .map(|folder| &folder["uri"])
        .chain([&params["rootUri"]]);
    let mut folders: Vec<_> = uris.filter_map(Value::as_str).map(path_of).collect();
    folders.sort();
    folders.dedup();
    folders
}
