//! Finds the other files that may belong with one, by a look at their tokens.
//!
//! A program names the files that it needs, but a file does not name the programs that need it. What is
//! found here is only a candidate: its analysis tells whether it really has the file.

use std::collections::{BTreeSet, HashSet};
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};

use eva::tooling::{TokenKind, tokens};
use walkdir::WalkDir;

use super::workspace::Texts;

const EXTENSIONS: [&str; 4] = ["scm", "sld", "ss", "sls"];
const FILE_KEYWORDS: [&str; 4] = [
    "include",
    "include-ci",
    "include-library-declarations",
    "load",
];
/// A workspace with more entries than this is probably a whole home folder, and is not searched.
const MAX_ENTRIES: usize = 100_000;
/// How many files may stand between a file and its program. It also ends a cycle.
const MAX_CHAIN: usize = 8;

fn text_of(path: &Path, texts: &Texts) -> String {
    let saved = || Some(String::from_utf8_lossy(&fs::read(path).ok()?).into_owned());
    texts.get(path).cloned().or_else(saved).unwrap_or_default()
}

/// Lists the Scheme files down to `depth` levels under `folders`, unless there are too many entries.
fn sources<'a>(
    folders: impl IntoIterator<Item = &'a Path>,
    depth: usize,
) -> Option<BTreeSet<PathBuf>> {
    let is_hidden = |name: &OsStr| name.as_encoded_bytes().starts_with(b".");
    let mut entries = folders.into_iter().flat_map(|folder| {
        let walk = WalkDir::new(folder).max_depth(depth).into_iter();
        walk.filter_entry(|entry| entry.depth() == 0 || !is_hidden(entry.file_name()))
    });
    let paths = entries
        .by_ref()
        .take(MAX_ENTRIES)
        .flatten()
        .map(|entry| entry.into_path());
    let is_scheme = |path: &PathBuf| {
        EXTENSIONS
            .iter()
            .any(|&it| path.extension() == Some(it.as_ref()))
    };
    let files = paths.filter(|path| is_scheme(path) && path.is_file());
    let files = files.filter_map(|path| path.canonicalize().ok()).collect();
    entries.next().is_none().then_some(files)
}

/// Lists the files that `text` includes or loads, and the words in its `import` forms.
fn needs(text: &str) -> (Vec<&str>, Vec<&str>) {
    let (mut files, mut words, mut keywords) = (Vec::new(), Vec::new(), Vec::new());
    let mut follows_open = false;
    for token in tokens(text) {
        let (spelling, outer) = (
            &text[token.range],
            keywords.last().copied().unwrap_or_default(),
        );
        match token.kind {
            TokenKind::Open => keywords.push(if outer == "import" { outer } else { "" }),
            TokenKind::Close => drop(keywords.pop()),
            TokenKind::Symbol | TokenKind::Constant if outer == "import" => words.push(spelling),
            TokenKind::Symbol if follows_open && let Some(keyword) = keywords.last_mut() => {
                *keyword = spelling
            }
            TokenKind::String if FILE_KEYWORDS.contains(&outer) => {
                files.push(spelling.trim_matches('"'))
            }
            _ => {}
        }
        follows_open = token.kind == TokenKind::Open;
    }
    (files, words)
}

/// Finds the program that includes or loads the file at `path`, among the open files and those in its
/// folder and the one above. Without one, the file is a program itself.
pub fn program_of(path: &Path, texts: &Texts) -> PathBuf {
    let user_of = |path: &PathBuf| {
        let stem = path.file_stem()?.to_str()?;
        let nearby = sources(path.ancestors().skip(1).take(2), 1).unwrap_or_default();
        let mut others = texts.keys().chain(&nearby).filter(|&other| other != path);
        let user = others.find(|other| {
            let (text, folder) = (text_of(other, texts), other.parent().unwrap_or(other));
            let is_path =
                |name: String| folder.join(name).canonicalize().is_ok_and(|it| it == *path);
            text.contains(stem)
                && needs(&text)
                    .0
                    .into_iter()
                    .any(|name| is_path(name.into()) || is_path(format!("{name}.scm")))
        });
        user.cloned()
    };
    let chain = std::iter::successors(Some(path.to_owned()), user_of);
    chain.take(MAX_CHAIN).last().unwrap_or_else(|| path.into())
}

/// If the file at `path` defines a library such as `(a b c)`, returns the folder that has `a`.
pub fn library_root(path: &Path, texts: &Texts) -> Option<PathBuf> {
    let text = text_of(path, texts);
    let mut code = tokens(&text).filter(|token| token.kind != TokenKind::Comment);
    code.nth(1)
        .filter(|token| text[token.range.clone()] == *"define-library")?;
    let parts = code
        .skip(1)
        .take_while(|token| token.kind != TokenKind::Close);
    path.ancestors().nth(parts.count()).map(Path::to_owned)
}

/// Lists `path`, and the files that may need it, directly or not. They are sought under `folders`, or else
/// beside it. Returns `None` if there are too many to search.
pub fn dependents(path: &Path, folders: &[PathBuf], texts: &Texts) -> Option<Vec<PathBuf>> {
    let mut others = sources(folders.iter().map(PathBuf::as_path), usize::MAX)?;
    others.extend(sources(path.ancestors().skip(1).take(2), 1)?);
    others.extend(texts.keys().cloned());
    others.remove(path);
    let with_stems = |other: PathBuf| {
        let text = text_of(&other, texts);
        let (files, words) = needs(&text);
        let stems = files
            .into_iter()
            .filter_map(|name| Path::new(name).file_stem());
        let stems: HashSet<_> = stems
            .chain(words.into_iter().map(OsStr::new))
            .map(OsStr::to_owned)
            .collect();
        (other, stems)
    };
    let mut others: Vec<_> = others.into_iter().map(with_stems).collect();
    let (mut found, mut pending) = (Vec::new(), vec![path.to_owned()]);
    while let Some(needed) = pending.pop() {
        let stem = needed.file_stem().unwrap_or_default();
        let users = others.extract_if(.., |(_, stems)| stems.contains(stem));
        pending.extend(users.map(|(user, _)| user));
        found.push(needed);
    }
    Some(found)
}
