//! The data of a text as a tree of ranges, which exists however faulty the text is.

use std::ops::Range;

use crate::tooling::{TokenKind, tokens};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    List,
    /// A prefix such as `'`, with the datum after it as its only child.
    Prefixed,
    Symbol,
    String,
    Other,
}

pub(super) struct Node {
    pub kind: Kind,
    pub range: Range<usize>,
    pub parent: Option<usize>,
    /// The index of the first node that is not inside this one.
    after: usize,
    /// The node is quoted or commented out, going by the text alone.
    pub is_data: bool,
}

/// The nodes are in the order of their starts, so each is followed by those inside it.
pub(super) struct Outline {
    pub text: String,
    pub nodes: Vec<Node>,
}

impl Outline {
    /// `closers` lists, in order, the offsets at which the reader has supplied a missing bracket.
    pub fn new(text: &str, closers: &[usize]) -> Self {
        let (mut nodes, mut closers) = (Vec::<Node>::new(), closers.iter().peekable());
        // Each open node is paired with whether what follows in it is data.
        let mut open: Vec<(usize, bool)> = Vec::new();
        let close = |nodes: &mut Vec<Node>, open: &mut Vec<(usize, bool)>, end: usize| {
            while let Some((index, _)) = open.pop() {
                (nodes[index].range.end, nodes[index].after) = (end, nodes.len());
                if open
                    .last()
                    .is_none_or(|&(outer, _)| nodes[outer].kind == Kind::List)
                {
                    break;
                }
            }
        };
        for token in tokens(text) {
            // A list that was never closed reaches up to the token that follows it.
            while closers.next_if(|&&due| due <= token.range.start).is_some() {
                close(&mut nodes, &mut open, token.range.start);
            }
            let (spelling, outer) = (&text[token.range.clone()], open.last().copied());
            let is_data = outer.is_some_and(|(_, is_data)| is_data);
            let (kind, holds_data) = match token.kind {
                TokenKind::Comment | TokenKind::Dot => continue,
                TokenKind::Close => {
                    close(&mut nodes, &mut open, token.range.end);
                    continue;
                }
                TokenKind::Open => (Kind::List, is_data || spelling.starts_with('#')),
                TokenKind::Prefix if spelling.ends_with('=') => (Kind::Prefixed, is_data),
                TokenKind::Prefix => (Kind::Prefixed, !spelling.starts_with(',')),
                TokenKind::Symbol => (Kind::Symbol, is_data),
                TokenKind::String => (Kind::String, is_data),
                TokenKind::Constant => (Kind::Other, is_data),
            };
            if let Some((list, is_data)) = open.last_mut()
                && *list + 1 == nodes.len()
            {
                *is_data |= spelling == "quote";
            }
            open.push((nodes.len(), holds_data));
            nodes.push(Node {
                kind,
                range: token.range.clone(),
                parent: outer.map(|(index, _)| index),
                after: nodes.len() + 1,
                is_data,
            });
            if !matches!(kind, Kind::List | Kind::Prefixed) {
                close(&mut nodes, &mut open, token.range.end);
            }
        }
        // The end of the text is inside whatever is still open.
        while !open.is_empty() {
            close(&mut nodes, &mut open, text.len());
        }
        Self {
            text: text.into(),
            nodes,
        }
    }

    pub fn text_of(&self, node: usize) -> &str {
        &self.text[self.nodes[node].range.clone()]
    }

    /// The name that `node` spells, if it is a symbol.
    pub fn name_of(&self, node: usize) -> Option<&str> {
        (self.nodes[node].kind == Kind::Symbol).then(|| self.text_of(node).trim_matches('|'))
    }

    /// The name that starts `node`, if that is a list.
    pub fn keyword_of(&self, node: usize) -> Option<&str> {
        let first = self.children(Some(node)).next();
        self.name_of(first.filter(|_| self.nodes[node].kind == Kind::List)?)
    }

    pub fn starting_at(&self, offset: usize) -> Option<usize> {
        let found = self
            .nodes
            .binary_search_by_key(&offset, |node| node.range.start);
        found.ok()
    }

    /// The indices of all the nodes inside `node`.
    pub fn inside(&self, node: usize) -> Range<usize> {
        node + 1..self.nodes[node].after
    }

    /// The nodes directly inside `parent`, or those of the top level.
    pub fn children(&self, parent: Option<usize>) -> impl Iterator<Item = usize> {
        let all = parent.map_or(0..self.nodes.len(), |parent| self.inside(parent));
        let within = move |node: usize| all.contains(&node).then_some(node);
        let first = within(parent.map_or(0, |parent| parent + 1));
        std::iter::successors(first, move |&node| within(self.nodes[node].after))
    }

    /// Lists `node`, and then each node around it.
    pub fn outward(&self, node: Option<usize>) -> impl Iterator<Item = usize> {
        std::iter::successors(node, |&node| self.nodes[node].parent)
    }

    /// The lists that a cursor at `offset` is in, from the inside out.
    pub fn lists_around(&self, offset: usize) -> impl Iterator<Item = usize> {
        let later = self.nodes.partition_point(|node| node.range.start < offset);
        self.outward(later.checked_sub(1)).filter(move |&index| {
            let (node, last) = (&self.nodes[index], self.children(Some(index)).last());
            // A list that is not closed has a cursor at its very end too.
            let is_open = || {
                !self.text_of(index).ends_with([')', ']'])
                    || last.is_some_and(|last| self.nodes[last].range.end == node.range.end)
            };
            node.kind == Kind::List
                && (offset < node.range.end
                    || (offset == self.text.len() && offset == node.range.end && is_open()))
        })
    }
}
