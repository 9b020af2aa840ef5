//! Help with typing: completion, documentation and indentation.

use std::ops::Range;

use eva::Runtime;
use eva::tooling::{self, TokenKind, tokens};
use lsp_types::{
    CompletionItem, CompletionList, CompletionParams, CompletionResponse, DocumentFormattingParams,
    Documentation, Hover, HoverContents, HoverParams, MarkupContent, MarkupKind,
    ParameterInformation, ParameterLabel, SignatureHelp, SignatureHelpParams, SignatureInformation,
    TextEdit,
};

use super::positions::Lines;
use super::workspace::Workspace;
use super::{Answer, uris};
use crate::cli::repl::indentation::reindent;

/// The part of a name that ends at `cursor`, which may be empty. There is none in a string or a comment.
fn word_before(text: &str, cursor: usize) -> Option<Range<usize>> {
    let last = tokens(&text[..cursor]).last();
    match last.filter(|token| token.range.end == cursor) {
        // The start of a name may read as a number, as the `1` of `1+` does.
        Some(token) if matches!(token.kind, TokenKind::Symbol | TokenKind::Constant) => {
            Some(token.range)
        }
        Some(token) if matches!(token.kind, TokenKind::String | TokenKind::Comment) => None,
        _ => Some(cursor..cursor),
    }
}

/// Whether `old` is `new` but for the name at `word`, so that the same names are in scope there.
fn differs_only_in(old: &str, new: &str, word: &Range<usize>) -> bool {
    let rest = old.strip_prefix(&new[..word.start]);
    let old_word = rest.and_then(|rest| rest.strip_suffix(&new[word.end..]));
    old_word.is_some_and(|old_word| {
        let first = tokens(old_word).next();
        old_word == &new[word.clone()]
            || first
                .is_some_and(|it| it.kind == TokenKind::Symbol && it.range == (0..old_word.len()))
    })
}

pub fn complete(workspace: &mut Workspace, params: CompletionParams) -> Answer<CompletionResponse> {
    let place = params.text_document_position;
    let path = uris::path_of(place.text_document.uri.as_str());
    let mut items = || {
        let document = workspace.documents.get_mut(&path)?;
        let lines = Lines::of(&document.text);
        let word = word_before(&document.text, lines.offset(place.position))?;
        let (range, typed) = (lines.range(&word), document.text[word.clone()].to_owned());
        let analysis = match &mut document.analysis {
            Some(Ok(last))
                if last
                    .text(&path)
                    .is_some_and(|old| differs_only_in(old, &document.text, &word)) =>
            {
                last
            }
            _ => workspace.analysis_of(&place.text_document)?.0,
        };
        let mut names = analysis.names_in_scope(&path, word.start);
        names.retain(|name| name.contains(&typed));
        names.sort_by_key(|name| !name.starts_with(&typed));
        let item = |(rank, name): (usize, String)| CompletionItem {
            text_edit: Some(TextEdit::new(range, name.clone()).into()),
            sort_text: Some(format!("{rank:06}")),
            label: name,
            ..CompletionItem::default()
        };
        Some(names.into_iter().enumerate().map(item).collect())
    };
    Ok(items().map(|items| {
        CompletionList {
            is_incomplete: true,
            items,
        }
        .into()
    }))
}

/// What follows the signature in the documentation of a name.
fn explanation(entry: &tooling::Documentation) -> String {
    let libraries =
        (!entry.libraries.is_empty()).then(|| format!("In {}.", entry.libraries.join(", ")));
    let parts = [
        entry.docstring.clone(),
        Some(entry.summary.clone()),
        libraries,
    ];
    Vec::from_iter(parts.into_iter().flatten()).join("\n\n")
}

pub fn hover(workspace: &mut Workspace, params: HoverParams) -> Answer<Hover> {
    let mut hover = || {
        let (analysis, path, offset) = workspace.at(&params.text_document_position_params)?;
        let name = analysis.occurrences_at(&path, offset).first()?.clone();
        let entry = analysis.describe(name.binding)?;
        // Names are full of `*`, `<` and `_`, which Markdown would take for its own.
        let content = MarkupContent {
            kind: MarkupKind::PlainText,
            value: format!("{}\n\n{}", entry.signature, explanation(&entry)),
        };
        let range = Lines::of(analysis.text(&path)?).range(&name.span.range);
        Some(Hover {
            contents: HoverContents::Markup(content),
            range: Some(range),
        })
    };
    Ok(hover())
}

/// Finds the parameters in `signature`, and which of them takes the operand with this number.
fn parameters(signature: &str, operand: usize) -> (Vec<Range<usize>>, Option<usize>) {
    let (mut found, mut depth, mut repeated) = (Vec::<Range<usize>>::new(), 0, None);
    for token in tokens(signature).skip(2) {
        match (&signature[token.range.clone()], depth) {
            // These mark an optional parameter.
            ("[" | "]", _) | (")", 0) => {}
            (".", 0) => repeated = Some(found.len()),
            ("...", 0) => repeated = repeated.or(found.len().checked_sub(1)),
            (_, 0) => found.push(token.range.clone()),
            _ => found
                .last_mut()
                .into_iter()
                .for_each(|last| last.end = token.range.end),
        }
        depth += i32::from(
            signature[token.range.clone()].ends_with('(') && token.kind == TokenKind::Open,
        );
        depth -= i32::from(signature[token.range] == *")" && depth > 0);
    }
    let active = operand.min(repeated.unwrap_or(usize::MAX));
    let active = (active < found.len()).then_some(active);
    (found, active)
}

pub fn signature_help(
    workspace: &mut Workspace,
    params: SignatureHelpParams,
) -> Answer<SignatureHelp> {
    let mut help = || {
        let (analysis, path, offset) = workspace.at(&params.text_document_position_params)?;
        let (operator, operand) = analysis.call_at(&path, offset)?;
        let entry = analysis.describe(operator)?;
        let usages = entry.signature.replace(") or (", ")\n(");
        let signatures = usages
            .lines()
            .filter(|usage| usage.starts_with('('))
            .map(|usage| {
                let (ranges, active) = parameters(usage, operand);
                let parameter = |range: Range<usize>| ParameterInformation {
                    label: ParameterLabel::LabelOffsets(
                        [range.start, range.end]
                            .map(|end| usage[..end].encode_utf16().count() as u32),
                    ),
                    documentation: None,
                };
                SignatureInformation {
                    label: usage.into(),
                    documentation: Some(Documentation::String(explanation(&entry))),
                    parameters: Some(ranges.into_iter().map(parameter).collect()),
                    active_parameter: active.map(|active| active as u32),
                }
            });
        let signatures: Vec<_> = signatures.collect();
        let fitting = signatures
            .iter()
            .position(|it| it.active_parameter.is_some())
            .unwrap_or(0);
        Some(SignatureHelp {
            active_parameter: signatures
                .get(fitting)?
                .active_parameter
                .or(Some(operand as u32)),
            active_signature: Some(fitting as u32),
            signatures,
        })
    };
    Ok(help())
}

pub fn format(
    workspace: &mut Workspace,
    params: DocumentFormattingParams,
) -> Answer<Vec<TextEdit>> {
    let path = uris::path_of(params.text_document.uri.as_str());
    // After a missing bracket or quote, every line would move.
    let document = workspace
        .documents
        .get(&path)
        .filter(|it| !Runtime::is_unfinished(&it.text));
    Ok(document.map(|document| {
        let lines = Lines::of(&document.text);
        let edit = |(range, spaces)| TextEdit::new(lines.range(&range), " ".repeat(spaces));
        reindent(&document.text).into_iter().map(edit).collect()
    }))
}
