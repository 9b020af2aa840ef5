//! Looks through a source once, before any of it runs, for what decides how it must be compiled: the
//! names that it quotes, the globals that it changes, and whether it may use a macro as a value.
//!
//! The scan goes by spelling, and knows nothing of scopes. It errs towards keeping more, and a false
//! alarm keeps only the variables that happen to have a quoted name.

use gc_arena::Gc;
use hashbrown::{HashMap, HashSet};

use super::written::SMALL_FORM;
use crate::heap::syntax::{Change, Changes, Definer, Fact, Reach};
use crate::heap::{Context, Cursor, GcValue, Outcome, Symbol, View, store};
use crate::reader::{self, Piece};

/// The scan checks the limits, and for an interrupt, after this many tokens.
const TOKENS_PER_STEP: usize = 256;

/// What the first element of a list says about the others.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Keyword {
    Quote,
    Quasiquote,
    Unquote,
    Define,
    DefineMacro,
    DefineSyntax,
    LetSyntax,
    Assign,
    FluidLet,
    Apply,
    SyntaxRules,
    /// The form makes a procedural macro.
    Macro,
    /// The definitions inside the form are not of the source's own globals.
    Scope,
    /// The names inside the form are only listed.
    Listing,
    /// The keyword has a meaning only inside other forms, so it is no use of a macro as a value.
    Auxiliary,
    Other,
}

impl Keyword {
    /// Returns the keyword that is spelled `name`, and the fact that its presence shows.
    fn of(name: &str) -> (Self, Option<Fact>) {
        let procedural = Some(Fact::ProceduralMacro);
        match name {
            "quote" => (Self::Quote, None),
            "quasiquote" => (Self::Quasiquote, None),
            "unquote" | "unquote-splicing" => (Self::Unquote, None),
            "define" => (Self::Define, None),
            "defmacro" | "define-macro" => (Self::DefineMacro, procedural),
            "define-syntax" => (Self::DefineSyntax, None),
            "let-syntax" | "letrec-syntax" => (Self::LetSyntax, None),
            "set!" => (Self::Assign, None),
            "fluid-let" => (Self::FluidLet, None),
            "apply" => (Self::Apply, None),
            "syntax-rules" => (Self::SyntaxRules, None),
            "macro"
            | "er-macro-transformer"
            | "ir-macro-transformer"
            | "sc-macro-transformer"
            | "rsc-macro-transformer" => (Self::Macro, procedural),
            // A macro that leads to this gives `eval` any variable whose name is in some data.
            "the-environment" => (Self::Other, procedural),
            "eval" | "load" | "include" | "include-ci" => (Self::Other, Some(Fact::Evaluation)),
            "lambda" | "case-lambda" | "let" | "let*" | "letrec" | "letrec*" | "let-values"
            | "let*-values" | "do" | "define-library" | "#;" => (Self::Scope, None),
            "import" | "export" => (Self::Listing, None),
            "else" | "=>" | "..." | "_" => (Self::Auxiliary, None),
            _ => (Self::Other, None),
        }
    }

    fn defines(self) -> bool {
        matches!(self, Self::Define | Self::DefineMacro | Self::DefineSyntax)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Quoting {
    Code,
    Quoted,
    Quasiquoted,
    /// The names are inside a template that inserts them with no renaming.
    Template,
    Listed,
}

/// A list that has been opened and not yet closed.
#[derive(Clone, Copy)]
struct OpenList<'gc> {
    keyword: Keyword,
    /// The name that the list defines if it is a definition, and otherwise its first element.
    name: Option<Symbol<'gc>>,
    /// How many elements have begun.
    length: usize,
    /// How the elements from here on are quoted.
    quoting: Quoting,
    /// A definition here would be of one of the source's globals.
    is_top_level: bool,
    /// If the list is the header of a procedure's definition, the index of that definition.
    header_of: Option<usize>,
    /// The list stands for a prefix such as `'`, and so ends with its second element.
    is_prefix: bool,
}

struct Scanner<'gc> {
    cx: Context<'gc>,
    open: Vec<OpenList<'gc>>,
    /// Each name so far, and whether it has been an operator.
    names: HashMap<Symbol<'gc>, bool>,
    quoted: HashSet<Symbol<'gc>>,
    changes: Changes<'gc>,
}

