//! The lines for procedures and macros.
//!
//! Code is written as its core tree, in which the macros have been expanded. So no transformer runs
//! again, and no bytecode is kept. A closure lists its captured variables by their numbers in that tree.

use gc_arena::Gc;
use hashbrown::HashMap;

use super::Saver;
use crate::deep::deep;
use crate::expander::SPECIAL_FORMS;
use crate::heap::syntax::{
    Assumption, Expansion, Expression, LambdaId, Macro, NodeId, Ownership, Pattern, PatternElement,
    Rule, Rules, Site, SiteId, Template, TemplateElement, Transformer, Tree, Unit,
};
use crate::heap::{Closure, Code, Context, GcValue};
use crate::tooling::session::{Item, Spelled};

/// What macros have expanded into at run time, by the address of the unit that has the calls.
pub(super) type Expansions<'gc> =
    HashMap<usize, Vec<(Gc<'gc, Macro<'gc>>, SiteId, Expansion<'gc>)>>;

pub(super) fn expansions(cx: Context<'_>) -> Expansions<'_> {
    let (registry, mut by_unit) = (cx.state.registry.borrow(), Expansions::new());
    let macros = registry.expanded_macros.iter();
    for syntax in macros.filter_map(|syntax| syntax.upgrade(cx.mutation)) {
        // A computed form has no transformer that could run again.
        if !matches!(syntax.transformer, Transformer::Form(_)) {
            for (site, expansion) in syntax.expansions() {
                let unit = expansion.caller.as_ptr().addr();
                by_unit
                    .entry(unit)
                    .or_default()
                    .push((syntax, site, expansion));
            }
        }
    }
    by_unit
}

impl<'gc> Saver<'_, 'gc> {
    pub(super) fn closure(&mut self, closure: Closure<'gc>) {
        let code = closure.code();
        if code.lambda == LambdaId::ROOT {
            self.out.word("procedure");
            self.optional_value(code.name);
            self.refer(Item::Unit(code.unit));
        } else {
            self.out.word("closure").show(closure.len());
            self.refer(Item::Code(code));
            self.values(closure.iter());
        }
    }

    pub(super) fn code(&mut self, code: &Code<'gc>) {
        self.out.word("code");
        self.refer(Item::Unit(code.unit));
        self.out
            .show(code.lambda.0)
            .word(code.exposure.reach.word())
            .show(code.exposure.generation())
            .flags(&[("debuggable", code.is_debuggable)]);
        let tree = code.unit.as_ref().tree.as_ref();
        for capture in code.captures() {
            // The frames that the compiler adds are not among the tree's variables.
            let variable = tree.and_then(|tree| {
                let index = tree.variable_for(capture.key)?.index();
                (index < tree.variables.len()).then_some(index)
            });
            self.out.optional(variable);
        }
    }

    pub(super) fn unit(&mut self, unit: Gc<'gc, Unit<'gc>>) {
        self.out.word("unit");
        self.value(unit.environment);
        self.out.flags(&[
            ("form", unit.is_form),
            ("runs-once", unit.runs_once),
            ("keeps-frame", unit.keeps_frame),
            ("eva-dialect", unit.is_eva),
            ("settled", unit.is_settled.get()),
            ("falls-back", unit.surroundings.falls_back),
        ]);
        self.optional(unit.surroundings.changes.map(Item::Changes));
        self.value(unit.source.is_some());
        if let Some(source) = unit.source {
            self.optional_value(source.name);
            self.value(source.clauses);
            self.place(source.place);
        }
        self.out.open();
        for &(global, assumption) in &unit.assumptions {
            self.value(global);
            match assumption {
                Assumption::Is(value) => {
                    self.out.word("is");
                    self.value(value);
                }
                Assumption::IsPlain => _ = self.out.word("plain"),
                Assumption::Nothing => _ = self.out.word("any"),
            }
        }
        self.out.close();
        match &unit.tree {
            Some(tree) => self.tree(tree),
            None => _ = self.out.word("#f"),
        }
        let expansions = self.expansions.remove(&Gc::as_ptr(unit).addr());
        for (syntax, site, expansion) in expansions.unwrap_or_default() {
            self.values([syntax.into(), expansion.procedure.into()]);
            self.out.show(site.0).optional(expansion.borrows_all);
            self.out
                .flags(&[("takes-rest", expansion.takes_rest)])
                .open();
            for (key, held) in expansion.guards {
                self.key(key);
                self.optional_value(held.0);
            }
            self.out.close();
        }
    }

    fn tree(&mut self, tree: &Tree<'gc>) {
        self.tree_serial(tree.serial);
        self.out.flags(&[("postponed", tree.has_postponed)]).open();
        for variable in &tree.variables {
            self.value(variable.name);
            self.out.flags(&[
                ("assigned", variable.assigned),
                ("procedure", variable.names_procedure),
                ("hidden", variable.is_hidden),
                ("sequential", variable.is_sequential),
                ("delayed", variable.delayed),
            ]);
            self.out.word(variable.ownership.word());
            if variable.ownership != Ownership::Own {
                self.key(variable.key);
            }
        }
        self.out.close().open();
        for late in &tree.undeclared {
            self.value(late.name);
            self.out.flags(&[("written", late.is_written)]);
        }
        self.out.close().open();
        self.lambda(tree, LambdaId::ROOT);
        self.out.close();
    }

    fn lambda(&mut self, tree: &Tree<'gc>, id: LambdaId) {
        let lambda = &tree[id];
        self.out.show(id.0);
        self.optional_value(lambda.name);
        self.out.flags(&[("operand", lambda.is_delayed_operand)]);
        for clause in &lambda.clauses {
            self.out
                .numbers(clause.parameters.iter().map(|parameter| parameter.0))
                .flags(&[("variadic", clause.variadic)]);
            self.node(tree, clause.body);
        }
    }

    fn nodes(&mut self, tree: &Tree<'gc>, nodes: impl IntoIterator<Item = NodeId>) {
        nodes.into_iter().for_each(|node| self.node(tree, node));
    }

    fn node(&mut self, tree: &Tree<'gc>, node: NodeId) {
        self.out.open();
        self.place(tree[node].place);
        deep(|| match &tree[node].expression {
            &Expression::Constant(value) => {
                self.out.word("quote");
                self.value(value);
            }
            Expression::Local(variable) => _ = self.out.word("local").show(variable.0),
            Expression::LocalCell(variable) => _ = self.out.word("local-cell").show(variable.0),
            &Expression::Global(global) => {
                self.out.word("global");
                self.value(global);
            }
            &Expression::SetLocal(variable, value) => {
                self.out.word("set-local").show(variable.0);
                self.node(tree, value);
            }
            &Expression::SetGlobal(global, value) => {
                self.out.word("set-global");
                self.value(global);
                self.node(tree, value);
            }
            &Expression::If(test, then, otherwise) => {
                self.out.word("if");
                self.nodes(tree, [test, then, otherwise]);
            }
            Expression::And(operands) => {
                self.out.word("and");
                self.nodes(tree, operands.iter().copied());
            }
            Expression::Or(operands) => {
                self.out.word("or");
                self.nodes(tree, operands.iter().copied());
            }
            Expression::Let(bindings, body) => {
                let variables = bindings.iter().map(|(variable, _)| variable.0);
                self.out.word("let").numbers(variables);
                self.nodes(tree, bindings.iter().map(|&(_, init)| init).chain([*body]));
            }
            Expression::Body(statements) => {
                self.out.word("body").open();
                for statement in statements {
                    self.out
                        .optional(statement.defines.map(|defined| defined.0));
                }
                self.out.close();
                self.nodes(tree, statements.iter().map(|statement| statement.value));
            }
            &Expression::Lambda(lambda) => {
                self.out.word("lambda");
                self.lambda(tree, lambda);
            }
            Expression::Call(parts, site) => {
                self.out.word("call");
                match *site {
                    Some(site) => self.site(site, &tree[site]),
                    None => _ = self.out.word("#f"),
                }
                self.call(tree, parts);
            }
            Expression::Keep(variables) => {
                let variables = variables.iter().map(|variable| variable.0);
                self.out.word("keep").numbers(variables);
            }
        });
        self.out.close();
    }

    fn call(&mut self, tree: &Tree<'gc>, parts: &[NodeId]) {
        let constant = |part: &NodeId| match tree[*part].expression {
            Expression::Constant(value) => Some(value),
            _ => None,
        };
        let operator = constant(&parts[0]).and_then(GcValue::as_builtin);
        // This builtin is given the serial number of a tree, which a restore changes.
        if operator.is_some_and(|builtin| builtin.key == "%shared-variable")
            && let Some(serial) = parts.get(2).and_then(constant).and_then(GcValue::as_fixnum)
        {
            self.nodes(tree, parts[..2].iter().copied());
            self.out.begin("#f").word("serial");
            self.tree_serial(serial as u64);
            self.out.close();
            return self.nodes(tree, parts[3..].iter().copied());
        }
        self.nodes(tree, parts.iter().copied());
    }

    fn site(&mut self, id: SiteId, site: &Site<'gc>) {
        self.out.open().show(id.0).word(site.kind.word());
        self.value(site.form);
        self.scope(site.scope);
        self.out.word(site.openness.get().word());
        self.out.flags(&[("keeps-all", site.keeps_all)]);
        match site.written.get() {
            Some(keys) => {
                self.out.open();
                keys.iter().for_each(|&key| self.key(key));
                self.out.close()
            }
            None => self.out.word("#f"),
        };
        match site.in_body {
            Some(rest) => {
                self.out.flags(&[("may-shadow", rest.may_shadow_macro)]);
                self.values([rest.forms, rest.earlier]);
                self.optional(rest.block.map(Item::Block));
                self.optional(rest.parameters.map(Item::Block));
                self.key(rest.first_later);
            }
            None => _ = self.out.word("#f"),
        }
        self.out.close();
    }

    pub(super) fn syntax(&mut self, syntax: &Macro<'gc>) {
        match syntax.transformer {
            Transformer::Special(index) => {
                self.out.word("built-in").text(SPECIAL_FORMS[index.0].name);
                return;
            }
            Transformer::Rules(rules, scope) => {
                self.out.word("rules-macro");
                self.refer(Item::Rules(rules));
                self.scope(scope);
            }
            Transformer::Procedure(procedure) => {
                self.out.word("macro");
                self.value(procedure);
            }
            Transformer::StandIn(_) | Transformer::Form(_) => {
                return self.omit("evaluation in progress");
            }
        }
        self.optional_value(syntax.name.get());
        self.optional_value(syntax.home.get());
    }

    pub(super) fn rules(&mut self, rules: &Rules<'gc>) {
        self.out
            .word("rules")
            .flags(&[("hygienic", rules.hygienic)]);
        self.list(rules.written_patterns.iter().copied());
        rules.rules.iter().for_each(|rule| self.rule(rule));
    }

    fn rule(&mut self, rule: &Rule<'gc>) {
        let mentions = rule.mentions.iter().map(|variable| variable.0);
        self.out.open().show(rule.variable_count);
        self.out.numbers(mentions).open();
        for mentions in &rule.ellipses {
            self.out.numbers(mentions.iter().map(|mention| mention.0));
        }
        self.out.close();
        self.list(rule.inserted.iter().copied());
        self.out.open();
        rule.patterns.iter().for_each(|part| self.pattern(part));
        self.out.close().open();
        rule.templates.iter().for_each(|part| self.template(part));
        self.out.close().show(rule.pattern.0).show(rule.template.0);
        self.out.close();
    }

    fn pattern(&mut self, pattern: &Pattern<'gc>) {
        let elements: &[PatternElement] = match pattern {
            Pattern::Anything => {
                self.out.word("any");
                return;
            }
            Pattern::Variable(variable) => {
                self.out.word("variable").show(variable.0);
                return;
            }
            &Pattern::Literal(name) => {
                self.out.word("literal");
                return self.value(name);
            }
            &Pattern::Datum(value) => {
                self.out.word("datum");
                return self.value(value);
            }
            Pattern::List(elements, tail) => {
                self.out.word("list").optional(tail.map(|tail| tail.0));
                elements
            }
            Pattern::Vector(elements) => {
                self.out.word("vector");
                elements
            }
        };
        self.out.open();
        for PatternElement { pattern, repeats } in elements {
            self.out.show(pattern.0);
            match repeats {
                Some(variables) => self.out.show(variables.start).show(variables.end),
                None => self.out.word("#f"),
            };
        }
        self.out.close();
    }

    fn template(&mut self, template: &Template<'gc>) {
        let elements: &[TemplateElement] = match template {
            Template::Variable(mention) => {
                self.out.word("mention").show(mention.0);
                return;
            }
            Template::Inserted(index) => {
                self.out.word("inserted").show(index);
                return;
            }
            &Template::Datum(value) => {
                self.out.word("datum");
                return self.value(value);
            }
            Template::List(elements, tail) => {
                self.out.word("list").show(tail.0);
                elements
            }
            Template::Vector(elements) => {
                self.out.word("vector");
                elements
            }
        };
        let numbers = |element: &TemplateElement| {
            let TemplateElement { template, ellipses } = element;
            [template.0, ellipses.start, ellipses.end]
        };
        self.out.numbers(elements.iter().flat_map(numbers));
    }
}
