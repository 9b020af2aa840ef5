//! Pairs, and walking lists that may be improper or circular.

use gc_arena::{Collect, Gc, Lock};

use crate::heap::{Context, GcValue, Pair, Place, Source, Unpack, plain_objects, store};

/// The size of a pair in the heap, with its header.
pub(crate) const PAIR_BYTES: usize = 32;

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct PairFields<'gc> {
    car: Lock<GcValue<'gc>>,
    cdr: Lock<GcValue<'gc>>,
}

/// A pair that records its place in the source. Because the place is in the pair itself, it follows
/// a form through any macro and is collected with the form.
#[derive(Collect)]
#[collect(no_drop)]
#[repr(C)]
pub(crate) struct PlacedPair<'gc> {
    pub(in crate::heap) fields: PairFields<'gc>,
    source: Gc<'gc, Source>,
    /// The source offset of the list that begins with this pair.
    offset: u32,
    car_offset: u32,
}

plain_objects!(PairFields<'gc>: "pair", PlacedPair<'gc>: "source-pair");

impl<'gc> PairFields<'gc> {
    #[cfg(machine_code)]
    pub const CAR_OFFSET: usize = std::mem::offset_of!(Self, car);
    #[cfg(machine_code)]
    pub const CDR_OFFSET: usize = std::mem::offset_of!(Self, cdr);

    #[inline(always)]
    fn new(car: GcValue<'gc>, cdr: GcValue<'gc>) -> Self {
        Self {
            car: Lock::new(car),
            cdr: Lock::new(cdr),
        }
    }
}

impl<'gc> Pair<'gc> {
    #[inline(always)]
    pub fn new(cx: Context<'gc>, car: GcValue<'gc>, cdr: GcValue<'gc>) -> Self {
        Self::plain(cx.alloc(PairFields::new(car, cdr)))
    }

    /// A pair of source code at `place`, whose car is at `car_offset` in the same source.
    pub fn new_placed(
        cx: Context<'gc>,
        car: GcValue<'gc>,
        cdr: GcValue<'gc>,
        place: Place<'gc>,
        car_offset: u32,
    ) -> Self {
        let Place { source, offset } = place;
        let fields = PairFields::new(car, cdr);
        Self::placed(cx.alloc(PlacedPair {
            fields,
            source,
            offset,
            car_offset,
        }))
    }

    #[inline(always)]
    pub fn car(self) -> GcValue<'gc> {
        self.fields().car.get()
    }

    #[inline(always)]
    pub fn cdr(self) -> GcValue<'gc> {
        self.fields().cdr.get()
    }

    #[inline(always)]
    pub fn set_car(self, cx: Context<'gc>, value: GcValue<'gc>) {
        store!(cx, self.fields() => PairFields.car = value);
    }

    #[inline(always)]
    pub fn set_cdr(self, cx: Context<'gc>, value: GcValue<'gc>) {
        store!(cx, self.fields() => PairFields.cdr = value);
    }

    pub fn place(self) -> Option<Place<'gc>> {
        self.as_placed().map(|pair| Place {
            source: pair.source,
            offset: pair.offset,
        })
    }

    pub fn car_place(self) -> Option<Place<'gc>> {
        self.as_placed().map(|pair| Place {
            source: pair.source,
            offset: pair.car_offset,
        })
    }
}

impl<'gc> Unpack<'gc> for Pair<'gc> {
    const EXPECTED: &'static str = "a pair";

    #[inline(always)]
    fn unpack(value: GcValue<'gc>) -> Option<Self> {
        value.as_pair()
    }
}

/// Iterates over the pairs of a list. On a circular list it stops some time after one full turn, by
/// Brent's method of detecting cycles.
#[derive(Clone)]
pub(crate) struct Pairs<'gc> {
    rest: GcValue<'gc>,
    checkpoint: GcValue<'gc>,
    count: usize,
}

impl<'gc> Pairs<'gc> {
    /// The part of the list not yet visited. At the end, that is `()` for a proper list and a pair
    /// for a circular one.
    pub fn rest(&self) -> GcValue<'gc> {
        self.rest
    }
}

impl<'gc> Iterator for Pairs<'gc> {
    type Item = Pair<'gc>;

    #[inline(always)]
    fn next(&mut self) -> Option<Pair<'gc>> {
        let pair = self
            .rest
            .as_pair()
            .filter(|_| self.rest != self.checkpoint)?;
        self.count += 1;
        if self.count & (self.count - 1) == 0 {
            self.checkpoint = self.rest;
        }
        self.rest = pair.cdr();
        Some(pair)
    }
}

/// A list that was found to be proper.
#[derive(Clone, Copy)]
pub(crate) struct List<'gc> {
    pub value: GcValue<'gc>,
    pub len: usize,
}

impl<'gc> List<'gc> {
    pub fn iter(self) -> impl Iterator<Item = GcValue<'gc>> + Clone {
        std::iter::successors(self.value.as_pair(), |pair| pair.cdr().as_pair()).map(Pair::car)
    }
}

impl<'gc> Unpack<'gc> for List<'gc> {
    const EXPECTED: &'static str = "a proper list";

    #[inline]
    fn unpack(value: GcValue<'gc>) -> Option<Self> {
        let mut pairs = value.pairs();
        let len = pairs.by_ref().count();
        pairs.rest().is_null().then_some(List { value, len })
    }
}

impl<'gc> GcValue<'gc> {
    #[inline(always)]
    pub fn pairs(self) -> Pairs<'gc> {
        Pairs {
            rest: self,
            checkpoint: GcValue::NULL,
            count: 0,
        }
    }

    /// The elements, if this is a proper list.
    pub fn to_vec(self) -> Option<Vec<GcValue<'gc>>> {
        self.unpack::<List>().map(|list| list.iter().collect())
    }

    /// Where this form is in its source, if it is a list that was read from one.
    pub fn place(self) -> Option<Place<'gc>> {
        self.as_pair()?.place()
    }
}

impl<'gc> Context<'gc> {
    #[inline(always)]
    pub fn cons(self, car: GcValue<'gc>, cdr: GcValue<'gc>) -> GcValue<'gc> {
        Pair::new(self, car, cdr).into()
    }

    #[inline]
    pub fn list(
        self,
        items: impl IntoIterator<Item = GcValue<'gc>, IntoIter: DoubleEndedIterator>,
    ) -> GcValue<'gc> {
        self.list_onto(items, GcValue::NULL)
    }

    #[inline]
    pub fn list_onto(
        self,
        items: impl IntoIterator<Item = GcValue<'gc>, IntoIter: DoubleEndedIterator>,
        tail: GcValue<'gc>,
    ) -> GcValue<'gc> {
        items
            .into_iter()
            .rfold(tail, |rest, item| self.cons(item, rest))
    }
}
