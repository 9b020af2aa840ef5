//! Following a name to its definition and its uses, and renaming it.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use std::path::{Path, PathBuf};

use eva::ErrorKind;
use eva::tooling::{Analysis, Occurrence, Span, TokenKind, tokens};
use lsp_types::{
    DocumentSymbol, DocumentSymbolParams, DocumentSymbolResponse, GotoDefinitionParams,
    GotoDefinitionResponse, Location, PrepareRenameResponse, ReferenceParams, RenameParams,
    SymbolKind, TextDocumentPositionParams, TextEdit, WorkspaceEdit,
};

use super::positions::Lines;
use super::workspace::Workspace;
use super::{Answer, neighbours};

/// Ranges in files, with the text of each file.
#[derive(Default)]
struct Places(BTreeMap<PathBuf, (String, Vec<Range<usize>>)>);

impl Places {
    fn add(&mut self, analysis: &Analysis, span: &Span) {
        let text = || {
            (
                analysis.text(&span.path).unwrap_or_default().into(),
                Vec::new(),
            )
        };
        let (_, ranges) = self.0.entry(span.path.to_path_buf()).or_insert_with(text);
        if let Err(index) = ranges.binary_search_by_key(&span.range.start, |range| range.start) {
            ranges.insert(index, span.range.clone());
        }
    }

    fn locations(&self, workspace: &Workspace) -> Vec<Location> {
        let files = self
            .0
            .iter()
            .filter_map(|(path, file)| Some((workspace.uri_of(path)?, file)));
        let locations = files.flat_map(|(uri, (text, ranges))| {
            let lines = Lines::of(text);
            ranges
                .iter()
                .map(move |range| Location::new(uri.clone(), lines.range(range)))
        });
        locations.collect()
    }
}

/// A binding, in terms that hold in every program that has it.
struct Subject {
    name: String,
    definition: Option<Span>,
    is_local: bool,
    /// The program that the document at the cursor is part of.
    program: PathBuf,
}

impl Subject {
    fn at(workspace: &mut Workspace, place: &TextDocumentPositionParams) -> Option<Self> {
        let (analysis, path, offset) = workspace.at(place)?;
        let binding = &analysis.bindings()[analysis.occurrences_at(&path, offset).first()?.binding];
        let (name, definition, is_local) = (
            binding.name.clone(),
            binding.definition.clone(),
            binding.is_local,
        );
        let program = workspace.documents.get(&path)?.program.clone()?;
        Some(Self {
            name,
            definition,
            is_local,
            program,
        })
    }

    fn occurrences<'a>(&'a self, analysis: &'a Analysis) -> impl Iterator<Item = &'a Occurrence> {
        analysis.occurrences().iter().filter(|occurrence| {
            let binding = &analysis.bindings()[occurrence.binding];
            binding.name == self.name && binding.definition == self.definition
        })
    }

    /// Lists the files whose programs may use the binding.
    fn programs(&self, workspace: &Workspace) -> Result<Vec<PathBuf>, String> {
        let mut programs = match self.definition.as_ref().filter(|_| !self.is_local) {
            Some(span) => {
                neighbours::dependents(&span.path, &workspace.folders, &workspace.unsaved())
                    .ok_or("the workspace has too many files to search")?
            }
            None => Vec::new(),
        };
        programs.retain(|program| *program != self.program);
        programs.push(self.program.clone());
        Ok(programs)
    }
}

pub fn definition(
    workspace: &mut Workspace,
    params: GotoDefinitionParams,
) -> Answer<GotoDefinitionResponse> {
    let Some((analysis, path, offset)) = workspace.at(&params.text_document_position_params) else {
        return Ok(None);
    };
    let mut places = Places::default();
    for &Occurrence { binding, .. } in analysis.occurrences_at(&path, offset) {
        let written = analysis
            .occurrences()
            .iter()
            .filter(|it| it.binding == binding && it.is_definition);
        let mut spans: Vec<_> = written.map(|occurrence| &occurrence.span).collect();
        if spans.is_empty() {
            spans.extend(&analysis.bindings()[binding].definition);
        }
        spans
            .into_iter()
            .for_each(|span| places.add(analysis, span));
    }
    let locations = places.locations(workspace);
    Ok((!locations.is_empty()).then(|| locations.into()))
}

