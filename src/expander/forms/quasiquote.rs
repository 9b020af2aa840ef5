//! Expands `quasiquote` into code that builds the parts of a template that are not constant.

use super::core::Expanded;
use super::only;
use crate::expander::syntax::Use;
use crate::expander::{Expander, MAX_DEPTH, too_deep};
use crate::heap::syntax::{Hole, NodeId, Syntax};
use crate::heap::{GcValue, Outcome, View};

/// An element of a list or vector template.
enum Piece<'gc> {
    Constant(Syntax<'gc>),
    Computed(NodeId),
    Spliced(NodeId),
}

pub(super) fn quasiquote<'gc>(
    ex: &mut Expander<'_, 'gc>,
    usage: &Use<'gc>,
    _: Hole<'gc>,
) -> Expanded<'gc> {
    let [template] = usage.operands[..] else {
        return Err(usage.malformed());
    };
    let piece = ex.piece(template, 0)?;
    Ok(only(ex.unspliced(piece, template)?))
}

impl<'gc> Expander<'_, 'gc> {
    /// The keyword and operand of `(quasiquote x)`, `(unquote x)` or `(unquote-splicing x)`.
    fn quotation(&self, template: Syntax<'gc>) -> Option<(&'static str, Syntax<'gc>)> {
        let first = template.form.as_pair()?;
        let second = first
            .cdr()
            .as_pair()
            .filter(|second| second.cdr().is_null())?;
        let mut keywords = ["unquote", "unquote-splicing", "quasiquote"].into_iter();
        let keyword = keywords.find(|keyword| self.is_keyword(template.element(first), keyword))?;
        Some((keyword, template.element(second)))
    }

    /// Expands one part of a template. `level` counts the nested quasiquotes around it that no
    /// `unquote` has cancelled.
    fn piece(&mut self, template: Syntax<'gc>, level: usize) -> Outcome<'gc, Piece<'gc>> {
        self.cx.work(1)?;
        self.work.tree.make_room(self.cx)?;
        if template.depth > MAX_DEPTH {
            return Err(too_deep());
        }
        let node = self
            .cx
            .deep(|| match (self.quotation(template), template.form.view()) {
                (Some((keyword, operand)), View::Pair(pair))
                    if keyword == "quasiquote" || level > 0 =>
                {
                    let level = if keyword == "quasiquote" {
                        level + 1
                    } else {
                        level - 1
                    };
                    let pieces = vec![
                        Piece::Constant(template.element(pair)),
                        self.piece(operand, level)?,
                    ];
                    self.join(
                        template,
                        pieces,
                        Piece::Constant(template.inner(GcValue::NULL)),
                    )
                }
                (Some((_, operand)), _) => Ok(Some(self.later(operand))),
                (None, View::Pair(_)) => self.list_template(template, level),
                (None, View::Vector(vector)) => {
                    let pieces = vector
                        .iter()
                        .map(|item| self.piece(template.inner(item), level));
                    let pieces = pieces.collect::<Outcome<_>>()?;
                    let list = self.join(
                        template,
                        pieces,
                        Piece::Constant(template.inner(GcValue::NULL)),
                    )?;
                    Ok(list.map(|list| self.system_node(template, "list->vector", &[list])))
                }
                (None, _) => Ok(None),
            })?;
        let splices =
            level == 0 && matches!(self.quotation(template), Some(("unquote-splicing", _)));
        Ok(node.map_or(
            Piece::Constant(template),
            if splices {
                Piece::Spliced
            } else {
                Piece::Computed
            },
        ))
    }

    fn list_template(
        &mut self,
        template: Syntax<'gc>,
        level: usize,
    ) -> Outcome<'gc, Option<NodeId>> {
        let (mut pieces, mut pairs) = (Vec::new(), template.form.pairs());
        while self.quotation(template.inner(pairs.rest())).is_none() {
            match pairs.next() {
                Some(pair) => pieces.push(self.piece(template.element(pair), level)?),
                None if pairs.rest().as_pair().is_none() => break,
                None => return Err(template.error("a template cannot be circular, but got")),
            }
        }
        let tail = self.piece(template.inner(pairs.rest()), level)?;
        self.join(template, pieces, tail)
    }

    /// Makes the code that builds a list from its pieces, or returns `None` if they are all
    /// constant.
    fn join(
        &mut self,
        template: Syntax<'gc>,
        pieces: Vec<Piece<'gc>>,
        tail: Piece<'gc>,
    ) -> Outcome<'gc, Option<NodeId>> {
        if pieces
            .iter()
            .chain([&tail])
            .all(|piece| matches!(piece, Piece::Constant(_)))
        {
            return Ok(None);
        }
        let ends_plainly = matches!(tail, Piece::Constant(tail) if tail.form.is_null());
        let mut list = self.unspliced(tail, template)?;
        for (from_end, piece) in pieces.into_iter().rev().enumerate() {
            list = match piece {
                Piece::Spliced(last) if from_end == 0 && ends_plainly => last,
                Piece::Spliced(front) => self.system_node(template, "append", &[front, list]),
                element => {
                    let element = self.unspliced(element, template)?;
                    self.system_node(template, "cons", &[element, list])
                }
            };
        }
        Ok(Some(list))
    }

    fn unspliced(&mut self, piece: Piece<'gc>, template: Syntax<'gc>) -> Outcome<'gc, NodeId> {
        match piece {
            Piece::Constant(datum) => {
                let constant = self.quoted(datum)?;
                Ok(self.node(constant))
            }
            Piece::Computed(node) => Ok(node),
            Piece::Spliced(_) => {
                Err(template.error("unquote-splicing needs a list to splice into, but got"))
            }
        }
    }
}
