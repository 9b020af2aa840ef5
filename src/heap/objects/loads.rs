//! What a runtime remembers of the files and libraries that it has loaded, so that it can load them
//! again.

use std::path::{Path, PathBuf};

use gc_arena::{Collect, Gc, GcWeak};
use hashbrown::{HashMap, HashSet};

use crate::heap::{Context, Environment, Source, buffer_bytes};

/// Something that can be loaded again.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Loadable {
    /// A library that an import has found in a file, by its name as written.
    Library(String),
    /// A file that was evaluated at the top level, by its canonical path.
    File(PathBuf),
}

/// A file as it was when it was read.
#[derive(Clone)]
pub(crate) struct FileVersion {
    /// The path as it was given, which is the one that messages show.
    pub path: PathBuf,
    pub canonical: PathBuf,
    pub text_hash: u64,
}

/// The last time that something was loaded.
#[derive(Clone)]
pub(crate) struct Load {
    /// Orders the loads by when each was first made.
    pub serial: u64,
    pub file: FileVersion,
    pub included: Vec<FileVersion>,
    /// Whether the load has reached the end of its text.
    pub is_complete: bool,
}

/// Where one of the program's libraries has its definitions, and where its text came from.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct LibraryHome<'gc> {
    pub environment: Gc<'gc, Environment<'gc>>,
    /// The canonical path of the file that defined the library.
    #[collect(require_static)]
    pub file: Option<Box<Path>>,
    /// The reading of that file which defined it last.
    pub source: Option<GcWeak<'gc, Source>>,
}

#[derive(Default, Collect)]
#[collect(no_drop)]
pub(crate) struct Loads<'gc> {
    /// The program's own libraries, by their names as written.
    pub libraries: HashMap<String, LibraryHome<'gc>>,
    /// Whether `tracked` is filled in. Only a REPL asks for that, so a program that loads ever more
    /// files does not grow.
    pub is_tracking: bool,
    #[collect(require_static)]
    pub tracked: HashMap<Loadable, Load>,
    /// During a reload, the libraries that an import must not take as they are.
    #[collect(require_static)]
    pub outdated: HashSet<String>,
}

impl Load {
    pub fn files(&self) -> impl Iterator<Item = &FileVersion> {
        [&self.file].into_iter().chain(&self.included)
    }
}

impl Loads<'_> {
    pub(in crate::heap) fn owned_bytes(&self) -> usize {
        let library = |(key, home): (&String, &LibraryHome<'_>)| {
            key.len() + home.file.as_deref().map_or(0, size_of_val)
        };
        let paths = |file: &FileVersion| file.path.capacity() + 2 * file.canonical.capacity();
        let load =
            |load: &Load| buffer_bytes(&load.included) + load.files().map(paths).sum::<usize>();
        self.libraries.allocation_size()
            + self.libraries.iter().map(library).sum::<usize>()
            + self.tracked.allocation_size()
            + self.tracked.values().map(load).sum::<usize>()
    }
}

impl Source {
    /// The one name that this source's file has, however it was reached.
    pub fn canonical_path(&self, cx: Context<'_>) -> Option<Box<Path>> {
        let path = cx.settings().anchored(self.path.as_ref()?);
        Some(path.canonicalize().ok()?.into())
    }

    /// Whether `source` is another reading of the `file` that `earlier` was read from.
    pub fn reads_again<'gc>(
        cx: Context<'gc>,
        source: Gc<'gc, Self>,
        file: Option<&Path>,
        earlier: Option<GcWeak<'gc, Self>>,
    ) -> bool {
        file.is_some()
            && earlier.is_none_or(|earlier| earlier.as_ptr() != Gc::as_ptr(source))
            && source.canonical_path(cx).as_deref() == file
    }
}

impl<'gc> Context<'gc> {
    /// Notes where the program's library `key` has its definitions.
    pub fn note_library(self, key: String, home: LibraryHome<'gc>) {
        self.charge(key.len() + home.file.as_deref().map_or(0, size_of_val));
        let libraries = &mut self.registry_mut().loads.libraries;
        self.grow(libraries, |libraries| libraries.insert(key, home));
    }

    /// The environment of the program's library `key`, if it has been loaded.
    pub fn library_environment(self, key: &str) -> Option<Gc<'gc, Environment<'gc>>> {
        let registry = self.state.registry.borrow();
        Some(registry.loads.libraries.get(key)?.environment)
    }

    /// Lists the top level, and the environments of the program's libraries.
    pub fn own_environments(self) -> Vec<Gc<'gc, Environment<'gc>>> {
        let registry = self.state.registry.borrow();
        let homes = registry.loads.libraries.values();
        let libraries = homes.map(|home| home.environment);
        libraries.chain([self.state.top_level]).collect()
    }
}
