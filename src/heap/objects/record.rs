//! Records, their types and their procedures.

use std::path::Path;

use gc_arena::{Collect, Gc, GcWeak, Lock};

use crate::heap::{Arity, Context, GcValue, Object, Outcome, Row, RowHead, Source, Symbol, Throw};

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct RecordType<'gc> {
    pub name: Symbol<'gc>,
    pub fields: Box<[Symbol<'gc>]>,
    /// The canonical path of the file that defines the type at its top level. Loading that file again
    /// keeps the type.
    #[collect(require_static)]
    pub file: Option<Box<Path>>,
    /// The reading of that file which defined it last. A second definition there makes a new type.
    pub source: Lock<Option<GcWeak<'gc, Source>>>,
}

impl<'gc> RecordType<'gc> {
    pub fn new(name: Symbol<'gc>, fields: Box<[Symbol<'gc>]>, file: Option<Box<Path>>) -> Self {
        let source = Lock::new(None);
        Self {
            name,
            fields,
            file,
            source,
        }
    }

    /// The type's name without the conventional angle brackets: `point` for `<point>`.
    pub fn short_name(&self) -> &'gc str {
        let name = self.name.name();
        name.strip_prefix('<')
            .and_then(|name| name.strip_suffix('>'))
            .unwrap_or(name)
    }

    /// How a type error describes the records of this type.
    pub fn description(&self) -> String {
        format!("a record of type {}", self.short_name())
    }
}

impl<'gc> Object<'gc> for RecordType<'gc> {
    const KIND: &'static str = "record-type";

    fn owned_bytes(&self) -> usize {
        size_of_val(&*self.fields) + self.file.as_deref().map_or(0, size_of_val)
    }
}

pub(crate) type Record<'gc> = Row<'gc, Gc<'gc, RecordType<'gc>>>;

impl<'gc> RowHead<'gc> for Gc<'gc, RecordType<'gc>> {
    const KIND: &'static str = "record";

    fn label(&self) -> Option<String> {
        Some(self.short_name().to_owned())
    }

    fn variety(&self) -> Option<&str> {
        Some(self.short_name())
    }
}

#[derive(Clone, Collect)]
#[collect(require_static)]
pub(crate) enum RecordOperation {
    /// A constructor of `count` arguments. `arguments` has, for each field, the index of the
    /// argument that fills it, if any.
    Construct {
        count: usize,
        arguments: Box<[Option<usize>]>,
    },
    Test,
    Get(usize),
    Set(usize),
}

/// A constructor, predicate, accessor or modifier that `define-record-type` made.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct RecordProcedure<'gc> {
    pub name: Symbol<'gc>,
    pub record_type: Gc<'gc, RecordType<'gc>>,
    pub operation: RecordOperation,
}

impl<'gc> Object<'gc> for RecordProcedure<'gc> {
    const KIND: &'static str = "record-procedure";

    fn owned_bytes(&self) -> usize {
        match &self.operation {
            RecordOperation::Construct { arguments, .. } => size_of_val(&**arguments),
            RecordOperation::Test | RecordOperation::Get(_) | RecordOperation::Set(_) => 0,
        }
    }
}

impl<'gc> RecordProcedure<'gc> {
    pub fn arity(&self) -> Arity {
        Arity::exactly(match self.operation {
            RecordOperation::Construct { count, .. } => count,
            RecordOperation::Test | RecordOperation::Get(_) => 1,
            RecordOperation::Set(_) => 2,
        })
    }

    /// `value` as a record, if it has this procedure's record type.
    #[inline(always)]
    pub fn instance(&self, value: GcValue<'gc>) -> Option<Record<'gc>> {
        value
            .unpack::<Record>()
            .filter(|record| Gc::ptr_eq(*record.head(), self.record_type))
    }

    #[inline]
    pub fn call(&self, cx: Context<'gc>, given: &[GcValue<'gc>]) -> Outcome<'gc> {
        let result = match (&self.operation, given) {
            (RecordOperation::Construct { count, arguments }, _) if *count == given.len() => {
                let field =
                    |index: usize| arguments[index].map_or(GcValue::FALSE, |from| given[from]);
                Some(Record::from_fn(cx, self.record_type, arguments.len(), field).into())
            }
            (RecordOperation::Test, &[value]) => Some(self.instance(value).is_some().into()),
            (&RecordOperation::Get(index), &[record]) => {
                self.instance(record).and_then(|record| record.get(index))
            }
            (&RecordOperation::Set(index), &[record, value]) => {
                let stored = self
                    .instance(record)
                    .and_then(|record| record.set(cx, index, value));
                stored.map(|()| GcValue::VOID)
            }
            _ => None,
        };
        result.ok_or_else(|| self.argument_error(given).by(self.name.name()))
    }

    #[cold]
    fn argument_error(&self, given: &[GcValue<'gc>]) -> Throw<'gc> {
        if !self.arity().accepts(given.len()) {
            return Arity::mismatch(&[self.arity()], "argument", given.len());
        }
        Throw::wrong_type(1, self.record_type.description(), given[0])
    }
}
