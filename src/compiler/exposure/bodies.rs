//! Keeps what the rest of a body needs, in case one of its statements turns out to be a definition.
//!
//! The statements that follow such a definition are compiled again, as a procedure of the caller's
//! variables. Those variables must exist at the statement. Most do, but a local procedure may not have
//! been made yet, or may have become a loop or been spliced. `Keep` statements rule that out.

use hashbrown::HashMap;

use super::walk::Walker;
use crate::heap::Outcome;
use crate::heap::syntax::{Expression, Statement, VariableId};

impl<'gc> Walker<'_, 'gc> {
    /// Visits a `Body`, and returns the expression to use in its place.
    pub fn body(&mut self, statements: &[Statement]) -> Outcome<'gc, Expression<'gc>> {
        let defined = || statements.iter().filter_map(|statement| statement.defines);
        let outer = self.visible_counts();
        self.bound.extend(defined());
        for variable in defined() {
            if !self.tree[variable].is_sequential {
                self.reveal(variable);
            }
        }
        // These are the positions where shared frames begin, and those of the open statements.
        let (mut frames, mut open) = (Vec::new(), Vec::new());
        frames.extend(
            self.open_shared_frames()
                .into_iter()
                .map(|selection| (0, selection)),
        );
        // This has, for each variable, the last open statement that is followed by a use of it.
        let mut needed_after = HashMap::<VariableId, usize>::new();
        for (index, statement) in statements.iter().enumerate() {
            let start = self.mentions.len();
            self.visit(statement.value)?;
            if let Some(&last_open) = open.last() {
                self.compact_mentions(start)?;
                let used = self.mentions[start..].iter();
                needed_after.extend(used.map(|&variable| (variable, last_open)));
            }
            if self.may_define(statement) {
                open.push(index);
            }
            if let Some(variable) = statement.defines
                && self.tree[variable].is_sequential
            {
                self.reveal(variable);
                frames.extend(
                    self.open_shared_frames()
                        .into_iter()
                        .map(|selection| (index + 1, selection)),
                );
            }
        }
        let mut inserted = Vec::new();
        for (position, selection) in frames.into_iter().rev() {
            let frame = self.close_shared_frame(selection);
            inserted.extend(
                frame.map(|(variable, init)| (position, Statement::define(variable, init))),
            );
        }
        self.unbind(outer, defined());
        for (position, variables) in keeps(statements, &open, needed_after) {
            let keep = self.tree.add(Expression::Keep(variables.into()));
            inserted.push((position, Statement::run(keep)));
        }
        // The sort is stable, so what is inserted at a position comes before the statement there.
        inserted.extend(statements.iter().copied().enumerate());
        inserted.sort_by_key(|&(position, _)| position);
        Ok(Expression::Body(
            inserted
                .into_iter()
                .map(|(_, statement)| statement)
                .collect(),
        ))
    }

    /// Whether `statement` is a call that may meet a macro, and has forms after it.
    fn may_define(&self, statement: &Statement) -> bool {
        let Expression::Call(_, Some(site)) = self.tree[statement.value].expression else {
            return false;
        };
        let rest = self.tree[site].in_body;
        self.kept.call(site).is_some() && rest.is_some_and(|rest| !rest.forms.is_null())
    }
}

/// Lists the variables to keep at each position, in order. A variable is kept just after the last
/// `open` statement that may need it, so that it is live up to there. One that the body defines is also
/// kept just before the first such statement, so that it is made by then.
fn keeps(
    statements: &[Statement],
    open: &[usize],
    needed_after: HashMap<VariableId, usize>,
) -> Vec<(usize, Vec<VariableId>)> {
    if needed_after.is_empty() {
        return Vec::new();
    }
    let definitions = statements.iter().enumerate();
    let definitions: HashMap<_, _> = definitions
        .filter_map(|(position, statement)| Some((statement.defines?, position)))
        .collect();
    let mut kept = Vec::new();
    for (variable, last) in needed_after {
        match definitions.get(&variable) {
            Some(&definition) if definition > last => continue,
            Some(&definition) => {
                kept.push((
                    open[open.partition_point(|&position| position < definition)],
                    variable,
                ));
            }
            None => {}
        }
        kept.push((last + 1, variable));
    }
    kept.sort_unstable();
    let groups = kept.chunk_by(|one, other| one.0 == other.0);
    groups
        .map(|group| {
            (
                group[0].0,
                group.iter().map(|&(_, variable)| variable).collect(),
            )
        })
        .collect()
}
