//! The containers agree with the standard library's, across every change of shape.

use gc_arena::Collect;

use super::sequence::WIDTH;
use super::{HashCode, Hashed, Item, Sequence, Store};
use crate::heap::testing::with_context;

#[derive(Clone, Copy, Default, PartialEq, Debug, Collect)]
#[collect(require_static)]
struct Number(usize);

impl Item<'_> for Number {
    const KIND: &'static str = "number";
}

/// Numbers share their hash codes in threes.
impl Hashed<'_> for Number {
    fn hash(&self) -> HashCode {
        HashCode::of(self.0 / 3)
    }
}

/// Lengths to grow and shrink to in turn: around a leaf, around two levels, and back to nothing.
const LENGTHS: [usize; 10] = [
    5,
    0,
    WIDTH,
    100,
    WIDTH + 1,
    WIDTH * WIDTH,
    1000,
    WIDTH * WIDTH + 3 * WIDTH,
    0,
    2 * WIDTH,
];

#[test]
fn a_sequence_and_its_shared_copies_change_independently() {
    with_context(usize::MAX, |cx| {
        let mut random = fastrand::Rng::with_seed(1);
        let (sequence, mut model, mut copies) = (Sequence::default(), Vec::new(), Vec::new());
        for len in LENGTHS {
            while model.len() < len {
                model.push(Number(random.usize(1..)));
                sequence.push(cx, model[model.len() - 1]);
            }
            while model.len() > len {
                let position = random.usize(..model.len());
                assert_eq!(Some(&sequence.swap_remove(cx, position)), model.last());
                model.swap_remove(position);
            }
            let copy = sequence.share();
            copy.push(cx, Number(7));
            copies.push((copy, [&model[..], &[Number(7)]].concat()));
            copies.push((sequence.share(), model.clone()));
        }
        for (copy, model) in copies {
            let items = (0..copy.len()).map(|position| copy.get(position));
            assert!(items.eq(model));
            assert_eq!(copy.get(copy.len()), Number(0));
        }
    });
}

#[test]
fn a_store_finds_its_items_as_its_index_splits_and_merges() {
    with_context(usize::MAX, |cx| {
        let mut random = fastrand::Rng::with_seed(2);
        let (store, mut model, mut next) = (Store::default(), Vec::new(), 0);
        let find = |number: Number| {
            store.find_map(number.hash(), |position, item| {
                (item == number).then_some(position)
            })
        };
        for len in LENGTHS {
            while model.len() < len {
                next += 1;
                model.push(Number(next));
                store.push(cx, Number(next));
            }
            while model.len() > len {
                let position = random.usize(..model.len());
                store.swap_remove(cx, position);
                assert_eq!(find(model.swap_remove(position)), None);
            }
            for (position, &number) in model.iter().enumerate() {
                assert_eq!(find(number), Some(position));
            }
            assert!(store.owned_bytes() <= 256 + 80 * len, "at length {len}");
        }
    });
}
