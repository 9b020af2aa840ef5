//! The flags behind the library's settings, which its errors and notes do not name.

use eva::Setting;

/// Returns `message`, followed by how to change `setting` on the command line.
pub fn with_flag(message: &str, setting: Option<Setting>) -> String {
    let advice = match setting {
        Some(Setting::MaxHeap) => " (--max-heap)",
        Some(Setting::MaxDepth) => " (--max-depth)",
        Some(Setting::MaxSteps) => " (--max-steps)",
        Some(Setting::AllowFiles | Setting::AllowEnvironment | Setting::AllowExit) => {
            " (--sandbox)"
        }
        Some(Setting::KeepScopes) => " (--keep-scopes always)",
        Some(Setting::Dialect) => {
            "; run with --dialect scheme for exact ratios, or --dialect eva to hide this note"
        }
        _ => "",
    };
    format!("{message}{advice}")
}
