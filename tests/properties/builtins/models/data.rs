//! The model's values. Each string, pair and vector is a new object, so it is `eqv?` to no other.

use std::fmt::{self, Display};

use crate::choices::Choices;

#[derive(Clone, PartialEq)]
pub enum Data {
    Boolean(bool),
    Integer(i128),
    Character(char),
    /// A symbol, or a number that is not an exact integer, as it is written.
    Word(&'static str),
    Text(Vec<char>),
    List(Vec<Data>),
    Vector(Vec<Data>),
    Table(Table),
    Unspecified,
}

#[derive(Clone, PartialEq)]
pub struct Table {
    pub is_eqv: bool,
    pub entries: Vec<(Data, Data)>,
}

const MAX_LEN: usize = 6;
/// One of each width that a string may store, and of UTF-8.
const CHARACTERS: [char; 6] = ['a', 'b', 'B', 'é', 'λ', '😀'];
/// An integer is within one of these, or of its negation: the edges of fixnums and of machine words.
const MAGNITUDES: [i128; 8] = [0, 3, 12, 128, 1 << 24, 1 << 32, 1 << 47, 1 << 63];

/// The elements of lists and vectors, and the keys of tables. They are few, so that a search often finds
/// one. `eq?` is defined for the first `EQ_ELEMENTS`, and the rest tell `eq?`, `eqv?` and `equal?` apart.
fn elements() -> [Data; 12] {
    use Data::{Boolean, Character, Integer, List, Text, Vector, Word};
    [
        Word("a"),
        Word("b"),
        Boolean(false),
        List(vec![]),
        Integer(2),
        Word("2.0"),
        Word("1/2"),
        Integer(1 << 70),
        Character('a'),
        Text(vec!['a']),
        List(vec![Integer(2)]),
        Vector(vec![Integer(1 << 70)]),
    ]
}
const EQ_ELEMENTS: usize = 4;

/// Defines `observe`, which turns a table into the list that `Display` gives for it.
pub fn observer() -> String {
    let keys = Data::List(elements().into()).expression();
    format!(
        "(define (observe x)
           (if (hash-table? x)
               (cons (hash-table-size x) (map (lambda (key) (hash-table-ref/default x key 'none)) {keys}))
               x))"
    )
}

impl Data {
    /// Chooses an argument for each letter of `kinds`. Those after `[` may be left out, from any one on.
    pub fn arguments(kinds: &str, choices: &mut Choices) -> Vec<Self> {
        let (required, optional) = kinds.split_once('[').unwrap_or((kinds, ""));
        let kinds = required
            .chars()
            .chain(optional.chars().take(choices.below(optional.len() + 1)));
        kinds.map(|kind| Self::choose(kind, choices)).collect()
    }

    fn choose(kind: char, choices: &mut Choices) -> Self {
        match kind {
            'o' => choices.pick(&elements()),
            'q' => choices.pick(&elements()[..EQ_ELEMENTS]),
            'c' => Self::Character(choices.pick(&CHARACTERS)),
            // An index, which may be out of range on either side.
            'k' => {
                Self::Integer((choices.below(MAX_LEN + 2) as i128 + 1) % (MAX_LEN as i128 + 2) - 1)
            }
            'n' => Self::Integer(choices.below(41) as i128),
            'i' => Self::Integer(
                choices.pick(&MAGNITUDES) * choices.pick(&[1, -1]) + choices.pick(&[0, 1, -1]),
            ),
            'e' => Self::List(vec![Self::choose('o', choices), Self::choose('n', choices)]),
            'l' => Self::List(Self::several('o', choices)),
            'a' => Self::List(Self::several('e', choices)),
            'C' => Self::List(Self::several('c', choices)),
            'v' => Self::Vector(Self::several('o', choices)),
            's' => Self::Text(
                Self::several('c', choices)
                    .iter()
                    .map(Self::character)
                    .collect(),
            ),
            't' => {
                let mut table = Table {
                    is_eqv: choices.one_in(2),
                    entries: Vec::new(),
                };
                for key in Self::several('o', choices) {
                    table.set(key, Self::choose('n', choices));
                }
                Self::Table(table)
            }
            _ => panic!("{kind} is not a kind"),
        }
    }

    fn several(kind: char, choices: &mut Choices) -> Vec<Self> {
        (0..choices.below(MAX_LEN + 1))
            .map(|_| Self::choose(kind, choices))
            .collect()
    }

    pub fn is_atom(&self) -> bool {
        match self {
            Self::Text(_) | Self::Vector(_) | Self::Table(_) => false,
            Self::List(items) => items.is_empty(),
            _ => true,
        }
    }

    pub fn is_eqv(&self, other: &Self) -> bool {
        self.is_atom() && self == other
    }

    pub fn integer(&self) -> i128 {
        let Self::Integer(integer) = self else {
            panic!("{self} is not an integer")
        };
        *integer
    }

    pub fn character(&self) -> char {
        let Self::Character(character) = self else {
            panic!("{self} is not a character")
        };
        *character
    }

    pub fn table(&mut self) -> &mut Table {
        let Self::Table(table) = self else {
            panic!("{self} is not a table")
        };
        table
    }

    /// The elements of a list, a vector or a string.
    pub fn items(&self) -> Vec<Self> {
        match self {
            Self::List(items) | Self::Vector(items) => items.clone(),
            Self::Text(text) => text.iter().copied().map(Self::Character).collect(),
            _ => panic!("{self} is not a sequence"),
        }
    }

    /// A sequence of the same type as this one.
    pub fn with_items(&self, items: Vec<Self>) -> Self {
        match self {
            Self::List(_) => Self::List(items),
            Self::Vector(_) => Self::Vector(items),
            _ => Self::Text(items.iter().map(Self::character).collect()),
        }
    }

    /// An expression that makes a new, mutable copy of this.
    pub fn expression(&self) -> String {
        let operands = || {
            self.items()
                .iter()
                .map(|item| format!(" {}", item.expression()))
                .collect::<String>()
        };
        match self {
            Self::Text(_) => format!("(string{})", operands()),
            Self::List(_) if !self.is_atom() => format!("(list{})", operands()),
            Self::Vector(_) => format!("(vector{})", operands()),
            Self::Table(Table { is_eqv, entries }) => {
                let set = |(key, value): &(Self, Self)| {
                    format!("(hash-table-set! t {} {value})", key.expression())
                };
                let (same, sets) = (
                    if *is_eqv { "eqv?" } else { "equal?" },
                    entries.iter().map(set),
                );
                format!(
                    "(let ((t (make-hash-table {same}))) {} t)",
                    sets.collect::<String>()
                )
            }
            _ => format!("'{self}"),
        }
    }
}

impl Table {
    pub fn position(&self, key: &Data) -> Option<usize> {
        (self.entries.iter()).position(|(own, _)| own == key && (!self.is_eqv || own.is_atom()))
    }

    pub fn get(&self, key: &Data) -> Option<Data> {
        Some(self.entries[self.position(key)?].1.clone())
    }

    pub fn delete(&mut self, key: &Data) {
        if let Some(index) = self.position(key) {
            self.entries.remove(index);
        }
    }

    pub fn set(&mut self, key: Data, value: Data) {
        self.delete(&key);
        self.entries.push((key, value));
    }
}

/// What `write` gives for the value, after `observe`.
impl Display for Data {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Boolean(truth) => out.write_str(if *truth { "#t" } else { "#f" }),
            Self::Integer(integer) => write!(out, "{integer}"),
            Self::Character(character) => write!(out, "#\\{character}"),
            Self::Word(word) => out.write_str(word),
            Self::Text(text) => write!(out, "\"{}\"", String::from_iter(text)),
            Self::List(items) => {
                let words: Vec<_> = items.iter().map(Self::to_string).collect();
                write!(out, "({})", words.join(" "))
            }
            Self::Vector(items) => write!(out, "#{}", Self::List(items.clone())),
            Self::Table(table) => {
                let values = elements().map(|key| table.get(&key).unwrap_or(Self::Word("none")));
                let size = Self::Integer(table.entries.len() as i128);
                Self::List([size].into_iter().chain(values).collect()).fmt(out)
            }
            Self::Unspecified => out.write_str("unspecified"),
        }
    }
}
