//! Reads a core tree, and checks that each variable is used only where it is bound.

use super::Loader;
use crate::deep::deep;
use crate::heap::GcValue;
use crate::heap::syntax::{
    Clause, Expression, Lambda, LambdaId, LateName, Node, NodeId, Ownership, RestOfBody, Site,
    SiteId, Statement, Tree, VariableId,
};
use crate::tooling::session::text::Fields;

struct TreeReader<'l, 'a, 'gc> {
    loader: &'l mut Loader<'a, 'gc>,
    /// The number of the tree's unit.
    unit: usize,
    tree: Tree<'gc>,
    is_bound: Vec<bool>,
}

impl<'a, 'gc> Loader<'a, 'gc> {
    pub(super) fn tree(&mut self, unit: usize, fields: &mut Fields<'a>) -> Option<Tree<'gc>> {
        let mut tree = Tree {
            serial: self.tree_serial(fields)?,
            has_postponed: fields.flags()?.has("postponed"),
            ..Tree::default()
        };
        fields.list(|fields| self.variable(&mut tree, fields))?;
        tree.undeclared = fields.list(|fields| {
            let (name, is_written) = (self.typed(fields)?, fields.flags()?.has("written"));
            Some(LateName { name, is_written })
        })?;
        let mut reader = TreeReader {
            loader: self,
            unit,
            is_bound: vec![false; tree.variables.len()],
            tree,
        };
        fields.open()?;
        reader.lambda(fields)?;
        let mut tree = reader.tree;
        tree.nodes.shrink_to_fit();
        tree.variables.shrink_to_fit();
        tree.sites.shrink_to_fit();
        Some(tree)
    }

    fn variable(&mut self, tree: &mut Tree<'gc>, fields: &mut Fields<'a>) -> Option<()> {
        let (id, flags) = (tree.new_variable(self.typed(fields)?), fields.flags()?);
        let variable = &mut tree[id];
        variable.assigned = flags.has("assigned");
        variable.names_procedure = flags.has("procedure");
        variable.is_hidden = flags.has("hidden");
        variable.is_sequential = flags.has("sequential");
        variable.delayed = flags.has("delayed");
        variable.ownership = fields.spelled()?;
        if variable.ownership != Ownership::Own {
            let key = self.key(fields)?;
            variable.key = key;
            tree.borrowed.insert(key, id);
        }
        Some(())
    }
}

impl<'a, 'gc> TreeReader<'_, 'a, 'gc> {
    fn variable(&self, fields: &mut Fields<'a>) -> Option<VariableId> {
        Some(VariableId(fields.index(self.is_bound.len())? as u32))
    }

    fn bound_variable(&self, fields: &mut Fields<'a>) -> Option<VariableId> {
        self.variable(fields)
            .filter(|variable| self.is_bound[variable.index()])
    }

    fn within<T>(&mut self, variables: &[VariableId], read: impl FnOnce(&mut Self) -> T) -> T {
        for variable in variables {
            self.is_bound[variable.index()] = true;
        }
        let result = read(self);
        for variable in variables {
            self.is_bound[variable.index()] = false;
        }
        result
    }

    /// Reads a procedure, up to and including its closing bracket.
    fn lambda(&mut self, fields: &mut Fields<'a>) -> Option<LambdaId> {
        let number = fields.number()?;
        let id = self.tree.add_lambda(Lambda {
            name: self.loader.optional(fields)?,
            clauses: Vec::new(),
            is_delayed_operand: fields.flags()?.has("operand"),
        });
        self.loader.lambdas.insert((self.unit, number), id);
        let clauses = fields.rest(|fields| {
            let parameters = fields.list(|fields| self.variable(fields))?;
            let variadic = fields.flags()?.has("variadic");
            let body = self.within(&parameters, |reader| reader.node(fields))?;
            (!variadic || !parameters.is_empty()).then_some(Clause {
                parameters,
                variadic,
                body,
            })
        });
        self.tree[id].clauses = clauses?;
        Some(id)
    }

