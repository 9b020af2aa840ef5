//! Compiles the tree of a pattern, and finds its matches in a string.
//!
//! The crate searches UTF-8, so a string that is not ASCII is encoded first, and the offsets that
//! come back are turned into indices of characters. A search cannot be stopped half way, so a long
//! one runs as a lengthy operation.

use std::cell::{OnceCell, RefCell};
use std::ops::Range;
use std::sync::Arc;

use regex_automata::hybrid::dfa::DFA;
use regex_automata::meta::{Cache, Regex};
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::util::primitives::NonMaxUsize;
use regex_automata::{Input, hybrid};
use regex_syntax::hir::{Hir, HirKind, Look};

use crate::heap::{Characters, Context, LENGTHY_BYTES, Operand, Outcome, Stop, Throw};
use crate::port::count_characters;

/// The most that the tree of a pattern may take, and each of its automata.
pub(super) const MAX_BYTES: usize = 10 << 20;
/// At worst, a search visits every position of the pattern for each character. It pays one step for
/// this many visits.
const VISITS_PER_STEP: usize = 512;
/// What a search costs for each character, in visits, however small its pattern.
const BASE_VISITS: usize = 16;
/// A search that may make more visits than this could take several milliseconds.
const LENGTHY_VISITS: usize = 1 << 20;
/// A string up to this long is simply searched whole.
const SHORT_CHARACTERS: usize = 2048;

pub(super) fn too_large<'gc>() -> Throw<'gc> {
    let message = format!("the pattern would take more than {} MB", MAX_BYTES >> 20);
    Throw::other(message, &[])
}

/// Runs `work` with enough stack for the crate's recursion over the deepest pattern that we accept.
pub(super) fn with_stack<R>(work: impl FnOnce() -> R) -> R {
    const NEEDED: usize = 3 << 20;
    stacker::maybe_grow(NEEDED, 2 * NEEDED, work)
}

#[derive(Clone, Copy)]
pub(super) enum Goal {
    /// One match of the whole text.
    Whole,
    /// Up to this many matches, from the left, that do not overlap.
    First(usize),
}

/// The start and the end of each submatch of each match.
type Found = Vec<Option<NonMaxUsize>>;

struct Engine {
    regex: Arc<Regex>,
    cache: RefCell<Cache>,
}

impl Engine {
    fn new<'gc>(cx: Context<'gc>, tree: &Hir) -> Outcome<'gc, Self> {
        let limited = Regex::config().nfa_size_limit(Some(MAX_BYTES));
        let built = with_stack(|| {
            Regex::builder()
                .configure(limited)
                .build_from_hir(tree)
                .ok()
        });
        // A pattern that is too large has cost as much as the largest.
        cx.scan(built.as_ref().map_or(MAX_BYTES, Regex::memory_usage))?;
        let regex = Arc::new(built.ok_or_else(too_large)?);
        let cache = RefCell::new(regex.create_cache());
        Ok(Self { regex, cache })
    }

    fn bytes(&self) -> usize {
        self.regex.memory_usage() + self.cache.borrow().memory_usage()
    }
}

pub(super) struct Compiled {
    tree: Hir,
    /// The number of submatches, counting the whole match.
    groups: usize,
    /// The most visits that a search makes for each character.
    visits: usize,
    anywhere: Engine,
    whole: OnceCell<Engine>,
    /// An automaton that can be fed a character at a time, if the pattern is small enough for one.
    stepper: OnceCell<Option<(DFA, RefCell<hybrid::dfa::Cache>)>>,
}

