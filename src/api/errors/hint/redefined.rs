//! Hints for errors that a redefinition has caused: of a record type, or of one of Eva's names.

use gc_arena::Gc;

use crate::api::Location;
use crate::heap::syntax::{Expression, LambdaId, NodeId, Tree, Unit, VariableId};
use crate::heap::{
    Condition, ConditionKind, Context, EnvironmentKind, GcValue, Global, Pair, Place, Problem,
    Record, RecordType, Symbol, View,
};
use crate::runtime::catalog;
use crate::vm::Call;

/// Returns a hint if `condition` refuses a record for not having a type of its own type's name.
pub(super) fn record_type<'gc>(cx: Context<'gc>, condition: &Condition<'gc>) -> Option<String> {
    let record = condition.irritants.as_pair()?.car().unpack::<Record>()?;
    let own_type = *record.head();
    let refusal = Problem::WrongType {
        position: 1,
        expected: own_type.description().into(),
    };
    if !message_of(condition).ends_with(&refusal.to_string()) {
        return None;
    }
    let name = own_type.short_name();
    let global = cx.state.top_level.find(cx, own_type.name.plain());
    let current = global.and_then(|global| global.value().unpack::<Gc<RecordType>>());
    let at = global.map_or(String::new(), |global| where_defined(cx, global));
    Some(match current {
        Some(current) if Gc::ptr_eq(current, own_type) => {
            format!("the type {name} was redefined{at}, and this procedure is from before that")
        }
        Some(_) => {
            format!("the type {name} was redefined{at}, and this record was made before that")
        }
        None => format!(
            "two types are called {name}: it was redefined, or its define-record-type has run twice"
        ),
    })
}

/// Returns a hint if `call` has failed because a name in it no longer means Eva's own procedure.
pub(super) fn built_in<'gc>(
    cx: Context<'gc>,
    condition: &Condition<'gc>,
    call: Call<'gc>,
) -> Option<String> {
    // The code at fault may have been spliced in from the procedure that the trace names.
    let procedure = call
        .procedure
        .flatten()
        .and_then(|name| call.unit.environment.find(cx, name));
    let spliced = procedure.and_then(|global| Some(global.value().as_closure()?.code().unit));
    let (unit, parts) = [call.unit].into_iter().chain(spliced).find_map(|unit| {
        let unit = unit.as_ref();
        Some((unit, call_at(unit.tree.as_ref()?, call.place?)?))
    })?;
    let failure = Failure {
        cx,
        condition,
        unit,
    };
    (0..parts.len()).find_map(|position| failure.blame(parts, position))
}

/// A call that has failed, and the unit whose tree has it.
struct Failure<'a, 'gc> {
    cx: Context<'gc>,
    condition: &'a Condition<'gc>,
    unit: &'a Unit<'gc>,
}

impl<'gc> Failure<'_, 'gc> {
    /// Returns a hint if the part at `position` is to blame. The operator is at position 0.
    fn blame(&self, parts: &[NodeId], position: usize) -> Option<String> {
        let (tree, message) = (self.unit.tree.as_ref()?, message_of(self.condition));
        let wanted_procedure = match position {
            0 => message == Problem::NotCallable.to_string(),
            _ => message.contains(&format!("argument {position} must be a procedure")),
        };
        let is_wrong_count = self.condition.kind == ConditionKind::WrongCount;
        match tree[parts[position]].expression {
            Expression::Global(global) => {
                let (own, value) = (self.hidden_by(global.name)?, global.value());
                let name = global.name.name();
                let has_refused_count = is_wrong_count
                    && message.starts_with(&format!("{}:", procedure_name(value).unwrap_or(name)))
                    && (position > 0 || may_accept(own, parts.len() - 1));
                let is_redefined = !Global::original(global).is_builtin() && value != own;
                (is_redefined && (wanted_procedure || has_refused_count)).then(|| {
                    let at = where_defined(self.cx, global);
                    format!("{name} is no longer the built-in one: it was redefined{at}")
                })
            }
            Expression::Local(variable) if wanted_procedure => {
                let name = tree[variable].name;
                self.hidden_by(name)?;
                let place = binding_place(self.unit, tree, variable);
                Some(format!(
                    "{} is a local variable here{}, which hides the built-in one",
                    name.name(),
                    place.map_or(String::new(), |place| format!(
                        ", bound at {}",
                        Location::of(place)
                    ))
                ))
            }
            _ => None,
        }
    }

    /// Returns what `name` would mean in this unit, had the program not bound it.
    fn hidden_by(&self, name: Symbol<'gc>) -> Option<GcValue<'gc>> {
        let environment = self.unit.environment;
        let provided = || match environment.kind {
            EnvironmentKind::TopLevel => (catalog::CATALOG.top_level_key)(self.cx, name.name()),
            _ => None,
        };
        let key = environment.promised_key(name.name()).or_else(provided)?;
        Some(self.cx.system(key))
    }
}