/// Returns what the source of `cursor` changes, and scans it if that has not been done.
pub(crate) fn scan_source<'gc>(
    cx: Context<'gc>,
    cursor: Gc<'gc, Cursor<'gc>>,
) -> Outcome<'gc, Gc<'gc, Changes<'gc>>> {
    if let Some(changes) = cursor.changes.get() {
        return Ok(changes);
    }
    let changes = scan_text(cx, &cursor.source.text, cursor.fold_case.get());
    // A scan that a limit has stopped is not tried again, or the source could never be read.
    let kept = changes.as_ref().copied().ok();
    let kept = kept.unwrap_or_else(|| cx.alloc(Changes::default()));
    store!(cx, cursor => Cursor.changes = Some(kept));
    changes
}

pub(crate) fn scan_text<'gc>(
    cx: Context<'gc>,
    text: &str,
    fold_case: bool,
) -> Outcome<'gc, Gc<'gc, Changes<'gc>>> {
    let mut scanner = Scanner::new(cx);
    for (count, piece) in (1..).zip(reader::outline(text, fold_case)) {
        if count % TOKENS_PER_STEP == 0 {
            scanner.pay()?;
        }
        match piece {
            Piece::List => scanner.open(false),
            Piece::Vector => scanner.open_vector(),
            Piece::Close => scanner.close(),
            Piece::Prefix(keyword) => {
                scanner.open(true);
                scanner.name(cx.intern(keyword));
            }
            Piece::Name(name) => scanner.name(cx.intern(&name)),
            Piece::Literal => scanner.literal(),
        }
    }
    scanner.changes.names = scanner.names.keys().copied().collect();
    cx.note_quoted(scanner.quoted);
    Ok(cx.alloc(scanner.changes))
}

/// Scans `form` as if it were a source, and returns its changes if it has any.
///
/// A form that is given to `eval` may quote a huge structure. So unless `is_text`, which says that it
/// was read from a source, its quoted data is searched only if open calls keep quoted names.
pub(crate) fn scan_form<'gc>(
    cx: Context<'gc>,
    form: GcValue<'gc>,
    is_text: bool,
) -> Outcome<'gc, Option<Gc<'gc, Changes<'gc>>>> {
    enum Next<'gc> {
        Element(GcValue<'gc>),
        Rest(GcValue<'gc>),
    }
    let wants_data =
        || is_text || matches!(cx.exposure().reach, Reach::QuotedAtApply | Reach::Quoted);
    let (searches_data, mut has_skipped) = (wants_data(), false);
    let (mut scanner, mut pending) = (Scanner::new(cx), Vec::with_capacity(16));
    pending.push(Next::Element(form));
    let (mut count, mut seen) = (0, HashSet::new());
    while let Some(next) = pending.pop() {
        count += 1;
        if count % TOKENS_PER_STEP == 0 {
            scanner.pay()?;
        }
        let mut is_new = |value| count < SMALL_FORM || seen.insert(value);
        match next {
            Next::Rest(rest) => match rest.as_pair() {
                Some(pair) if is_new(rest) => {
                    pending.extend([Next::Rest(pair.cdr()), Next::Element(pair.car())])
                }
                None if !rest.is_null() => {
                    pending.extend([Next::Rest(GcValue::NULL), Next::Element(rest)])
                }
                _ => scanner.close(),
            },
            Next::Element(value) => match value.view() {
                View::Symbol(name) => scanner.name(name.plain()),
                View::Pair(_) | View::Vector(_)
                    if !searches_data && scanner.quoting() == Quoting::Quoted =>
                {
                    has_skipped = true;
                    scanner.literal();
                }
                View::Pair(_) => {
                    scanner.open(false);
                    pending.push(Next::Rest(value));
                }
                View::Vector(vector) if is_new(value) => {
                    scanner.open_vector();
                    pending.push(Next::Rest(GcValue::NULL));
                    pending.extend(vector.iter().map(Next::Element));
                }
                _ => scanner.literal(),
            },
        }
    }
    if has_skipped && wants_data() {
        return scan_form(cx, form, is_text);
    }
    cx.note_quoted(scanner.quoted);
    Ok((!scanner.changes.by_name.is_empty()).then(|| cx.alloc(scanner.changes)))
}

