//! Lists the calls that have not returned, for the trace of an error. Eva's own frames are left out, and
//! spliced procedures are put back, so that the trace shows the program as it was written.

use gc_arena::Gc;

use super::{Activation, Machine};
use crate::heap::syntax::{LambdaId, Purpose, Unit};
use crate::heap::{Code, Job, Place, Splice, SpliceIndex, Symbol};

/// The longest cycle of calls that is folded.
const MAX_PERIOD: usize = 4;

/// A call of the program's that has not returned.
#[derive(Clone, Copy)]
pub(crate) struct Call<'gc> {
    /// `None` for a top-level form or a macro's use; `Some(None)` for a procedure with no name.
    pub procedure: Option<Option<Symbol<'gc>>>,
    pub place: Option<Place<'gc>>,
    pub unit: Gc<'gc, Unit<'gc>>,
    /// How many times in a row the last `period` calls, up to this one, occur.
    pub count: usize,
    pub period: usize,
    /// The entry is for a macro's use, whose transformer is running.
    pub is_expanding: bool,
    /// The macro was met at run time, so the next frame out is waiting at the same use.
    has_caller: bool,
    /// The code, if the place is in another procedure that was spliced into it.
    splice: Option<(Gc<'gc, Code<'gc>>, SpliceIndex)>,
}

impl<'gc> Call<'gc> {
    /// Lists the calls of the program's that `frame` stands for.
    pub fn all_of(frame: Activation<'_, 'gc>) -> impl Iterator<Item = Self> + use<'gc> {
        Self::of(frame).into_iter().flat_map(Self::unspliced)
    }

    /// Makes the entry for a procedure that has only just begun.
    pub fn entering(code: Gc<'gc, Code<'gc>>) -> Self {
        Self {
            procedure: Some(code.name),
            place: code.unit.place_of(code.lambda),
            ..Self::of_form(code)
        }
    }

    fn of_form(code: Gc<'gc, Code<'gc>>) -> Self {
        Self {
            procedure: None,
            place: None,
            unit: code.unit,
            count: 1,
            period: 1,
            is_expanding: false,
            has_caller: false,
            splice: None,
        }
    }

    fn of(frame: Activation<'_, 'gc>) -> Option<Self> {
        let Activation { code, pc, .. } = frame;
        let form = Self::of_form(code);
        if code.unit.is_builtin {
            // Eva's own frames are hidden, but one that runs a transformer stands for the macro's use.
            let live = code.live_registers(pc);
            let registers =
                (0..).map_while(|index| frame.register(index).filter(|_| !frame.is_running));
            let job = registers.enumerate().find_map(|(index, value)| {
                value.unpack::<Gc<Job>>().filter(|_| live.contains(index))
            })?;
            let work = job.work.borrow();
            let work = work.as_ref()?;
            return Some(Self {
                place: work.waiting.as_ref()?.usage.place,
                is_expanding: true,
                has_caller: matches!(work.purpose, Purpose::Use(_)),
                ..form
            });
        }
        let is_form = code.unit.is_form && code.lambda == LambdaId::ROOT;
        let place = code.mark(pc).and_then(|mark| mark.place);
        (!is_form || place.is_some()).then_some(Self {
            procedure: (!is_form).then_some(code.name),
            place,
            splice: code.mark(pc).and_then(|mark| Some((code, mark.splice?))),
            ..form
        })
    }

    pub fn is_spliced(&self) -> bool {
        self.splice.is_some()
    }

    /// The unit that the procedure was written in, which is not `unit` if it was spliced from another.
    pub fn source_unit(&self) -> Gc<'gc, Unit<'gc>> {
        self.splice.map_or(self.unit, |(code, index)| {
            code.tables.splices[index.0 as usize].unit
        })
    }

    /// Lists the calls that this frame would be if no procedure had been spliced into its code.
    fn unspliced(self) -> impl Iterator<Item = Self> {
        let splice = |(code, index): (Gc<'gc, Code<'gc>>, SpliceIndex)| {
            code.tables.splices[index.0 as usize]
        };
        let calls = std::iter::successors(Some((self, false)), move |&(inner, _)| {
            let (code, _) = inner.splice?;
            let Splice {
                place,
                is_tail,
                outer,
                ..
            } = splice(inner.splice?);
            Some((
                Self {
                    place,
                    splice: outer.map(|outer| (code, outer)),
                    ..self
                },
                is_tail,
            ))
        });
        calls
            .filter(|&(_, is_tail)| !is_tail)
            .map(move |(call, _)| Self {
                procedure: call
                    .splice
                    .map(|inner| splice(inner).name)
                    .or(call.procedure),
                ..call
            })
    }

    fn is_at_place_of(&self, other: &Self) -> bool {
        let key = |place: Place<'gc>| (Gc::as_ptr(place.source), place.offset);
        self.place.map(key) == other.place.map(key)
    }

    fn repeats(&self, other: &Self) -> bool {
        self.procedure == other.procedure && self.is_at_place_of(other)
    }

    /// Whether this is a macro's use, or its expansion, in the middle of `outer`.
    pub fn is_part_of(&self, outer: &Self) -> bool {
        self.has_caller
            || (self.procedure.is_none() && outer.procedure.is_some() && self.is_at_place_of(outer))
    }

    /// Makes this stand for `outer` too, of which it is a part.
    pub fn join(&mut self, outer: &Self) {
        (self.procedure, self.has_caller) = (outer.procedure, false);
    }
}

