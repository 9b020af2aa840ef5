//! The documents that are open, and the analysis of each.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use eva::Builder;
use eva::tooling::{self, Analysis};
use lsp_types::{
    DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams,
    TextDocumentIdentifier, TextDocumentPositionParams, Uri,
};

use super::positions::Lines;
use super::{neighbours, uris};

/// Texts that take the place of files.
pub type Texts = BTreeMap<PathBuf, String>;

pub struct Document {
    pub uri: Uri,
    pub version: i32,
    pub text: String,
    /// The file that includes or loads this one, or else this one. It is sought at the next analysis.
    pub program: Option<PathBuf>,
    /// The last analysis. Only this document's own text may have changed since.
    pub analysis: Option<Result<Analysis, eva::Error>>,
    is_analysis_current: bool,
    /// Whether the editor has the diagnostics for the program as it is.
    pub is_checked: bool,
}

pub struct Workspace<'a> {
    builder: &'a dyn Fn() -> Builder,
    pub folders: Vec<PathBuf>,
    pub documents: BTreeMap<PathBuf, Document>,
    last_changed: PathBuf,
}

impl<'a> Workspace<'a> {
    pub fn new(builder: &'a dyn Fn() -> Builder) -> Self {
        Self {
            builder,
            folders: Vec::new(),
            documents: BTreeMap::new(),
            last_changed: PathBuf::new(),
        }
    }

    pub fn open(&mut self, params: DidOpenTextDocumentParams) {
        let item = params.text_document;
        let path = uris::path_of(item.uri.as_str());
        let document = Document {
            uri: item.uri,
            version: item.version,
            text: item.text,
            program: None,
            analysis: None,
            is_analysis_current: false,
            is_checked: false,
        };
        self.documents.insert(path.clone(), document);
        self.note_change(path);
    }

    pub fn change(&mut self, params: DidChangeTextDocumentParams) {
        let path = uris::path_of(params.text_document.uri.as_str());
        let Some(document) = self.documents.get_mut(&path) else {
            return;
        };
        document.version = params.text_document.version;
        for change in params.content_changes {
            let replaced = change.range.map_or(0..document.text.len(), |range| {
                let lines = Lines::of(&document.text);
                let [start, end] = [range.start, range.end].map(|end| lines.offset(end));
                start.min(end)..start.max(end)
            });
            document.text.replace_range(replaced, &change.text);
        }
        (document.is_analysis_current, document.is_checked) = (false, false);
        self.note_change(path);
    }

    /// Returns the URI of the document, if it was open.
    pub fn close(&mut self, params: DidCloseTextDocumentParams) -> Option<Uri> {
        let path = uris::path_of(params.text_document.uri.as_str());
        let closed = self.documents.remove(&path)?;
        self.note_change(path);
        Some(closed.uri)
    }

    /// Outdates the other documents whose programs have the file at `path`.
    fn note_change(&mut self, path: PathBuf) {
        for (_, document) in self.documents.iter_mut().filter(|(own, _)| **own != path) {
            if matches!(&document.analysis, Some(Ok(analysis)) if analysis.text(&path).is_some()) {
                (document.analysis, document.is_checked) = (None, false);
            }
        }
        self.last_changed = path;
    }

    /// Drops all that was learned from the disk.
    pub fn forget_files(&mut self) {
        for document in self.documents.values_mut() {
            (document.program, document.analysis, document.is_checked) = (None, None, false);
        }
    }

    /// The document whose diagnostics should be sent next.
    pub fn next_unchecked(&self) -> Option<PathBuf> {
        let last = self.documents.get_key_value(&self.last_changed);
        let mut documents = last.into_iter().chain(&self.documents);
        documents.find_map(|(path, document)| (!document.is_checked).then(|| path.clone()))
    }

    pub fn unsaved(&self) -> Texts {
        let documents = self.documents.iter();
        documents
            .map(|(path, document)| (path.clone(), document.text.clone()))
            .collect()
    }

    pub fn uri_of(&self, path: &Path) -> Option<Uri> {
        let open = self
            .documents
            .get(path)
            .map(|document| document.uri.clone());
        open.or_else(|| uris::uri_of(path))
    }

    /// Analyses the program that starts at `path`.
    pub fn analyze(&self, path: &Path, texts: Texts) -> Result<Analysis, eva::Error> {
        let folders = neighbours::library_root(path, &texts)
            .into_iter()
            .chain(self.folders.clone());
        let builder = folders.fold((self.builder)(), Builder::library_path);
        tooling::analyze(&mut builder.jit(false).build(), path, texts)
    }

    /// The open document at `path`, with an analysis that is up to date.
    pub fn analyzed(&mut self, path: &Path) -> Option<&mut Document> {
        let document = self.documents.get_mut(path)?;
        if !document.is_analysis_current || document.analysis.is_none() {
            document.analysis = None;
            let (known, texts) = (document.program.take(), self.unsaved());
            let mut program = known.unwrap_or_else(|| neighbours::program_of(path, &texts));
            let mut analysis = self.analyze(&program, texts);
            // The other file may load this one only on some condition.
            if program != path && !analysis.as_ref().is_ok_and(|it| it.text(path).is_some()) {
                (program, analysis) = (path.into(), self.analyze(path, self.unsaved()));
            }
            let document = self.documents.get_mut(path)?;
            (document.program, document.analysis) = (Some(program), Some(analysis));
            document.is_analysis_current = true;
        }
        self.documents.get_mut(path)
    }

    pub fn analysis_of(
        &mut self,
        document: &TextDocumentIdentifier,
    ) -> Option<(&mut Analysis, PathBuf)> {
        let path = uris::path_of(document.uri.as_str());
        Some((
            self.analyzed(&path)?.analysis.as_mut()?.as_mut().ok()?,
            path,
        ))
    }

    /// The analysis of a document, its path, and the offset of a position in it.
    pub fn at(
        &mut self,
        place: &TextDocumentPositionParams,
    ) -> Option<(&mut Analysis, PathBuf, usize)> {
        let (analysis, path) = self.analysis_of(&place.text_document)?;
        let offset = Lines::of(analysis.text(&path)?).offset(place.position);
        Some((analysis, path, offset))
    }
}
