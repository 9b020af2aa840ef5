//! The values that the host holds, and a model of which objects they keep alive.

use std::rc::Rc;

use arbitrary::{Result, Unstructured};
use eva::{Object, Runtime, Value};

use super::host::{Knot, TIE};

const HANDLES: usize = 4;
const TOKENS: usize = 2;

#[derive(Clone, Copy, Debug)]
pub enum Change {
    /// Makes a list of this length.
    MakeList {
        to: usize,
        len: u8,
    },
    MakeKnot {
        to: usize,
        bytes: usize,
    },
    /// Converts a clone of one of the host's `Rc`s.
    MakeToken {
        to: usize,
        token: usize,
    },
    /// Copies a handle by way of a global variable.
    Copy {
        from: usize,
        to: usize,
    },
    /// Puts a closure of the value in the slot of a knot.
    Tie {
        knot: usize,
        from: usize,
    },
    Untie {
        knot: usize,
        to: usize,
    },
    Drop(usize),
    /// Makes and drops this many large objects.
    Flood(u8),
}

impl Change {
    pub fn choose(choices: &mut Unstructured) -> Result<Self> {
        let (to, from) = (
            choices.choose_index(HANDLES)?,
            choices.choose_index(HANDLES)?,
        );
        let number: u8 = choices.arbitrary()?;
        Ok(match choices.int_in_range(0..=12)? {
            0 => Self::MakeList { to, len: number },
            1..=3 => Self::MakeKnot {
                to,
                bytes: usize::from(number) * 100,
            },
            4..=5 => Self::MakeToken {
                to,
                token: from % TOKENS,
            },
            6 => Self::Copy { from, to },
            7..=9 => Self::Tie { knot: to, from },
            10 => Self::Untie { knot: from, to },
            11 => Self::Drop(to),
            _ => Self::Flood(number),
        })
    }
}

/// What the model says that a value is.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Content {
    List(u8),
    Knot(usize),
    Token(usize),
}

#[derive(Default)]
pub struct Handles {
    held: [Option<(Value, Content)>; HANDLES],
    /// What the slot of each knot holds, by its `id`.
    ties: Vec<Option<Content>>,
    tokens: [Rc<u8>; TOKENS],
    census: Rc<()>,
}

impl Handles {
    pub fn change(&mut self, eva: &mut Runtime, change: Change) {
        match change {
            Change::MakeList { to, len } => {
                self.hold(eva, to, (0..len).collect::<Vec<_>>(), Content::List(len))
            }
            Change::MakeKnot { to, bytes } => {
                let (id, _census) = (self.ties.len(), self.census.clone());
                self.ties.push(None);
                self.hold(eva, to, Knot { id, bytes, _census }, Content::Knot(id));
            }
            Change::MakeToken { to, token } => {
                self.hold(eva, to, self.tokens[token].clone(), Content::Token(token))
            }
            Change::Copy { from, to } if let Some((value, content)) = self.held[from].clone() => {
                eva.set("copy", value).unwrap();
                let copy: Value = eva.get("copy").unwrap();
                eva.set("copy", false).unwrap();
                self.hold(eva, to, copy, content);
            }
            Change::Tie { knot, from }
                if let (Some(knot), Some((value, content))) =
                    (self.knot(eva, knot), self.held[from].clone()) =>
            {
                let enclose = eva.get("enclose").unwrap();
                let closure: Value = eva.call(&enclose, (value,)).unwrap();
                eva.set_slot(&knot, TIE, closure).unwrap();
                self.ties[knot.id] = Some(content);
            }
            Change::Untie { knot, to } if let Some(knot) = self.knot(eva, knot) => {
                let closure: Option<Value> = eva.slot(&knot, TIE).unwrap();
                assert_eq!(closure.is_some(), self.ties[knot.id].is_some());
                if let Some((closure, content)) = closure.zip(self.ties[knot.id]) {
                    let value: Value = eva.call(&closure, ()).unwrap();
                    self.hold(eva, to, value, content);
                }
            }
            Change::Drop(index) => self.held[index] = None,
            Change::Flood(count) => flood(eva, count),
            Change::Copy { .. } | Change::Tie { .. } | Change::Untie { .. } => {}
        }
    }

    fn knot(&self, eva: &mut Runtime, index: usize) -> Option<Object<Knot>> {
        eva.convert(&self.held[index].as_ref()?.0).ok()
    }

    fn hold(
        &mut self,
        eva: &mut Runtime,
        to: usize,
        value: impl eva::IntoScheme,
        content: Content,
    ) {
        let (value, is_same) = (eva.value(value).unwrap(), eva.get("eq?").unwrap());
        for (other, held) in self
            .held
            .iter()
            .flatten()
            .filter(|_| !matches!(content, Content::List(_)))
        {
            assert_eq!(
                eva.call::<bool>(&is_same, (&value, other)).unwrap(),
                content == *held,
                "{content:?}"
            );
        }
        self.held[to] = Some((value, content));
    }

    /// Checks that each handle has its value. After a full collection, nothing else may be alive.
    pub fn check(&self, eva: &mut Runtime, is_collected: bool) {
        let mut alive = Vec::new();
        for (value, content) in self.held.iter().flatten() {
            let is_intact = match *content {
                Content::List(len) => eva
                    .convert::<Vec<u8>>(value)
                    .unwrap()
                    .into_iter()
                    .eq(0..len),
                Content::Knot(id) => eva.convert::<Object<Knot>>(value).unwrap().id == id,
                Content::Token(token) => {
                    Rc::ptr_eq(&eva.convert(value).unwrap(), &self.tokens[token])
                }
            };
            assert!(is_intact, "{content:?} has changed");
            let mut next = Some(*content);
            while let Some(content) = next.filter(|content| !alive.contains(content)) {
                alive.push(content);
                next = if let Content::Knot(id) = content {
                    self.ties[id]
                } else {
                    None
                };
            }
        }
        let agrees =
            |census: usize, live: usize| census - 1 == live || (census > live && !is_collected);
        let knots = alive
            .iter()
            .filter(|content| matches!(content, Content::Knot(_)))
            .count();
        assert!(
            agrees(Rc::strong_count(&self.census), knots),
            "{knots} knots should be alive"
        );
        for (index, token) in self.tokens.iter().enumerate() {
            let live = alive.contains(&Content::Token(index));
            assert!(
                agrees(Rc::strong_count(token), live.into()),
                "token {index} should be alive: {live}"
            );
        }
    }
}

fn flood(eva: &mut Runtime, count: u8) {
    const BYTES: usize = 100_000;
    let census = Rc::new(());
    for id in 0..count.into() {
        let _census = census.clone();
        eva.object(Knot {
            id,
            bytes: BYTES,
            _census,
        })
        .unwrap();
        assert!(
            Rc::strong_count(&census) * BYTES < 5 << 20,
            "dead objects pass the heap limit"
        );
    }
}
