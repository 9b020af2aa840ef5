//! Finds how each variable is used. That tells which variables need cells, when each local procedure
//! must be made, and which procedures might become loops.

use super::loops::{Calls, Candidate, Destination};
use super::{Analysis, Storage};
use crate::compiler::exposure::Kept;
use crate::deep::deep;
use crate::heap::syntax::{
    Clause, Expression, LambdaId, NodeId, Ownership, Statement, Tree, VariableId,
};

pub(super) fn find<'gc>(tree: &Tree<'gc>, kept: &Kept<'gc>, analysis: &mut Analysis) -> Calls {
    let variables = tree.variables.iter().zip((0..).map(VariableId));
    let storage = variables.map(|(variable, id)| match variable.ownership {
        Ownership::BorrowedCell => Storage::Cell,
        Ownership::Own if variable.assigned => Storage::Cell,
        Ownership::Own if kept.is_exposed(id) => Storage::LateCell,
        Ownership::Own | Ownership::BorrowedValue => Storage::Value,
    });
    analysis.storage = storage.collect();
    let count = tree.variables.len();
    let mut walker = Walker {
        tree,
        analysis,
        definitions: vec![None; count],
        bodies: Vec::new(),
        kept,
        callers: vec![Some(Vec::new()); count],
        calls: Calls::default(),
    };
    walker.lambda(LambdaId::ROOT);
    walker.calls
}

/// Where a variable is defined: a body that is being walked, and the index of a statement in it.
#[derive(Clone, Copy)]
struct Definition {
    body: usize,
    statement: usize,
}

/// A body that is being walked.
struct OpenBody {
    /// The index of the statement that is being walked.
    current: usize,
    /// For each statement, the statements whose variables it mentions.
    mentions: Vec<Vec<usize>>,
}

struct Walker<'a, 'gc> {
    tree: &'a Tree<'gc>,
    analysis: &'a mut Analysis,
    definitions: Vec<Option<Definition>>,
    bodies: Vec<OpenBody>,
    kept: &'a Kept<'gc>,
    /// For each variable, where its calls return and their numbers of operands; `None` if it is
    /// also used in another way.
    callers: Vec<Option<Vec<(Destination, usize)>>>,
    calls: Calls,
}