/// Whether one of Eva's own procedures or macros may be given `count` operands.
fn may_accept(own: GcValue<'_>, count: usize) -> bool {
    let takes_count = |clause: GcValue<'_>| {
        let mut formals = clause.as_pair().map_or(clause, Pair::car).pairs();
        let required = formals.by_ref().count();
        count == required || count > required && !formals.rest().is_null()
    };
    match own.view() {
        View::Builtin(builtin) => builtin.arity.accepts(count),
        View::Closure(closure) => closure
            .code()
            .unit
            .source
            .is_none_or(|source| source.clauses.pairs().map(Pair::car).any(takes_count)),
        _ => true,
    }
}

fn message_of(condition: &Condition<'_>) -> String {
    condition
        .message
        .as_text()
        .map_or(String::new(), |text| text.to_string())
}

fn procedure_name(value: GcValue<'_>) -> Option<&str> {
    Some(value.as_closure()?.code().name?.name())
}

/// Returns the operator and the operands of the call that was written at `place`.
fn call_at<'a, 'gc>(tree: &'a Tree<'gc>, place: Place<'gc>) -> Option<&'a [NodeId]> {
    let is_here =
        |other: Place<'gc>| Gc::ptr_eq(other.source, place.source) && other.offset == place.offset;
    tree.nodes.iter().find_map(|node| match &node.expression {
        Expression::Call(parts, _) if node.place.is_some_and(is_here) => Some(&**parts),
        _ => None,
    })
}

/// Finds the form that binds `variable`.
fn binding_place<'gc>(
    unit: &Unit<'gc>,
    tree: &Tree<'gc>,
    variable: VariableId,
) -> Option<Place<'gc>> {
    let takes_it = |lambda: LambdaId| {
        tree[lambda]
            .clauses
            .iter()
            .any(|clause| clause.parameters.contains(&variable))
    };
    if takes_it(LambdaId::ROOT) {
        return unit.source?.place;
    }
    tree.nodes.iter().find_map(|node| match &node.expression {
        &Expression::Lambda(lambda) if takes_it(lambda) => node.place,
        Expression::Let(bindings, _) if bindings.iter().any(|binding| binding.0 == variable) => {
            node.place
        }
        Expression::Body(statements) => {
            let definition = statements
                .iter()
                .find(|statement| statement.defines == Some(variable))?;
            tree[definition.value].place.or(node.place)
        }
        _ => None,
    })
}

/// Returns ` at FILE:LINE:COLUMN` for the last definition of `global`, or nothing if that is unknown.
fn where_defined<'gc>(cx: Context<'gc>, global: Gc<'gc, Global<'gc>>) -> String {
    let of_procedure = || global.value().as_closure()?.code().unit.source?.place;
    let noted = cx
        .definition_of(global)
        .map(|excerpt| excerpt.origin.to_string());
    let location = noted.or_else(|| of_procedure().map(|place| Location::of(place).to_string()));
    location.map_or(String::new(), |location| format!(" at {location}"))
}
