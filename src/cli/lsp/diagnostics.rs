//! Sends the faults of a document, and offers the imports that would mend some.

use std::io;
use std::path::Path;

use eva::{Error, ErrorKind, tooling};
use lsp_server::Notification;
use lsp_types::notification::{Notification as _, PublishDiagnostics};
use lsp_types::{
    CodeAction, CodeActionKind, CodeActionParams, CodeActionResponse, Diagnostic,
    DiagnosticSeverity, PublishDiagnosticsParams, Range, TextEdit, Uri, WorkspaceEdit,
};

use super::positions::Lines;
use super::workspace::Workspace;
use super::{Answer, transport};

fn diagnostic(range: Range, error: &Error) -> Diagnostic {
    let hint = error.hint().map(|hint| format!("\nhelp: {hint}"));
    Diagnostic {
        range,
        severity: Some(DiagnosticSeverity::ERROR),
        source: Some("eva".into()),
        message: format!("{}{}", error.message(), hint.unwrap_or_default()),
        ..Diagnostic::default()
    }
}

fn send(params: PublishDiagnosticsParams) -> io::Result<()> {
    transport::send(Notification::new(PublishDiagnostics::METHOD.into(), params))
}

pub fn publish(workspace: &mut Workspace, path: &Path) -> io::Result<()> {
    let Some(document) = workspace.analyzed(path) else {
        return Ok(());
    };
    document.is_checked = true;
    let diagnostics = match &document.analysis {
        Some(Ok(analysis)) => {
            let lines = Lines::of(analysis.text(path).unwrap_or_default());
            let own = analysis
                .faults()
                .iter()
                .filter(|(span, _)| *span.path == *path);
            own.map(|(span, error)| diagnostic(lines.range(&span.range), error))
                .collect()
        }
        Some(Err(error)) => vec![diagnostic(Range::default(), error)],
        None => Vec::new(),
    };
    send(PublishDiagnosticsParams::new(
        document.uri.clone(),
        diagnostics,
        Some(document.version),
    ))
}

pub fn withdraw(uri: Uri) -> io::Result<()> {
    send(PublishDiagnosticsParams::new(uri, Vec::new(), None))
}

pub fn quick_fixes(
    workspace: &mut Workspace,
    params: CodeActionParams,
) -> Answer<CodeActionResponse> {
    let Some((analysis, path)) = workspace.analysis_of(&params.text_document) else {
        return Ok(None);
    };
    let text = analysis.text(&path).unwrap_or_default();
    let (lines, mut fixes) = (Lines::of(text), Vec::new());
    for (span, error) in analysis.faults() {
        if *span.path != *path || error.kind() != ErrorKind::Unbound {
            continue;
        }
        let range = lines.range(&span.range);
        if range.end < params.range.start || params.range.end < range.start {
            continue;
        }
        let name = error.message().rsplit(' ').next().unwrap_or_default();
        let entries = tooling::reference()
            .iter()
            .filter(|entry| entry.name == name);
        // The library that the hint names comes first. It may be one of the program's own.
        let hinted = error
            .hint()
            .and_then(|hint| hint.strip_prefix("(import ")?.split_once(") provides"));
        let hinted = hinted.map(|(library, _)| library);
        let others = entries.flat_map(|entry| entry.libraries.iter().copied());
        for library in hinted
            .into_iter()
            .chain(others.filter(|&other| Some(other) != hinted))
        {
            let Some((offset, inserted)) = analysis.import_edit(&path, span.range.start, library)
            else {
                continue;
            };
            let edit = TextEdit::new(lines.range(&(offset..offset)), inserted);
            let fix = CodeAction {
                title: format!("Import {library}"),
                kind: Some(CodeActionKind::QUICKFIX),
                diagnostics: Some(vec![diagnostic(range, error)]),
                edit: Some(WorkspaceEdit::new(
                    [(params.text_document.uri.clone(), vec![edit])].into(),
                )),
                is_preferred: Some(Some(library) == hinted),
                ..CodeAction::default()
            };
            fixes.push(fix.into());
        }
    }
    Ok(Some(fixes))
}