impl Compiled {
    pub fn new<'gc>(cx: Context<'gc>, tree: Hir, groups: usize) -> Outcome<'gc, Self> {
        let anywhere = Engine::new(cx, &tree)?;
        // A search that reports submatches keeps all of them for every state of the automaton.
        let table_bytes = anywhere.regex.memory_usage().saturating_mul(groups);
        if table_bytes / 32 > MAX_BYTES {
            return Err(too_large());
        }
        Ok(Self {
            groups,
            visits: with_stack(|| positions(&tree)).saturating_add(BASE_VISITS),
            anywhere,
            whole: OnceCell::new(),
            stepper: OnceCell::new(),
            tree,
        })
    }

    pub fn bytes(&self) -> usize {
        let stepper = self.stepper.get().and_then(Option::as_ref);
        let stepper_bytes = stepper.map_or(0, |(automaton, cache)| {
            automaton.get_nfa().memory_usage() + cache.borrow().memory_usage()
        });
        let tree_bytes = self.visits * size_of::<Hir>();
        tree_bytes
            + self.anywhere.bytes()
            + self.whole.get().map_or(0, Engine::bytes)
            + stepper_bytes
    }

    fn engine<'gc>(&self, cx: Context<'gc>, goal: Goal) -> Outcome<'gc, &Engine> {
        match (goal, self.whole.get()) {
            (Goal::First(_), _) => Ok(&self.anywhere),
            (Goal::Whole, Some(whole)) => Ok(whole),
            (Goal::Whole, None) => {
                let tree = with_stack(|| self.tree.clone());
                let tree = Hir::concat(vec![Hir::look(Look::Start), tree, Hir::look(Look::End)]);
                let whole = Engine::new(cx, &tree)?;
                Ok(self.whole.get_or_init(|| whole))
            }
        }
    }

    pub fn find<'gc>(
        &self,
        cx: Context<'gc>,
        characters: &Characters,
        mut range: Range<usize>,
        goal: Goal,
    ) -> Outcome<'gc, Found> {
        let engine = self.engine(cx, goal)?;
        if let (Goal::First(1), SHORT_CHARACTERS..) = (goal, range.len()) {
            range.end = self.horizon(cx, characters, range.clone())?;
        }
        let visits = range.len().saturating_mul(self.visits);
        cx.work(visits / VISITS_PER_STEP)?;
        let most = cx.state.meter.heap_limit / (self.groups * 2 * size_of::<Option<NonMaxUsize>>());
        let search = Search {
            groups: self.groups,
            start: range.start,
            count: match goal {
                Goal::Whole => 1,
                Goal::First(count) => count.min(most + 1),
            },
        };
        let found = if visits > LENGTHY_VISITS {
            let text = Arc::new(cx.encode(characters, range)?);
            // The search gives up once its own reference is the last, as it is after an interrupt.
            let (bytes, waiting) = (text.len().max(LENGTHY_BYTES), Arc::clone(&text));
            let job = (search, Arc::clone(&engine.regex));
            cx.lengthy(bytes, &job, &waiting, |(search, regex), text| {
                let is_wanted = || Arc::strong_count(text) > 1;
                search.run(regex, &mut regex.create_cache(), text, is_wanted)
            })?
        } else {
            let run = |text: &str| {
                search.run(&engine.regex, &mut engine.cache.borrow_mut(), text, || true)
            };
            match characters.ascii_within(range.clone()) {
                Some(ascii) => run(ascii),
                None => run(&cx.encode(characters, range)?),
            }
        };
        match found.len() / (self.groups * 2) > most {
            true => Err(Stop::HeapExhausted.into()),
            false => Ok(found),
        }
    }

    /// Returns an index beyond which no character can change the first match in `range`. Without
    /// this, a program that works through a long string would encode all the rest of it at each search.
    fn horizon<'gc>(
        &self,
        cx: Context<'gc>,
        characters: &Characters,
        range: Range<usize>,
    ) -> Outcome<'gc, usize> {
        let Some((automaton, cache)) = self.stepper.get_or_init(|| stepper(&self.tree)) else {
            return Ok(range.end);
        };
        let cache = &mut *cache.borrow_mut();
        let mut state = automaton.start_state_forward(cache, &Input::new("")).ok();
        // Once the search has got this far, encoding the rest no longer costs many times as much.
        let worthwhile = range.start..range.start + range.len() / 8;
        for (character, index) in characters.within(worthwhile).zip(range.start..) {
            if index % SHORT_CHARACTERS == 0 {
                cx.work(SHORT_CHARACTERS * BASE_VISITS / VISITS_PER_STEP)?;
            }
            for &byte in character.encode_utf8(&mut [0; 4]).as_bytes() {
                let next = state.and_then(|state| automaton.next_state(cache, state, byte).ok());
                state = next.filter(|state| !state.is_quit());
            }
            match state {
                Some(state) if state.is_dead() => return Ok(index + 1),
                Some(_) => {}
                None => break,
            }
        }
        Ok(range.end)
    }
}

