//! One walk over a tree, which finds what each open call names.

use std::cell::RefCell;

use hashbrown::HashSet;

use super::frames::{Cache, SharedFrame};
use super::{Kept, KeptCall};
use crate::deep::deep;
use crate::expander::{each_symbol, named_variables};
use crate::heap::syntax::{
    Exposure, Expression, LambdaId, NodeId, Openness, SiteId, SiteKind, Tree, VariableId,
};
use crate::heap::{Context, GcValue, KeepScopes, Outcome, Pair};

pub(super) struct Walker<'a, 'gc> {
    pub cx: Context<'gc>,
    original: &'a Tree<'gc>,
    pub tree: Tree<'gc>,
    level: Exposure,
    /// What the last walk found. The calls of the variables and globals in it are open.
    assumed: &'a Kept<'gc>,
    opens_every_local: bool,
    pub kept: Kept<'gc>,
    /// The variables that the program can name here, outermost first.
    pub visible: Vec<VariableId>,
    /// The variables whose binding forms are around the node that is being visited.
    pub bound: HashSet<VariableId>,
    pub shared_frames: Vec<SharedFrame>,
    pub caches: Vec<Cache>,
    /// The variables that the nodes so far have used, in order. A call replaces the part for its
    /// operands with a list that has each variable once.
    pub mentions: Vec<VariableId>,
    /// The forms of the calls whose operands' names are already among `mentions`.
    searched: HashSet<GcValue<'gc>>,
    /// How many calls that expose their operands are around the node.
    operand_depth: usize,
    lambda_depth: usize,
    /// The operators of the calls that are not open.
    known_operators: Vec<NodeId>,
}

pub(super) fn run<'a, 'gc>(
    cx: Context<'gc>,
    original: &'a Tree<'gc>,
    level: Exposure,
    assumed: &'a Kept<'gc>,
    opens_every_local: bool,
) -> Outcome<'gc, Walker<'a, 'gc>> {
    let mut walker = Walker {
        cx,
        original,
        tree: original.clone(),
        level,
        assumed,
        opens_every_local,
        kept: Kept::default(),
        visible: Vec::new(),
        bound: HashSet::new(),
        shared_frames: Vec::new(),
        caches: Vec::new(),
        mentions: Vec::new(),
        searched: HashSet::new(),
        operand_depth: 0,
        lambda_depth: 0,
        known_operators: Vec::new(),
    };
    walker.adopt_borrowed_frame();
    walker.lambda(LambdaId::ROOT)?;
    Ok(walker)
}