impl<'gc> Walker<'_, 'gc> {
    fn lambda(&mut self, lambda: LambdaId) {
        self.tree[lambda]
            .clauses
            .iter()
            .for_each(|clause| self.operand(clause.body));
    }

    /// Visits a node that is not in tail position, so that its value has a destination of its own.
    fn operand(&mut self, node: NodeId) {
        let destination = self.calls.new_destination(node);
        self.visit(node, destination);
    }

    fn visit(&mut self, node: NodeId, destination: Destination) {
        deep(|| match &self.tree[node].expression {
            Expression::Constant(_) | Expression::Global(_) => {}
            &(Expression::Local(variable) | Expression::LocalCell(variable)) => self.read(variable),
            Expression::Keep(variables) => {
                variables.iter().for_each(|&variable| self.read(variable))
            }
            &Expression::SetLocal(variable, value) => {
                self.mention(variable);
                self.operand(value);
            }
            &Expression::SetGlobal(_, value) => self.operand(value),
            &Expression::If(test, then, otherwise) => {
                self.operand(test);
                self.visit(then, destination);
                self.visit(otherwise, destination);
            }
            Expression::And(operands) | Expression::Or(operands) => {
                let last = operands.len() - 1;
                operands[..last]
                    .iter()
                    .for_each(|&operand| self.operand(operand));
                self.visit(operands[last], destination);
            }
            Expression::Let(bindings, body) => {
                bindings.iter().for_each(|&(_, init)| self.operand(init));
                self.visit(*body, destination);
            }
            Expression::Body(statements) => self.body(statements, destination),
            &Expression::Lambda(lambda) => self.lambda(lambda),
            Expression::Call(parts, site) => {
                if let Expression::Local(variable) = self.tree[parts[0]].expression {
                    self.mention(variable);
                    if let Some(callers) = &mut self.callers[variable.index()] {
                        callers.push((destination, parts.len() - 1));
                    }
                } else {
                    self.operand(parts[0]);
                }
                parts[1..].iter().for_each(|&operand| self.operand(operand));
                if let Some(call) = site.and_then(|site| self.kept.call(site)) {
                    call.variables
                        .iter()
                        .for_each(|&variable| self.read(variable));
                }
            }
        });
    }

    fn mention(&mut self, variable: VariableId) {
        if let Some(Definition { body, statement }) = self.definitions[variable.index()] {
            let body = &mut self.bodies[body];
            body.mentions[body.current].push(statement);
        }
    }

    /// Notes a use of `variable` that is not a call of it.
    fn read(&mut self, variable: VariableId) {
        self.mention(variable);
        self.callers[variable.index()] = None;
    }

    fn body(&mut self, statements: &[Statement], destination: Destination) {
        let (body, last) = (self.bodies.len(), statements.len() - 1);
        self.bodies.push(OpenBody {
            current: 0,
            mentions: vec![Vec::new(); statements.len()],
        });
        let defined = || {
            statements
                .iter()
                .enumerate()
                .filter_map(|(index, statement)| Some((index, statement.defines?)))
        };
        for (statement, variable) in defined() {
            self.definitions[variable.index()] = Some(Definition { body, statement });
        }
        let mut starts = Vec::with_capacity(statements.len());
        for (index, statement) in statements.iter().enumerate() {
            self.bodies[body].current = index;
            starts.push(self.calls.next_destination());
            match self.tree[statement.value].expression {
                _ if index == last => self.visit(statement.value, destination),
                Expression::Lambda(lambda) => self.lambda(lambda),
                _ => self.operand(statement.value),
            }
        }
        let mentions = self
            .bodies
            .pop()
            .map(|body| body.mentions)
            .unwrap_or_default();
        self.order(statements, &mentions);
        for (index, variable) in defined() {
            self.definitions[variable.index()] = None;
            if let Storage::Closure(lambda) = self.analysis.storage(variable)
                && let [
                    Clause {
                        parameters,
                        variadic: false,
                        ..
                    },
                ] = &self.tree[lambda].clauses[..]
                && let Some(callers) = self.callers[variable.index()].take()
                && callers.iter().all(|&(_, count)| count == parameters.len())
            {
                self.calls.candidates.push(Candidate {
                    variable,
                    lambda,
                    own: starts[index],
                    callers: callers
                        .into_iter()
                        .map(|(destination, _)| destination)
                        .collect(),
                    in_scope: starts[0]..self.calls.next_destination(),
                    last_statement: statements[last].value,
                });
            }
        }
    }

    /// Puts off making each local procedure until a statement needs it. By then the variables that it
    /// captures usually exist. A variable that is needed before its definition has run gets a cell.
    fn order(&mut self, statements: &[Statement], mentions: &[Vec<usize>]) {
        let mut is_waiting = vec![false; statements.len()];
        for (index, statement) in statements.iter().enumerate() {
            if let Some(variable) = statement.defines
                && let Expression::Lambda(lambda) = self.tree[statement.value].expression
                && self.analysis.storage(variable) == Storage::Value
            {
                self.analysis.storage[variable.index()] = Storage::Closure(lambda);
                is_waiting[index] = true;
                continue;
            }
            let (mut pending, mut needed) = (mentions[index].clone(), Vec::new());
            while let Some(mentioned) = pending.pop() {
                let Some(variable) = statements[mentioned].defines else {
                    continue;
                };
                if mentioned >= index {
                    self.analysis.storage[variable.index()] = Storage::EarlyCell;
                } else if std::mem::take(&mut is_waiting[mentioned]) {
                    needed.push(variable);
                    pending.extend(&mentions[mentioned]);
                }
            }
            if !needed.is_empty() {
                // A procedure that another mentions is found after it, and is best made before.
                needed.reverse();
                self.analysis.needed_by.insert(statement.value, needed);
            }
        }
    }
}
