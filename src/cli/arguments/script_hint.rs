//! Noticing that the words after a script were probably meant as its arguments.
//!
//! With the line `#!/usr/bin/env eva`, the command `./tool.scm notes.txt` becomes
//! `eva ./tool.scm notes.txt`, which runs both files. The user wants `--script`.

use std::ffi::OsStr;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use eva::tooling::without_controls;

const SOURCE_EXTENSIONS: [&str; 9] = [
    "scm", "ss", "sld", "sls", "sps", "sch", "rkt", "eva", "lisp",
];
/// Systems read no more of a `#!` line than this.
const LINE_BYTES: u64 = 256;

/// Returns the hint if one of `words` is a script, and a later one does not look like a source. A
/// word with no extension may be a source, so it counts only if the run `has_failed`.
pub fn script_hint(words: &[impl AsRef<OsStr>], has_failed: bool) -> Option<String> {
    let mut paths = words.iter().map(Path::new);
    let script = paths
        .by_ref()
        .take(words.len().saturating_sub(1))
        .find(|path| is_script(path))?;
    let is_argument = |path: &Path| match path.extension() {
        _ if path.as_os_str() == "-" || is_script(path) => false,
        Some(extension) => !SOURCE_EXTENSIONS
            .iter()
            .any(|known| extension.eq_ignore_ascii_case(known)),
        None => has_failed,
    };
    paths.any(is_argument).then(|| {
        let name = without_controls(&script.to_string_lossy());
        format!(
            "eva takes the words after {name} as more files and options. To pass them to the script, \
             run eva --script {name} ..., or start it with #!/usr/bin/env -S eva --script"
        )
    })
}

/// Whether `path` is a file whose first line names an interpreter.
fn is_script(path: &Path) -> bool {
    let mut start = Vec::new();
    // Reading a pipe would take its text from the program.
    let is_read = path.is_file()
        && File::open(path)
            .and_then(|file| file.take(LINE_BYTES).read_to_end(&mut start))
            .is_ok();
    let start = String::from_utf8_lossy(&start);
    let command = start
        .lines()
        .next()
        .and_then(|line| line.strip_prefix("#!"));
    is_read && command.is_some_and(|command| command.contains('/') || command.contains("eva"))
}
