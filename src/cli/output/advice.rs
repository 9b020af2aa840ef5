//! The flags and the commands that would help, which the library's errors and notes do not name.

use eva::{Error, ErrorKind, Setting};

/// Returns `message`, followed by how to change `setting` on the command line.
pub fn with_flag(message: &str, setting: Option<Setting>) -> String {
    let advice = match setting {
        Some(Setting::MaxHeap)
            if let Some(explanation) = crate::cli::process::memory::explanation() =>
        {
            return format!("{message} (--max-heap); {explanation}");
        }
        Some(Setting::MaxHeap) => " (--max-heap)",
        Some(Setting::MaxDepth) => " (--max-depth)",
        Some(Setting::MaxSteps) => " (--max-steps)",
        Some(
            Setting::AllowFiles
            | Setting::AllowEnvironment
            | Setting::AllowExit
            | Setting::AllowPrograms,
        ) => " (--sandbox)",
        Some(Setting::KeepScopes) => " (--keep-scopes always)",
        _ => "",
    };
    format!("{message}{advice}")
}

/// Points to a command, if `error` says that someone typed its name without the comma.
pub fn command_hint(error: &Error) -> Option<&'static str> {
    let name = error.message().rsplit(' ').next();
    match name.filter(|_| error.kind() == ErrorKind::Unbound)? {
        "help" | "?" => Some(",help lists the commands, and ,doc NAME says what a name is for"),
        "quit" | "bye" | "q" => Some(",quit or Ctrl-D leaves the REPL"),
        _ => None,
    }
}
