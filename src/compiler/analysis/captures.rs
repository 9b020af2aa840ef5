//! Finds what each closure captures: the outer variables that it uses or that its calls keep, and no
//! others. A variable that a closure does not capture can be collected while the closure lives.

use hashbrown::HashSet;

use super::{Analysis, Layout, Storage};
use crate::compiler::exposure::Kept;
use crate::deep::deep;
use crate::heap::syntax::{Expression, LambdaId, NodeId, Statement, Tree, VariableId};
use crate::heap::{Context, Outcome};

/// How many bytes one capture takes during compilation.
const CAPTURE_BYTES: usize = 32;

pub(super) fn find<'gc>(
    cx: Context<'gc>,
    tree: &Tree<'gc>,
    kept: &Kept<'gc>,
    analysis: &mut Analysis,
) -> Outcome<'gc, ()> {
    let mut walker = Walker {
        cx,
        tree,
        analysis,
        levels: vec![None; tree.variables.len()],
        enclosing: Vec::new(),
        captured: HashSet::new(),
        kept,
        layouts: tree.lambdas.iter().map(|_| Layout::default()).collect(),
        procedures: Vec::new(),
    };
    walker.lambda(LambdaId::ROOT, None)?;
    (analysis.layouts, analysis.procedures) = (walker.layouts, walker.procedures);
    find_constants(analysis);
    Ok(())
}

/// Finds the local procedures that need only one closure, because they capture nothing but other such
/// procedures. No closure needs to capture those.
fn find_constants(analysis: &mut Analysis) {
    let Analysis {
        storage,
        layouts,
        procedures,
        ..
    } = analysis;
    let (mut capturers, mut varying) = (vec![Vec::new(); storage.len()], Vec::new());
    for layout in procedures.iter().map(|lambda| &layouts[lambda.index()]) {
        let Some(itself) = layout.itself else {
            continue;
        };
        for captured in &layout.captures {
            match storage[captured.index()].lambda() {
                Some(_) => capturers[captured.index()].push(itself),
                None => varying.push(itself),
            }
        }
    }
    let mut is_varying = vec![false; storage.len()];
    while let Some(variable) = varying.pop() {
        is_varying[variable.index()] = true;
        varying.append(&mut capturers[variable.index()]);
    }
    for (storage, is_varying) in storage.iter_mut().zip(is_varying) {
        if let (Storage::Closure(lambda), false) = (*storage, is_varying) {
            *storage = Storage::Constant(lambda);
        }
    }
    for layout in layouts {
        layout
            .captures
            .retain(|captured| !matches!(storage[captured.index()], Storage::Constant(_)));
    }
}

struct Walker<'a, 'gc> {
    cx: Context<'gc>,
    tree: &'a Tree<'gc>,
    analysis: &'a Analysis,
    /// For each variable, how many procedures enclose its binding.
    levels: Vec<Option<usize>>,
    enclosing: Vec<LambdaId>,
    captured: HashSet<(LambdaId, VariableId)>,
    kept: &'a Kept<'gc>,
    layouts: Vec<Layout>,
    procedures: Vec<LambdaId>,
}

impl<'gc> Walker<'_, 'gc> {
    fn lambda(&mut self, lambda: LambdaId, itself: Option<VariableId>) -> Outcome<'gc, ()> {
        self.layouts[lambda.index()].itself = itself;
        self.enclosing.push(lambda);
        self.clauses(lambda)?;
        self.enclosing.pop();
        self.procedures.push(lambda);
        Ok(())
    }

    fn clauses(&mut self, lambda: LambdaId) -> Outcome<'gc, ()> {
        for clause in &self.tree[lambda].clauses {
            clause
                .parameters
                .iter()
                .for_each(|&parameter| self.bind(parameter));
            self.visit(clause.body)?;
        }
        Ok(())
    }

    fn bind(&mut self, variable: VariableId) {
        self.levels[variable.index()] = Some(self.enclosing.len());
    }

    fn mention(&mut self, variable: VariableId) -> Outcome<'gc, ()> {
        let level = self.levels[variable.index()]
            .filter(|_| !matches!(self.analysis.storage(variable), Storage::Loop(_)));
        let between = level
            .and_then(|level| self.enclosing.get(level..))
            .unwrap_or_default();
        for &lambda in between.iter().rev() {
            let layout = &mut self.layouts[lambda.index()];
            if layout.itself == Some(variable) || !self.captured.insert((lambda, variable)) {
                break;
            }
            layout.captures.push(variable);
            // Captures can number the square of the size of the tree.
            self.cx.work(1)?;
            self.cx.check_room(self.captured.len() * CAPTURE_BYTES)?;
        }
        Ok(())
    }

    fn visit_each(&mut self, nodes: &[NodeId]) -> Outcome<'gc, ()> {
        nodes.iter().try_for_each(|&node| self.visit(node))
    }

    fn visit(&mut self, node: NodeId) -> Outcome<'gc, ()> {
        deep(|| {
            self.analysis
                .loops_at(node)
                .iter()
                .try_for_each(|&lambda| self.clauses(lambda))?;
            match &self.tree[node].expression {
                Expression::Constant(_) | Expression::Global(_) => Ok(()),
                &(Expression::Local(variable) | Expression::LocalCell(variable)) => {
                    self.mention(variable)
                }
                &Expression::SetLocal(variable, value) => {
                    self.mention(variable).and_then(|()| self.visit(value))
                }
                &Expression::SetGlobal(_, value) => self.visit(value),
                Expression::Keep(variables) => self.mention_each(variables),
                &Expression::If(test, then, otherwise) => self.visit_each(&[test, then, otherwise]),
                Expression::And(operands) | Expression::Or(operands) => self.visit_each(operands),
                Expression::Let(bindings, body) => {
                    for &(variable, init) in bindings {
                        self.visit(init)?;
                        self.bind(variable);
                    }
                    self.visit(*body)
                }
                Expression::Body(statements) => self.body(statements),
                &Expression::Lambda(lambda) => self.lambda(lambda, None),
                Expression::Call(parts, site) => {
                    self.visit_each(parts)?;
                    let call = site.and_then(|site| self.kept.call(site));
                    call.map_or(Ok(()), |call| self.mention_each(&call.variables))
                }
            }
        })
    }

    fn body(&mut self, statements: &[Statement]) -> Outcome<'gc, ()> {
        statements
            .iter()
            .filter_map(|statement| statement.defines)
            .for_each(|variable| self.bind(variable));
        for statement in statements
            .iter()
            .filter(|statement| !self.analysis.is_moved(statement))
        {
            for &variable in self.analysis.needed_by(statement) {
                if let Storage::Closure(lambda) = self.analysis.storage(variable) {
                    self.lambda(lambda, Some(variable))?;
                }
            }
            self.visit(statement.value)?;
        }
        Ok(())
    }

    fn mention_each(&mut self, variables: &[VariableId]) -> Outcome<'gc, ()> {
        variables
            .iter()
            .try_for_each(|&variable| self.mention(variable))
    }
}
