//! One walk over a tree, which finds what each open call names.

use std::cell::RefCell;

use hashbrown::HashSet;

use super::frames::{Cache, Selection, Visible};
use super::{Kept, KeptCall};
use crate::deep::deep;
use crate::expander::{each_symbol, named_variables};
use crate::heap::syntax::{
    Exposure, Expression, LambdaId, NodeId, Openness, Reach, SiteId, SiteKind, Tree, VariableId,
};
use crate::heap::{Context, GcValue, Global, Outcome, Pair};

pub(super) struct Walker<'a, 'gc> {
    pub cx: Context<'gc>,
    original: &'a Tree<'gc>,
    pub tree: Tree<'gc>,
    level: Exposure,
    /// What the last walk found. The calls of the variables and globals in it are open.
    assumed: &'a Kept<'gc>,
    opens_every_local: bool,
    pub kept: Kept<'gc>,
    /// This is indexed by `Selection`.
    pub visible: [Visible; 2],
    /// The variables whose binding forms are around the node that is being visited.
    pub bound: HashSet<VariableId>,

    pub caches: Vec<Cache>,
    /// The variables that the nodes so far have used, in order. A call replaces the part for its
    /// operands with a list that has each variable once.
    pub mentions: Vec<VariableId>,
    /// The forms of the calls whose operands' names are already among `mentions`.
    searched: HashSet<GcValue<'gc>>,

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
        visible: Default::default(),
        bound: HashSet::new(),

        caches: Vec::new(),
        mentions: Vec::new(),
        searched: HashSet::new(),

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
        operators.any(|&operator| self.may_be_assigned(operator, &self.kept))
    }

    fn may_be_assigned(&self, operator: NodeId, kept: &Kept<'gc>) -> bool {
        match self.original[operator].expression {
            Expression::Local(variable) => self.opens_every_local || kept.is_exposed(variable),
            // In the eva dialect, `eval` can give any global of the program's a macro in mid-call.
            Expression::Global(global) => {
                kept.has_operand(global)
                    || (self.cx.settings().eva_dialect && Global::original(global).is_top_level())
            }
            _ => false,
        }
    }

    /// Whether the call at `site`, whose procedure is `operator`, is open under this walk.
    fn is_open(&mut self, site: SiteId, operator: NodeId) -> bool {
        let openness = &self.tree[site].openness;
        if self.may_be_assigned(operator, self.assumed) {
            openness.set(Openness::Foreseen);
        }
        match (openness.get(), &self.original[operator].expression) {
            (Openness::Foreseen, _) => _ = self.kept.foreseen.insert(operator),
            // Such a call may be inlined once its global has a procedure.
            (Openness::Known, _) | (Openness::Open, Expression::Global(_)) => {
                self.known_operators.push(operator)
            }
            (Openness::Open, _) => {}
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
        let outer = self.visible_counts();
        self.bound.extend(variables);
        variables.iter().for_each(|&variable| self.reveal(variable));
        let crowded = self.open_shared_frames();
        self.visit(body)?;
        let frames: Box<[_]> = crowded
            .into_iter()
            .filter_map(|selection| self.close_shared_frame(selection))
            .collect();
        self.unbind(outer, variables.iter().copied());
        Ok(match frames.is_empty() {
            true => body,
            false => self.tree.add(Expression::Let(frames, body)),
        })
    }

    pub fn visible_counts(&self) -> [usize; 2] {
        self.visible
            .each_ref()
            .map(|visible| visible.variables.len())
    }

    /// Notes that the program can name `variable` from here on, unless it is a temporary.
    pub fn reveal(&mut self, variable: VariableId) {
        if !self.tree[variable].is_hidden {
            self.visible[Selection::All as usize]
                .variables
                .push(variable);
            if self.level.keeps_quoted(self.tree[variable].name) {
                self.visible[Selection::Quoted as usize]
                    .variables
                    .push(variable);
            }
        }
    }

    /// Ends the scope of `variables`, outside which the `visible_counts` were `outer`.
    pub fn unbind(&mut self, outer: [usize; 2], variables: impl Iterator<Item = VariableId>) {
        for (visible, count) in self.visible.iter_mut().zip(outer) {
            visible.variables.truncate(count);
        }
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
                Expression::Constant(_) | Expression::Global(_) | Expression::Keep(_) => {}
                &(Expression::Local(variable) | Expression::LocalCell(variable)) => {
                    self.mention(variable)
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
                &Expression::Call(_, Some(site)) if original[site].kind == SiteKind::Frame => {
                    self.tree[node].expression = self.frame(original[site].scope);
                }
                &Expression::Call(ref parts, Some(site)) => self.call(parts, site)?,
            }
            Ok(())
        })
    }

    fn call(&mut self, parts: &[NodeId], site: SiteId) -> Outcome<'gc, ()> {
        self.visit(parts[0])?;
        let checked = parts[self.original[site].kind.checked_part()];
        // The global may become a macro one day, and a closure cannot capture more variables then.
        let keeps_regardless = self.lambda_depth > 1
            && matches!(self.original[checked].expression, Expression::Global(_))
            && self.level.reach == Reach::All;
        if !self.is_open(site, checked) && !keeps_regardless {
            return self.visit_each(&parts[1..]);
        }
        let mut own = Vec::new();

        for &operand in &parts[1..] {
            let start = self.mentions.len();
            self.visit(operand)?;
            if !self.keeps_for_itself(operand) {
                own.extend(self.mentions.drain(start..));
            }
        }

        let start = self.mentions.len();
        self.mentions.append(&mut own);
        if self.tree[site].is_open()
            && self.level.reach > Reach::Named
            && self.original[site].kind == SiteKind::Call
        {
            for &operand in &parts[1..] {
                if let Expression::Global(global) =
                    self.original[self.undelayed(operand)].expression
                {
                    self.kept.operand_globals.insert(global.into());
                }
            }
        }
        self.keep(site, start)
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
    fn keep(&mut self, site: SiteId, start: usize) -> Outcome<'gc, ()> {
        let (reach, written) = (self.level.reach, &self.original[site]);
        let selection = match reach == Reach::All || written.keeps_all {
            true => Selection::All,
            false => Selection::Quoted,
        };
        if written.keeps_all
            || reach >= Reach::Quoted
            || (reach == Reach::QuotedAtApply && written.kind == SiteKind::Apply)
        {
            self.mention_selection(selection);
        }
        if let Selection::Quoted = selection {
            self.mention_written(site)?;
        }
        self.compact_mentions(start)?;
        let variables: Box<[_]> = self.mentions[start..].into();
        // The variables of nested calls can number the square of the size of the tree.
        self.cx.charge(size_of_val(&*variables));
        self.cx.check_room(0)?;
        let shared_frames = &self.visible[selection as usize].shared_frames;
        let shared_frame = shared_frames.last().map(|frame| frame.variable);
        let exposed = variables
            .iter()
            .filter(|&&variable| Some(variable) != shared_frame);
        self.kept.exposed.extend(exposed);
        let call = KeptCall {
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
                None => _ = self.use_shared_frame(Selection::Quoted),
            }
        }
        Ok(())
    }

    /// Makes a variable that no identifier refers to. `purpose` serves as its name.
    pub fn temporary(&mut self, purpose: &str) -> VariableId {
        let variable = self.tree.new_variable(self.cx.intern(purpose));
        self.tree[variable].is_hidden = true;
        variable
    }
}