/// Gathers calls, and folds those that repeat.
struct Folder<'gc> {
    calls: Vec<Call<'gc>>,
    limit: usize,
    omitted: usize,
    /// How many calls there are up to the end of the last fold.
    folded: usize,
}

impl<'gc> Folder<'gc> {
    fn add(&mut self, call: Call<'gc>) {
        // The list may run past the limit by one period, because a repetition folds only once it is whole.
        if self.omitted > 0 || self.calls.len() >= self.limit + MAX_PERIOD {
            self.omitted += 1;
            return;
        }
        self.calls.push(call);
        let (len, unfolded) = (self.calls.len(), self.calls.len() - self.folded);
        let ends_twice = |period: usize| {
            let (earlier, later) = self.calls[len - 2 * period..].split_at(period);
            earlier
                .iter()
                .zip(later)
                .all(|(one, other)| one.repeats(other))
        };
        let continued = self.calls[..self.folded]
            .last()
            .map(|last| last.period)
            .filter(|&period| period == unfolded);
        let mut periods = continued
            .into_iter()
            .chain(1..=MAX_PERIOD.min(unfolded / 2));
        if let Some(period) = periods.find(|&period| ends_twice(period)) {
            self.folded = len - period;
            self.calls.truncate(self.folded);
            let last = &mut self.calls[self.folded - 1];
            (last.count, last.period) = (last.count + 1, period);
        }
    }
}

impl<'gc> Machine<'gc> {
    /// Returns roughly the innermost `limit` calls, and how many more there are.
    pub fn trace(&self, limit: usize) -> (Vec<Call<'gc>>, usize) {
        let mut folder = Folder {
            calls: Vec::new(),
            limit,
            omitted: 0,
            folded: 0,
        };
        let mut calls = self.calls().peekable();
        while let Some(mut call) = calls.next() {
            while let Some(outer) = calls.next_if(|outer| call.is_part_of(outer)) {
                call.join(&outer);
            }
            folder.add(call);
        }
        let kept = limit.max(folder.folded).min(folder.calls.len());
        let omitted = folder.omitted + folder.calls.drain(kept..).len();
        (folder.calls, omitted)
    }

    /// Lists the program's calls, from the innermost outwards.
    pub fn calls(&self) -> impl Iterator<Item = Call<'gc>> {
        self.activations().flat_map(Call::all_of)
    }
}
