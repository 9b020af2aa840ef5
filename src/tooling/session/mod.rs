//! Saved sessions: the top level as it is, written as text and made again from that text.
//!
//! `save` numbers every object that the top level can reach, and writes a line for each. `restore`
//! makes the objects again, and changes the top level only once all of them are ready. In both
//! folders, `data`, `names` and `code` handle the same kinds of object. `text` has the syntax of a
//! line, `own` the objects that come with Eva and so go by name, `omissions` those that cannot be
//! saved, and `file` the replacing of one file by the next.
//!
//! `docs/internals/session-format.md` specifies the format. Every release must open what an earlier
//! one wrote.

mod file;
mod omissions;
mod own;
mod restore;
mod save;
mod text;

use gc_arena::Gc;

use crate::api::{Error, ErrorKind, without_controls};
use crate::heap::syntax::{
    Block, Capture, Changes, Fact, Openness, Ownership, Provisional, Reach, Rules, SiteKind, Unit,
};
use crate::heap::{Code, ConditionKind, EnvironmentKind, GcValue, Source, TableKind};

pub use file::{SessionFile, is_session, restore_session};
pub use omissions::Omission;
pub use restore::read_session;
pub use save::write_session;

/// What has a number and a line in a file: a value, or a part of one that no program can hold.
#[derive(Clone, Copy)]
enum Item<'gc> {
    Value(GcValue<'gc>),
    Source(Gc<'gc, Source>),
    Code(Gc<'gc, Code<'gc>>),
    Unit(Gc<'gc, Unit<'gc>>),
    Block(Gc<'gc, Block<'gc>>),
    Provisional(Gc<'gc, Provisional<'gc>>),
    Rules(Gc<'gc, Rules<'gc>>),
    Changes(Gc<'gc, Changes<'gc>>),
}

/// A type whose values are written as words.
trait Spelled: Sized {
    fn word(self) -> &'static str;
    fn from_word(word: &str) -> Option<Self>;
}

/// Gives each variant its word. A new variant does not compile until it has one.
macro_rules! spell {
    ($($type:ident { $($(#[$condition:meta])? $variant:ident $word:literal),* })*) => {$(
        impl Spelled for $type {
            fn word(self) -> &'static str {
                match self {
                    $($(#[$condition])? Self::$variant => $word,)*
                }
            }

            fn from_word(word: &str) -> Option<Self> {
                match word {
                    $($(#[$condition])? $word => Some(Self::$variant),)*
                    _ => None,
                }
            }
        }
    )*};
}

spell! {
    Capture { Allowed "allowed", Forbidden "forbidden" }
    ConditionKind {
        User "user", WrongType "wrong-type", OutOfRange "out-of-range", WrongCount "wrong-count",
        Unbound "unbound", TooDeep "too-deep", Arithmetic "arithmetic", Read "read",
        Unfinished "unfinished", File "file", Syntax "syntax", Host "host", Other "other",
        #[cfg(feature = "json")] Json "json"
    }
    EnvironmentKind {
        System "system", BuiltinLibrary "built-in", TopLevel "top-level", Closed "closed"
    }
    Fact { ProceduralMacro "procedural-macro", MacroValue "macro-value", Evaluation "evaluation", ApplyValue "apply-value" }
    Openness { Known "known", Open "open", Foreseen "foreseen" }
    Ownership { Own "own", BorrowedCell "borrowed-cell", BorrowedValue "borrowed-value" }
    Reach { Named "named", QuotedAtApply "quoted-at-apply", Quoted "quoted", All "all" }
    SiteKind { Call "call", Apply "apply", Frame "frame" }
    TableKind { Eqv "eqv", Equal "equal", Custom "custom" }
}

const FACTS: [Fact; 4] = [
    Fact::ProceduralMacro,
    Fact::MacroValue,
    Fact::Evaluation,
    Fact::ApplyValue,
];

/// The error that says why Eva cannot `verb` the session called `name`.
fn refusal(verb: &str, name: &str, reason: impl std::fmt::Display) -> Error {
    let message = format!("cannot {verb} {name}: {reason}");
    Error::new(ErrorKind::File, without_controls(&message))
}
