//! Mutable strings, with characters at constant distance.

use std::cell::{Ref, RefCell, RefMut};
use std::fmt;

use gc_arena::Collect;

use super::Object;

/// A string's characters: a byte each while all are below U+0100, and four once one is not.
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
        let (narrow, wide): (&[u8], &[char]) = match self {
            Self::Narrow(bytes) => (bytes, &[]),
            Self::Wide(characters) => (&[], characters),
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
        match &*self.characters() {
            Characters::Narrow(bytes) if bytes.is_ascii() => {
                formatter.write_str(&String::from_utf8_lossy(bytes))
            }
            characters => formatter.write_str(&characters.iter().collect::<String>()),
        }
    }
}

impl Object<'_> for Text {
    const KIND: &'static str = "string";

    fn owned_bytes(&self) -> usize {
        self.characters().bytes().next_multiple_of(8)
    }
}
