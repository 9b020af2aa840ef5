//! The frames that hold the variables of a scope: those for `eval`, and those that big scopes share.
//!
//! A closure around a call that exposes everything must reach every variable in scope. If each of a
//! body's n procedures captured all n variables, they would take quadratic space. So once a scope has
//! more than a few variables, their cells go into one *shared frame*, and closures capture only that.
//! The variables that have quoted names have such frames of their own, which hold nothing else.

use super::walk::Walker;
use crate::expander::frame_call;
use crate::heap::GcValue;
use crate::heap::syntax::{
    Expression, LambdaId, NodeId, Ownership, Scope, VariableId, VariableKey,
};

/// At most this many variables are kept one by one.
const MAX_UNSHARED: usize = 16;

/// Which of the variables in scope something keeps.
#[derive(Clone, Copy)]
pub(super) enum Selection {
    All,
    Quoted,
}

pub(super) const SELECTIONS: [Selection; 2] = [Selection::All, Selection::Quoted];

/// The variables of one `Selection` that the program can name here.
#[derive(Default)]
pub(super) struct Visible {
    /// These are listed from the outermost on.
    pub variables: Vec<VariableId>,
    pub shared_frames: Vec<SharedFrame>,
}

pub(super) struct SharedFrame {
    /// The hidden variable that holds the frame.
    pub variable: VariableId,
    /// `variables[..covered]` are in this frame or in one that encloses it.
    covered: usize,
    /// A frame that nothing uses is never made.
    is_used: bool,
}

/// The environments that one call of a procedure has captured so far. Capturing a scope again gives
/// the same environment, so what `eval` has defined there is still there.
pub(super) struct Cache {
    /// The hidden variable that holds a list of the environments.
    pub variable: VariableId,
    is_used: bool,
}

impl<'gc> Walker<'_, 'gc> {
    /// In an expansion at run time, starts with the frame that the caller's scope shares.
    pub fn adopt_borrowed_frame(&mut self) {
        let borrowed = self.tree.variable_for(VariableKey::SHARED_FRAME);
        for visible in &mut self.visible {
            visible
                .shared_frames
                .extend(borrowed.map(|variable| SharedFrame {
                    variable,
                    covered: 0,
                    is_used: true,
                }));
        }
    }

    /// The variables of `selection` that are in no shared frame.
    fn unshared(&self, selection: Selection) -> &[VariableId] {
        let Visible {
            variables,
            shared_frames,
        } = &self.visible[selection as usize];
        &variables[shared_frames.last().map_or(0, |frame| frame.covered)..]
    }

    /// Plans a frame for each selection that has too many variables with none, and lists those.
    pub fn open_shared_frames(&mut self) -> Vec<Selection> {
        let is_crowded = |&selection: &Selection| self.unshared(selection).len() > MAX_UNSHARED;
        let crowded: Vec<_> = SELECTIONS.into_iter().filter(is_crowded).collect();
        for &selection in &crowded {
            let variable = self.temporary("frame");
            self.bound.insert(variable);
            let visible = &mut self.visible[selection as usize];
            visible.shared_frames.push(SharedFrame {
                variable,
                covered: visible.variables.len(),
                is_used: false,
            });
        }
        crowded
    }

    /// Ends the innermost shared frame of `selection`. If it was used, returns its variable and the node
    /// that makes it.
    pub fn close_shared_frame(&mut self, selection: Selection) -> Option<(VariableId, NodeId)> {
        let visible = &mut self.visible[selection as usize];
        let frame = visible.shared_frames.pop()?;
        visible.variables.truncate(frame.covered);
        self.bound.remove(&frame.variable);
        let call = frame
            .is_used
            .then(|| self.new_frame(selection, Scope::Global(self.cx.state.system)))?;
        Some((frame.variable, self.tree.add(call)))
    }

    pub fn use_shared_frame(&mut self, selection: Selection) -> Option<VariableId> {
        let frame = self.visible[selection as usize].shared_frames.last_mut()?;
        frame.is_used = true;
        self.mentions.push(frame.variable);
        Some(frame.variable)
    }

    /// Makes the call that captures the variables of `selection`, as an environment for `scope`.
    fn new_frame(&mut self, selection: Selection, scope: Scope<'gc>) -> Expression<'gc> {
        let variables = self.unshared(selection).to_vec();
        self.mentions.extend(&variables);
        self.kept.exposed.extend(&variables);
        let shared = self.use_shared_frame(selection);
        let shared = shared.map(|frame| self.tree.add(Expression::Local(frame)));
        frame_call(self.cx, &mut self.tree, scope, variables, shared)
    }

    /// Makes the expression for `(the-environment)` in `scope`.
    pub fn frame(&mut self, scope: Scope<'gc>) -> Expression<'gc> {
        let frame = self.new_frame(Selection::All, scope);
        let Some(cache) = self.use_cache() else {
            return frame;
        };
        self.tree[cache].assigned = true;
        let parts = [
            Expression::Constant(self.cx.system("%share-frame")),
            Expression::LocalCell(cache),
            frame,
        ];
        Expression::Call(parts.map(|part| self.tree.add(part)).into(), None)
    }

    /// Mentions all that an expansion needs in order to reach any variable of `selection`.
    pub fn mention_selection(&mut self, selection: Selection) {
        let variables = self.unshared(selection).to_vec();
        self.mentions.extend(variables);
        self.use_shared_frame(selection);
        if let Selection::All = selection {
            self.use_cache();
        }
    }

    /// Begins a clause of `lambda`. The root of an expansion at run time goes on with the cache of
    /// its caller, if it is offered one.
    pub fn open_cache(&mut self, lambda: LambdaId) {
        let borrowed = self.tree.variable_for(VariableKey::FRAME_CACHE);
        let variable = match borrowed.filter(|_| lambda == LambdaId::ROOT) {
            Some(borrowed) => borrowed,
            None => self.temporary("frames"),
        };
        self.bound.insert(variable);
        self.caches.push(Cache {
            variable,
            is_used: false,
        });
    }

    /// Ends a clause, and returns its `body` with the cache bound around it if that was used.
    pub fn close_cache(&mut self, body: NodeId) -> NodeId {
        let Some(Cache { variable, is_used }) = self.caches.pop() else {
            return body;
        };
        self.bound.remove(&variable);
        if !is_used || self.tree[variable].ownership != Ownership::Own {
            return body;
        }
        let empty = self.tree.add(Expression::Constant(GcValue::NULL));
        self.tree
            .add(Expression::Let([(variable, empty)].into(), body))
    }

    fn use_cache(&mut self) -> Option<VariableId> {
        let cache = self.caches.last_mut()?;
        cache.is_used = true;
        self.mentions.push(cache.variable);
        Some(cache.variable)
    }
}
