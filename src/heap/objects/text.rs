//! Mutable strings, in which any character can be reached in constant time.

use std::borrow::Cow;
use std::cell::{Ref, RefCell, RefMut};
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Range;

use gc_arena::{Collect, Gc};

use crate::heap::{Context, GcValue, Object};

/// A string's characters. They take one byte each if all are below U+0100, and otherwise four.
#[derive(Clone, Debug)]
pub(crate) enum Characters {
    Narrow(Box<[u8]>),
    Wide(Box<[char]>),
}

impl Characters {
    #[inline]
    pub fn len(&self) -> usize {
        match self {
            Self::Narrow(bytes) => bytes.len(),
            Self::Wide(characters) => characters.len(),
        }
    }

    #[inline]
    pub fn get(&self, index: usize) -> Option<char> {
        match self {
            Self::Narrow(bytes) => bytes.get(index).map(|&byte| byte.into()),
            Self::Wide(characters) => characters.get(index).copied(),
        }
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = char> + Clone {
        self.within(0..self.len())
    }

    /// The characters in `range`, which must lie inside the string.
    pub fn within(&self, range: Range<usize>) -> impl DoubleEndedIterator<Item = char> + Clone {
        let (narrow, wide): (&[u8], &[char]) = match self {
            Self::Narrow(bytes) => (&bytes[range], &[]),
            Self::Wide(characters) => (&[], &characters[range]),
        };
        narrow
            .iter()
            .map(|&byte| char::from(byte))
            .chain(wide.iter().copied())
    }

    pub fn bytes(&self) -> usize {
        match self {
            Self::Narrow(bytes) => bytes.len(),
            Self::Wide(characters) => size_of_val(&**characters),
        }
    }

    /// The bytes that each character takes.
    pub fn width(&self) -> usize {
        match self {
            Self::Narrow(_) => 1,
            Self::Wide(_) => size_of::<char>(),
        }
    }

    /// The text in `range`, which must lie inside the string, if it is stored as ASCII.
    #[inline]
    pub fn ascii_within(&self, range: Range<usize>) -> Option<&str> {
        match self {
            Self::Narrow(bytes) if bytes[range.clone()].is_ascii() => {
                str::from_utf8(&bytes[range]).ok()
            }
            _ => None,
        }
    }

    /// The text as UTF-8, whose size is at most twice `self.bytes()`.
    pub fn to_str(&self) -> Cow<'_, str> {
        self.ascii_within(0..self.len())
            .map_or_else(|| self.iter().collect(), Cow::Borrowed)
    }
}

// A wide string stays wide when its wide characters are overwritten, so ordering, equality and
// hashing must not depend on the representation.

impl Ord for Characters {
    #[inline(always)]
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            // Most strings differ at once, and then a call of `memcmp` would be most of the cost.
            (Self::Narrow(left), Self::Narrow(right)) if left.first() != right.first() => {
                left.first().cmp(&right.first())
            }
            (Self::Narrow(left), Self::Narrow(right)) => left.cmp(right),
            _ => self.cmp_by_characters(other),
        }
    }
}

impl PartialOrd for Characters {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Characters {
    fn eq(&self, other: &Self) -> bool {
        self.len() == other.len() && self.cmp(other).is_eq()
    }
}

impl Eq for Characters {}

impl Characters {
    #[inline(never)]
    fn cmp_by_characters(&self, other: &Self) -> Ordering {
        self.iter().cmp(other.iter())
    }

    /// Feeds `range`, which must lie inside the string, to `hasher`.
    #[inline]
    pub fn hash_within(&self, range: Range<usize>, hasher: &mut impl Hasher) {
        match self {
            Self::Narrow(bytes) => hasher.write(&bytes[range]),
            Self::Wide(wide) if wide[range.clone()].iter().copied().all(is_narrow) => {
                let bytes: Vec<_> = wide[range].iter().map(|&narrow| narrow as u8).collect();
                hasher.write(&bytes);
            }
            Self::Wide(wide) => wide[range].hash(hasher),
        }
    }
}

/// Whether a narrow string can hold `character`.
pub(crate) fn is_narrow(character: char) -> bool {
    u8::try_from(character).is_ok()
}

impl From<&str> for Characters {
    fn from(text: &str) -> Self {
        if text.is_ascii() {
            Self::Narrow(text.as_bytes().into())
        } else {
            text.chars().collect()
        }
    }
}

impl FromIterator<char> for Characters {
    fn from_iter<I: IntoIterator<Item = char>>(characters: I) -> Self {
        let mut characters = characters.into_iter();
        let mut narrow = Vec::with_capacity(characters.size_hint().0);
        while let Some(character) = characters.next() {
            let Ok(byte) = u8::try_from(character) else {
                let so_far = narrow.into_iter().map(char::from);
                return Self::Wide(so_far.chain([character]).chain(characters).collect());
            };
            narrow.push(byte);
        }
        Self::Narrow(narrow.into())
    }
}

/// A Scheme string.
#[derive(Collect)]
#[collect(require_static)]
pub(crate) struct Text(RefCell<Characters>);

impl Text {
    pub fn new(characters: Characters) -> Self {
        Self(RefCell::new(characters))
    }

    #[inline]
    pub fn characters(&self) -> Ref<'_, Characters> {
        self.0.borrow()
    }

    #[inline]
    pub fn characters_mut(&self) -> RefMut<'_, Characters> {
        self.0.borrow_mut()
    }
}

impl fmt::Display for Text {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.characters().to_str())
    }
}

impl Object<'_> for Text {
    const KIND: &'static str = "string";

    fn owned_bytes(&self) -> usize {
        self.characters().bytes().next_multiple_of(8)
    }
}

impl<'gc> GcValue<'gc> {
    #[inline(always)]
    pub fn as_text(self) -> Option<Gc<'gc, Text>> {
        self.unpack()
    }
}

impl<'gc> Context<'gc> {
    pub fn string(self, text: &str) -> GcValue<'gc> {
        self.alloc(Text::new(text.into())).into()
    }
}