    fn node(&mut self, fields: &mut Fields<'a>) -> Option<NodeId> {
        fields.open()?;
        let place = self.loader.place(fields)?;
        let expression = deep(|| self.expression(fields))?;
        Some(self.tree.add_node(Node { expression, place }))
    }

    /// Reads at least `least` nodes, and the closing bracket after them.
    fn nodes(&mut self, least: usize, fields: &mut Fields<'a>) -> Option<Box<[NodeId]>> {
        let nodes = fields.rest(|fields| self.node(fields))?;
        (nodes.len() >= least).then(|| nodes.into())
    }

    /// Reads the rest of a node, up to and including its closing bracket.
    fn expression(&mut self, fields: &mut Fields<'a>) -> Option<Expression<'gc>> {
        let expression = match fields.word()? {
            "quote" => Expression::Constant(self.loader.value(fields)?),
            "serial" => {
                Expression::Constant(GcValue::fixnum(self.loader.tree_serial(fields)? as i64)?)
            }
            "local" => Expression::Local(self.bound_variable(fields)?),
            "local-cell" => Expression::LocalCell(self.bound_variable(fields)?),
            "global" => Expression::Global(self.loader.typed(fields)?),
            "set-local" => Expression::SetLocal(self.bound_variable(fields)?, self.node(fields)?),
            "set-global" => Expression::SetGlobal(self.loader.typed(fields)?, self.node(fields)?),
            "if" => Expression::If(self.node(fields)?, self.node(fields)?, self.node(fields)?),
            "keep" => Expression::Keep(fields.list(|fields| self.bound_variable(fields))?.into()),
            "let" => {
                let variables = fields.list(|fields| self.variable(fields))?;
                let binding = |&variable| Some((variable, self.node(fields)?));
                let bindings = variables.iter().map(binding).collect::<Option<_>>()?;
                let body = self.within(&variables, |reader| reader.node(fields))?;
                Expression::Let(bindings, body)
            }
            "and" => return self.nodes(2, fields).map(Expression::And),
            "or" => return self.nodes(2, fields).map(Expression::Or),
            "lambda" => return self.lambda(fields).map(Expression::Lambda),
            "body" => return self.body(fields),
            "call" => {
                let site = fields.optional(|fields| self.site(fields))?;
                let checked = site.map_or(0, |site| self.tree[site].kind.checked_part());
                return Some(Expression::Call(self.nodes(checked + 1, fields)?, site));
            }
            _ => return None,
        };
        fields.close().map(|()| expression)
    }

    fn body(&mut self, fields: &mut Fields<'a>) -> Option<Expression<'gc>> {
        let defines = fields.list(|fields| fields.optional(|fields| self.variable(fields)))?;
        let variables = Vec::from_iter(defines.iter().flatten().copied());
        let values = self.within(&variables, |reader| reader.nodes(1, fields))?;
        let is_whole = values.len() == defines.len() && defines.last() == Some(&None);
        let statements = std::iter::zip(defines, values);
        let statements = statements.map(|(defines, value)| Statement { defines, value });
        is_whole.then(|| Expression::Body(statements.collect()))
    }

    fn site(&mut self, fields: &mut Fields<'a>) -> Option<SiteId> {
        let loader = &mut *self.loader;
        fields.open()?;
        let number = fields.number()?;
        let mut site = Site::new(
            fields.spelled()?,
            loader.value(fields)?,
            loader.scope(fields)?,
        );
        site.openness.set(fields.spelled()?);
        site.keeps_all = fields.flags()?.has("keeps-all");
        if let Some(keys) = fields.optional(|fields| fields.list(|fields| loader.key(fields)))? {
            site.written.set(keys.into()).ok()?;
        }
        site.in_body = fields.optional(|fields| {
            Some(RestOfBody {
                may_shadow_macro: fields.flags()?.has("may-shadow"),
                forms: loader.value(fields)?,
                earlier: loader.value(fields)?,
                block: loader.optional_block(fields)?,
                parameters: loader.optional_block(fields)?,
                first_later: loader.key(fields)?,
            })
        })?;
        let id = self.tree.add_site(site);
        loader.sites.insert((self.unit, number), id);
        fields.close().map(|()| id)
    }
}