pub fn references(workspace: &mut Workspace, params: ReferenceParams) -> Answer<Vec<Location>> {
    let Some(subject) = Subject::at(workspace, &params.text_document_position) else {
        return Ok(None);
    };
    let mut places = Places::default();
    for program in subject.programs(workspace)? {
        if let Ok(analysis) = workspace.analyze(&program, workspace.unsaved()) {
            let is_wanted =
                |it: &&Occurrence| params.context.include_declaration || !it.is_definition;
            subject
                .occurrences(&analysis)
                .filter(is_wanted)
                .for_each(|it| places.add(&analysis, &it.span));
        }
    }
    Ok(Some(places.locations(workspace)))
}

pub fn symbols(
    workspace: &mut Workspace,
    params: DocumentSymbolParams,
) -> Answer<DocumentSymbolResponse> {
    let Some((analysis, path)) = workspace.analysis_of(&params.text_document) else {
        return Ok(None);
    };
    let lines = Lines::of(analysis.text(&path).unwrap_or_default());
    let symbols = analysis.definitions(&path).into_iter().map(|definition| {
        let binding = &analysis.bindings()[definition.name.binding];
        #[expect(
            deprecated,
            reason = "the struct has no default, so the field must be given"
        )]
        DocumentSymbol {
            name: binding.name.clone(),
            detail: binding.is_macro.then(|| "macro".into()),
            kind: if definition.is_callable {
                SymbolKind::FUNCTION
            } else {
                SymbolKind::VARIABLE
            },
            range: lines.range(&definition.form),
            selection_range: lines.range(&definition.name.span.range),
            tags: None,
            deprecated: None,
            children: None,
        }
    });
    Ok(Some(DocumentSymbolResponse::Nested(symbols.collect())))
}

pub fn prepare_rename(
    workspace: &mut Workspace,
    place: TextDocumentPositionParams,
) -> Answer<PrepareRenameResponse> {
    let Some((analysis, path, offset)) = workspace.at(&place) else {
        return Ok(None);
    };
    let (Some(occurrence), Some(text)) = (
        analysis.occurrences_at(&path, offset).first(),
        analysis.text(&path),
    ) else {
        return Ok(None);
    };
    let (binding, range) = (
        &analysis.bindings()[occurrence.binding],
        &occurrence.span.range,
    );
    let (name, spelling) = (&binding.name, &text[range.clone()]);
    if binding.definition.is_none() {
        return Err(format!("{name} is not defined in this program"));
    } else if !spelling.trim_matches('|').eq_ignore_ascii_case(name) {
        return Err(format!(
            "{spelling} is another name for {name}; rename that where it is defined"
        ));
    }
    Ok(Some(PrepareRenameResponse::Range(
        Lines::of(text).range(range),
    )))
}