impl<'gc> Scanner<'gc> {
    fn new(cx: Context<'gc>) -> Self {
        Self {
            cx,
            open: Vec::with_capacity(8),
            names: HashMap::with_capacity(14),
            quoted: HashSet::new(),
            changes: Changes::default(),
        }
    }

    fn pay(&self) -> Outcome<'gc, ()> {
        self.cx.work(1)?;
        self.cx
            .check_room(size_of_val(&*self.open) + self.names.allocation_size())
    }

    fn quoting(&self) -> Quoting {
        self.open.last().map_or(Quoting::Code, |list| list.quoting)
    }

    /// The open list that is `levels` outside the innermost.
    fn outer(&self, levels: usize) -> Option<&OpenList<'gc>> {
        self.open.iter().nth_back(levels)
    }

    /// If the next element is what a definition defines, returns the index of that definition.
    fn definition_ahead(&self) -> Option<usize> {
        let list = self.open.last()?;
        match list.length {
            0 => list.header_of,
            1 if list.keyword.defines() => Some(self.open.len() - 1),
            _ => None,
        }
    }

    fn open(&mut self, is_prefix: bool) {
        let list = OpenList {
            keyword: Keyword::Other,
            name: None,
            length: 0,
            quoting: self.quoting(),
            is_top_level: self.open.last().is_none_or(|outer| {
                let is_call = matches!(outer.keyword, Keyword::Other | Keyword::Apply);
                outer.is_top_level && is_call && outer.name.is_some()
            }),
            header_of: self.definition_ahead(),
            is_prefix,
        };
        self.begin_element();
        self.open.push(list);
    }

    fn open_vector(&mut self) {
        self.open(false);
        if let Some(vector) = self.open.last_mut() {
            vector.length = 1;
            if vector.quoting == Quoting::Code {
                vector.quoting = Quoting::Quoted;
            }
        }
    }

    fn close(&mut self) {
        self.open.pop();
        self.end_element();
    }

    fn literal(&mut self) {
        self.begin_element();
        self.end_element();
    }

    fn begin_element(&mut self) {
        if let Some(list) = self.open.last_mut() {
            list.length += 1;
        }
    }

    fn end_element(&mut self) {
        let has_ended = |list: &mut OpenList<'gc>| list.is_prefix && list.length == 2;
        while self.open.pop_if(has_ended).is_some() {}
    }

    fn name(&mut self, name: Symbol<'gc>) {
        let (keyword, fact) = Keyword::of(name.name());
        let (quoting, definition) = (self.quoting(), self.definition_ahead());
        let is_operator = self.open.last().is_some_and(|list| list.length == 0);
        *self.names.entry(name).or_default() |= is_operator && definition.is_none();
        if quoting != Quoting::Listed {
            fact.into_iter().for_each(|fact| self.cx.learn(fact));
            if quoting != Quoting::Code {
                self.quoted.insert(name);
            }
            match definition {
                Some(index) => self.defined_name(name, index),
                None if is_operator => self.operator(name, keyword),
                None => self.operand(name, keyword),
            }
        }
        self.literal();
    }

    fn change(&mut self, name: Symbol<'gc>, make: impl FnOnce(&mut Change)) {
        make(self.changes.by_name.entry(name).or_default().get_mut());
    }

    /// Notes that the definition at `index` among the open lists defines `name`.
    fn defined_name(&mut self, name: Symbol<'gc>, index: usize) {
        self.open[index].name = Some(name);
        let OpenList {
            keyword,
            is_top_level,
            ..
        } = self.open[index];
        if is_top_level {
            let definer = match keyword {
                Keyword::DefineSyntax => Definer::DefineSyntax,
                _ => Definer::Define,
            };
            self.change(name, |change| *change.definitions_by(definer) += 1);
        }
        if keyword != Keyword::Define {
            self.macro_name(name);
        }
    }

    /// Notes that a definition makes `name` a macro. A call of it that comes earlier, or that is
    /// compiled between two definitions of it, meets that macro as a value.
    fn macro_name(&mut self, name: Symbol<'gc>) {
        let was_called = self.names.get(&name) == Some(&true) && !name.marks().names_macro();
        if was_called || self.changes.of(name).definitions > 1 {
            self.cx.learn(Fact::MacroValue);
        }
        self.cx.note_macro_name(name);
    }

    fn operator(&mut self, name: Symbol<'gc>, keyword: Keyword) {
        let is_bound_by = |keyword, levels| {
            self.outer(levels)
                .is_some_and(|form| form.keyword == keyword && form.length == 2)
        };
        let is_fluid = is_bound_by(Keyword::FluidLet, 2);
        if matches!(keyword, Keyword::Macro | Keyword::SyntaxRules) {
            let holder = self.outer(1).filter(|holder| match holder.keyword {
                Keyword::Define => holder.is_top_level && holder.length == 3,
                Keyword::DefineSyntax => true,
                _ => is_bound_by(Keyword::LetSyntax, 3),
            });
            match holder.and_then(|holder| holder.name) {
                Some(defined) => self.macro_name(defined),
                None => self.cx.learn(Fact::MacroValue),
            }
        }
        if is_fluid {
            self.assigned_name(name);
        }
        let renames_nothing = keyword == Keyword::SyntaxRules && self.cx.settings().unhygienic;
        if renames_nothing {
            self.cx.learn(Fact::ProceduralMacro);
        }
        let Some(list) = self.open.last_mut() else {
            return;
        };
        (list.keyword, list.name) = (keyword, Some(name));
        list.quoting = match (list.quoting, keyword) {
            (Quoting::Code, Keyword::Quote) => Quoting::Quoted,
            (Quoting::Code, Keyword::Quasiquote) => Quoting::Quasiquoted,
            (Quoting::Code, Keyword::Listing) => Quoting::Listed,
            (Quoting::Code, _) if renames_nothing => Quoting::Template,
            (Quoting::Quasiquoted, Keyword::Unquote) => Quoting::Code,
            // The unquoted parts of a nested template are data too.
            (Quoting::Quasiquoted, Keyword::Quasiquote) => Quoting::Template,
            (quoting, _) => quoting,
        };
    }

    fn operand(&mut self, name: Symbol<'gc>, keyword: Keyword) {
        match self.open.last() {
            Some(list) if list.keyword == Keyword::Assign && list.length == 1 => {
                self.assigned_name(name)
            }
            _ if keyword == Keyword::Macro => self.cx.learn(Fact::MacroValue),
            _ if keyword == Keyword::Apply => {
                self.cx.learn(Fact::ApplyValue);
                self.cx.note_operand(name)
            }
            _ if matches!(keyword, Keyword::Auxiliary | Keyword::Unquote) => {}
            _ => self.cx.note_operand(name),
        }
    }

    fn assigned_name(&mut self, name: Symbol<'gc>) {
        self.change(name, |change| change.is_assigned = true);
        self.cx.note_operand(name);
    }
}