/// The automaton gives up at a word boundary beside a character that is not ASCII, and when its
/// states keep outgrowing its cache.
fn stepper(tree: &Hir) -> Option<(DFA, RefCell<hybrid::dfa::Cache>)> {
    let plain = thompson::Config::new().which_captures(WhichCaptures::None);
    let graph = with_stack(|| {
        thompson::Compiler::new()
            .configure(plain)
            .build_from_hir(tree)
            .ok()
    })?;
    let impatient = DFA::config().unicode_word_boundary(true);
    let impatient = impatient.minimum_cache_clear_count(Some(3));
    let automaton = DFA::builder()
        .configure(impatient)
        .build_from_nfa(graph)
        .ok()?;
    let cache = RefCell::new(automaton.create_cache());
    Some((automaton, cache))
}

/// Counts the places in `tree` at which a search can be, with each repetition written out.
fn positions(tree: &Hir) -> usize {
    let inner = tree.kind().subs().iter().map(positions);
    let inner = inner.fold(0, usize::saturating_add);
    match tree.kind() {
        HirKind::Literal(literal) => literal.0.len(),
        HirKind::Repetition(it) => inner.saturating_mul(it.max.unwrap_or(it.min).max(1) as usize),
        _ => inner.saturating_add(1),
    }
}

#[derive(Clone, Copy)]
struct Search {
    groups: usize,
    /// The index of the text's first character.
    start: usize,
    count: usize,
}

impl Operand for (Search, Arc<Regex>) {}

impl Search {
    fn run(
        self,
        regex: &Regex,
        cache: &mut Cache,
        text: &str,
        is_wanted: impl Fn() -> bool,
    ) -> Found {
        let (mut found, mut input) = (Found::new(), Input::new(text));
        // The offset and the index of the last match's start, and the offset of its end.
        let (mut offset, mut index, mut last_end) = (0, self.start, None);
        let (bytes, width) = (text.as_bytes(), self.groups * 2);
        let (is_ascii, mut left) = (OnceCell::new(), self.count);
        let count = |range: Range<usize>| match is_ascii.get_or_init(|| text.is_ascii()) {
            true => range.len(),
            false => count_characters(&bytes[range]),
        };
        while left > 0 && !input.is_done() && is_wanted() {
            let older = found.len();
            found.resize(older + width, None);
            let slots = &mut found[older..];
            let is_found = regex.search_slots_with(cache, &input, slots).is_some();
            let span = slots[0].zip(slots[1]).filter(|_| is_found);
            match span.map(|(start, end)| (start.get(), end.get())) {
                // An empty match does not count at the end of the match before it.
                Some((_, end)) if last_end == Some(end) => input.set_start(input.start() + 1),
                Some((start, end)) => {
                    index += count(offset..start);
                    for slot in slots {
                        *slot =
                            slot.and_then(|at| NonMaxUsize::new(index + count(start..at.get())));
                    }
                    (offset, last_end, left) = (start, Some(end), left - 1);
                    input.set_start(end);
                    continue;
                }
                None => left = 0,
            }
            found.truncate(older);
        }
        found
    }
}