/// Renames a binding everywhere, or says why that might change what some program means.
pub fn rename(workspace: &mut Workspace, params: RenameParams) -> Answer<WorkspaceEdit> {
    let (place, new_name) = (params.text_document_position, params.new_name);
    let is_name = tokens(&new_name).next().is_some_and(|token| {
        token.kind == TokenKind::Symbol && token.range == (0..new_name.len()) && !token.is_cut_short
    });
    if !is_name {
        return Err(format!("{new_name:?} is not a name"));
    }
    let is_at_name = prepare_rename(workspace, place.clone())?.is_some();
    let Some(subject) = Subject::at(workspace, &place).filter(|_| is_at_name) else {
        return Ok(None);
    };
    let (mut places, mut shapes) = (Places::default(), Vec::new());
    for program in subject.programs(workspace)? {
        let analysis = workspace
            .analyze(&program, workspace.unsaved())
            .map_err(|error| error.to_string())?;
        if subject.occurrences(&analysis).next().is_some() {
            add_spellings(&subject, &analysis, &program, &mut places)?;
            shapes.push((program, shape(&analysis)));
        }
    }
    let mut texts = workspace.unsaved();
    for (path, (text, ranges)) in &places.0 {
        let mut text = text.clone();
        ranges
            .iter()
            .rev()
            .for_each(|range| text.replace_range(range.clone(), &new_name));
        texts.insert(path.clone(), text);
    }
    for (program, before) in shapes {
        let after = workspace.analyze(&program, texts.clone());
        if !after.is_ok_and(|analysis| shape(&analysis) == before) {
            let program = program.display();
            return Err(format!(
                "{new_name} would clash with another name in {program}"
            ));
        }
    }
    let mut changes = BTreeMap::<_, Vec<_>>::new();
    for Location { uri, range } in places.locations(workspace) {
        changes
            .entry(uri.to_string())
            .or_default()
            .push(TextEdit::new(range, new_name.clone()));
    }
    let changes = changes
        .into_iter()
        .filter_map(|(uri, edits)| Some((uri.parse().ok()?, edits)));
    Ok(Some(WorkspaceEdit::new(changes.collect())))
}

/// Adds the places where `program` spells the name of `subject`, or says why those are not all its uses.
fn add_spellings(
    subject: &Subject,
    analysis: &Analysis,
    program: &Path,
    places: &mut Places,
) -> Result<(), String> {
    let name = &subject.name;
    let text = |span: &Span| analysis.text(&span.path).unwrap_or_default();
    let spelling = |it: &Occurrence| &text(&it.span)[it.span.range.clone()];
    let shown = |span: &Span| {
        let line = Lines::of(text(span)).position(span.range.start).line + 1;
        format!("{}:{line}", span.path.display())
    };
    let mut faults = analysis.faults().iter();
    if let Some((span, _)) =
        faults.find(|(_, error)| matches!(error.kind(), ErrorKind::Read | ErrorKind::Unfinished))
    {
        return Err(format!("the form at {} cannot be read", shown(span)));
    } else if !subject.is_local && !analysis.is_complete() {
        return Err(format!("not all of {} can be checked", program.display()));
    }
    let new_names = subject.occurrences(analysis).filter(|it| it.is_new_name);
    let new_names: Vec<_> = new_names.map(spelling).filter(|new| new != name).collect();
    for occurrence in subject.occurrences(analysis) {
        let (mut span, written) = (occurrence.span.clone(), spelling(occurrence));
        if let Some(form) = &analysis.bindings()[occurrence.binding].unwritten_use {
            return Err(format!(
                "the macro at {} supplies the name {name} itself",
                shown(form)
            ));
        } else if analysis
            .occurrences_at(&span.path, span.range.start + 1)
            .len()
            > 1
        {
            return Err(format!(
                "the macro at {} gives {name} more than one meaning",
                shown(&span)
            ));
        } else if written.trim_matches('|').eq_ignore_ascii_case(name) {
            places.add(analysis, &span);
        } else if written.ends_with(name) && !new_names.iter().any(|new| written.ends_with(new)) {
            // An import set has given the name a prefix.
            span.range.start = span.range.end - name.len();
            places.add(analysis, &span);
        }
    }
    Ok(())
}

/// Says, for each name of a program, which earlier one first had its binding. No sound renaming changes this.
fn shape(analysis: &Analysis) -> Vec<usize> {
    let (mut firsts, names) = (HashMap::new(), analysis.occurrences().iter().enumerate());
    names
        .map(|(index, name)| *firsts.entry(name.binding).or_insert(index))
        .collect()
}