impl<'gc> Walker<'_, 'gc> {
    /// Whether this walk has exposed the operator of a call that it took as known.
    pub fn opens_more_calls(&self) -> bool {
        let mut operators = self.known_operators.iter();
        self.level > Exposure::Nothing
            && operators.any(|&operator| self.may_be_assigned(operator, &self.kept))
    }

    fn may_be_assigned(&self, operator: NodeId, kept: &Kept<'gc>) -> bool {
        match self.original[operator].expression {
            Expression::Local(variable) => self.opens_every_local || kept.is_exposed(variable),
            Expression::Global(global) => kept.has_operand(global),
            _ => false,
        }
    }

    /// Whether the call at `site`, whose procedure is `operator`, is open under this walk.
    fn is_open(&mut self, site: SiteId, operator: NodeId) -> bool {
        if !self.tree[site].is_open() {
            match self.may_be_assigned(operator, self.assumed) {
                true => self.tree[site].openness.set(Openness::Open),
                false => self.known_operators.push(operator),
            }
        }
        self.tree[site].is_open()
    }

    fn lambda(&mut self, lambda: LambdaId) -> Outcome<'gc, ()> {
        let original = &self.original[lambda];
        self.lambda_depth += 1;
        for (index, clause) in original.clauses.iter().enumerate() {
            let has_cache = !original.is_delayed_operand;
            if has_cache {
                self.open_cache(lambda);
            }
            let mut body = self.scope(&clause.parameters, clause.body)?;
            if has_cache {
                body = self.close_cache(body);
            }
            self.tree[lambda].clauses[index].body = body;
        }
        self.lambda_depth -= 1;
        Ok(())
    }

    /// Visits `body` with `variables` bound, and returns the node to use in its place.
    fn scope(&mut self, variables: &[VariableId], body: NodeId) -> Outcome<'gc, NodeId> {
        let outer = self.visible.len();
        self.bound.extend(variables);
        variables.iter().for_each(|&variable| self.reveal(variable));
        let has_frame = self.open_shared_frame();
        self.visit(body)?;
        let frame = has_frame.then(|| self.close_shared_frame()).flatten();
        self.unbind(outer, variables.iter().copied());
        Ok(frame.map_or(body, |binding| {
            self.tree.add(Expression::Let([binding].into(), body))
        }))
    }

    /// Notes that the program can name `variable` from here on, unless it is a temporary.
    pub fn reveal(&mut self, variable: VariableId) {
        if !self.tree[variable].is_hidden {
            self.visible.push(variable);
        }
    }

    /// Ends the scope of `variables`, outside which only `visible` variables could be named.
    pub fn unbind(&mut self, visible: usize, variables: impl Iterator<Item = VariableId>) {
        self.visible.truncate(visible);
        variables.for_each(|variable| _ = self.bound.remove(&variable));
    }

    fn mention(&mut self, variable: VariableId) {
        if !self.tree[variable].is_hidden {
            self.mentions.push(variable);
        }
    }

    /// Drops the mentions from `start` on that repeat, or that are of variables no longer in scope.
    pub fn compact_mentions(&mut self, start: usize) -> Outcome<'gc, ()> {
        let mut recent = self.mentions.split_off(start);
        self.cx.scan(recent.len())?;
        recent.retain(|variable| self.bound.contains(variable));
        recent.sort_unstable();
        recent.dedup();
        self.mentions.append(&mut recent);
        Ok(())
    }

    fn visit_each(&mut self, nodes: &[NodeId]) -> Outcome<'gc, ()> {
        nodes.iter().try_for_each(|&node| self.visit(node))
    }

    pub fn visit(&mut self, node: NodeId) -> Outcome<'gc, ()> {
        let original = self.original;
        deep(|| {
            match &original[node].expression {
                Expression::Constant(_) | Expression::Keep(_) => {}
                &(Expression::Local(variable) | Expression::LocalCell(variable)) => {
                    self.mention(variable)
                }
                &Expression::Global(global) => {
                    if self.operand_depth > 0 {
                        self.kept.named_globals.insert(global.into());
                    }
                }
                &Expression::SetLocal(variable, value) => {
                    self.mention(variable);
                    self.visit(value)?;
                }
                &Expression::SetGlobal(_, value) => self.visit(value)?,
                &Expression::If(test, then, otherwise) => {
                    self.visit_each(&[test, then, otherwise])?
                }
                Expression::And(parts) | Expression::Or(parts) | Expression::Call(parts, None) => {
                    self.visit_each(parts)?
                }
                Expression::Let(bindings, body) => {
                    bindings
                        .iter()
                        .try_for_each(|&(_, init)| self.visit(init))?;
                    let variables: Vec<_> =
                        bindings.iter().map(|&(variable, _)| variable).collect();
                    let body = self.scope(&variables, *body)?;
                    self.tree[node].expression = Expression::Let(bindings.clone(), body);
                }
                Expression::Body(statements) => {
                    self.tree[node].expression = self.body(statements)?;
                }
                &Expression::Lambda(lambda) => self.lambda(lambda)?,
                &Expression::Call(ref parts, Some(site)) => self.site(node, parts, site)?,
            }
            Ok(())
        })
    }

    fn site(&mut self, node: NodeId, parts: &[NodeId], site: SiteId) -> Outcome<'gc, ()> {
        let expects_macros = self.level > Exposure::Nothing;
        match self.original[site].kind {
            SiteKind::Call | SiteKind::AppliedScope => self.call(parts, site)?,
            SiteKind::Apply(scope_site) if expects_macros && self.is_open(scope_site, parts[1]) => {
                self.visit_each(parts)?;
                self.keep(scope_site, Exposure::All, self.mentions.len())?;
                self.tree[node].expression = self.checked_apply(node, parts, scope_site);
            }
            SiteKind::Apply(_) => self.call(parts, site)?,
            SiteKind::Frame => {
                let frame = self.frame(self.original[site].scope);
                self.tree[node].expression = frame;
            }
            SiteKind::Unexpanded if expects_macros => self.mention_everything(),
            SiteKind::Unexpanded => {}
        }
        Ok(())
    }

    fn call(&mut self, parts: &[NodeId], site: SiteId) -> Outcome<'gc, ()> {
        self.visit(parts[0])?;
        // The global may become a macro one day, and a closure cannot capture more variables then.
        let keeps_regardless = self.lambda_depth > 1
            && matches!(self.original[parts[0]].expression, Expression::Global(_))
            && self.cx.settings().keep_scopes == KeepScopes::Always;
        let exposure = match self.is_open(site, parts[0]) || keeps_regardless {
            true => self.level.max(self.tree[site].least),
            false => Exposure::Nothing,
        };
        if exposure == Exposure::Nothing {
            return self.visit_each(&parts[1..]);
        }
        let mut own = Vec::new();
        self.operand_depth += 1;
        for &operand in &parts[1..] {
            let start = self.mentions.len();
            self.visit(operand)?;
            if !self.keeps_for_itself(operand) {
                own.extend(self.mentions.drain(start..));
            }
        }
        self.operand_depth -= 1;
        let start = self.mentions.len();
        self.mentions.append(&mut own);
        if self.tree[site].is_open() {
            self.kept.names_every_global |= exposure == Exposure::All;
            for &operand in &parts[1..] {
                if let Expression::Global(global) =
                    self.original[self.undelayed(operand)].expression
                {
                    self.kept.operand_globals.insert(global.into());
                }
            }
        }
        self.keep(site, exposure, start)
    }

    /// The expression that the program wrote for `operand`, which `--lazy` has put into a promise.
    fn undelayed(&self, operand: NodeId) -> NodeId {
        let tree = self.original;
        if let Expression::Call(parts, None) = &tree[operand].expression
            && let [_, thunk] = **parts
            && let Expression::Lambda(lambda) = tree[thunk].expression
            && tree[lambda].is_delayed_operand
        {
            return tree[lambda].clauses[0].body;
        }
        operand
    }

    /// Whether `operand` is a call that surely checks its operator, and keeps all that it mentions live up
    /// to there. The call around it then need not list those variables, so nested calls take linear space.
    fn keeps_for_itself(&mut self, operand: NodeId) -> bool {
        let Expression::Call(parts, Some(site)) = &self.original[operand].expression else {
            return false;
        };
        let Expression::Local(operator) = self.original[parts[0]].expression else {
            return false;
        };
        let keeps = self.kept.calls.contains_key(site) && !self.tree[operator].names_procedure;
        if keeps {
            // The operator is the one variable that the inner call does not expose.
            self.kept.exposed.insert(operator);
        }
        keeps
    }

    /// Records what the call at `site` keeps. The mentions of its operands begin at `start`.
    fn keep(&mut self, site: SiteId, exposure: Exposure, start: usize) -> Outcome<'gc, ()> {
        match exposure {
            Exposure::All => self.mention_everything(),
            _ => self.mention_written(site)?,
        }
        self.compact_mentions(start)?;
        let variables: Box<[_]> = self.mentions[start..].into();
        // The variables of nested calls can number the square of the size of the tree.
        self.cx.charge(size_of_val(&*variables));
        self.cx.check_room(0)?;
        let shared_frame = self.shared_frames.last().map(|frame| frame.variable);
        let exposed = variables
            .iter()
            .filter(|&&variable| Some(variable) != shared_frame);
        self.kept.exposed.extend(exposed);
        let call = KeptCall {
            exposure,
            variables,
            shared_frame,
            frame_cache: self.caches.last().map(|cache| cache.variable),
        };
        self.kept.calls.insert(site, call);
        Ok(())
    }

    /// Mentions the variables that the operands at `site` name as they are written.
    fn mention_written(&mut self, site: SiteId) -> Outcome<'gc, ()> {
        let (cx, site) = (self.cx, &self.original[site]);
        if site.written.get().is_none() {
            let mut names = Vec::new();
            let operands = site.form.as_pair().map(Pair::cdr);
            // Without the macro that this call may shadow, the rest of the body may name more.
            let rest = site.in_body.filter(|rest| rest.may_shadow_macro);
            let pending = operands.into_iter().chain(rest.map(|rest| rest.forms));
            let (pending, seen) = (
                RefCell::new(Vec::from_iter(pending)),
                RefCell::new(HashSet::new()),
            );
            let is_searched = |form: GcValue<'gc>| {
                let is_searched = self.searched.contains(&form);
                // An inner call has not searched its operator, which may have lost a name in expansion.
                if is_searched && seen.borrow_mut().insert(form) {
                    let operator = form.as_pair().map(Pair::car);
                    let compound = operator.filter(|operator| operator.as_symbol().is_none());
                    pending
                        .borrow_mut()
                        .extend(compound.map(|operator| cx.list([operator])));
                }
                is_searched
            };
            let next = || pending.borrow_mut().pop();
            while let Some(forms) = next() {
                each_symbol(cx, forms, is_searched, |name, _| names.push(name))?;
            }
            _ = site
                .written
                .set(named_variables(cx, names, site.scope).into());
        }
        self.searched.insert(site.form);
        for &key in site.written.get().into_iter().flatten() {
            match self.tree.variable_for(key) {
                Some(variable) => self.mentions.push(variable),
                None => _ = self.use_shared_frame(),
            }
        }
        Ok(())
    }

    /// Rewrites a call of `apply`, so that it captures its scope only if it meets a macro.
    ///
    /// ```text
    /// (let ((procedure ...) (operand ...) ...)
    ///   (if (%takes-forms? procedure)
    ///       (%apply-in (the-environment) procedure operand ...)   ; expanded at run time
    ///       (apply procedure operand ...)))
    /// ```
    fn checked_apply(&mut self, call: NodeId, parts: &[NodeId], site: SiteId) -> Expression<'gc> {
        let (cx, place) = (self.cx, self.tree[call].place);
        let bindings: Vec<_> = parts[1..]
            .iter()
            .map(|&part| (self.temporary("operand"), part))
            .collect();
        let tree = &mut self.tree;
        let [test, apply_in, capture] = ["%takes-forms?", "%apply-in", "the-environment"]
            .map(|key| tree.add(Expression::Constant(cx.system(key))));
        let frame = tree.add(Expression::Call([capture].into(), Some(site)));
        let mut call_of = |first: &[NodeId], operands: &[(VariableId, NodeId)]| {
            let operands = operands
                .iter()
                .map(|&(held, _)| tree.add(Expression::Local(held)));
            let parts = first.iter().copied().chain(operands).collect();
            let node = tree.add(Expression::Call(parts, None));
            tree[node].place = place;
            node
        };
        let choice = Expression::If(
            call_of(&[test], &bindings[..1]),
            call_of(&[apply_in, frame], &bindings),
            call_of(&parts[..1], &bindings),
        );
        Expression::Let(bindings.into(), tree.add(choice))
    }

    /// Makes a variable that no identifier refers to. `purpose` serves as its name.
    pub fn temporary(&mut self, purpose: &str) -> VariableId {
        let variable = self.tree.new_variable(self.cx.intern(purpose));
        self.tree[variable].is_hidden = true;
        variable
    }
}
