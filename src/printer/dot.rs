//! Box-and-pointer diagrams, in the language of Graphviz.

use hashbrown::HashMap;

use super::labels::{Budget, part};
use super::sink::{Emit, Metered, Sink};
use super::{Style, abbreviated};
use crate::heap::{Context, GcValue, Outcome, Record, View};

const MAX_ATOM_CHARS: usize = 40;
/// Graphviz limits the length of a line within a quoted string.
const CELLS_PER_LINE: usize = 16;

/// Draws each pair, vector and record that `root` leads to as one row of cells.
pub(crate) fn write_dot<'gc>(
    cx: Context<'gc>,
    root: GcValue<'gc>,
    emit: Emit<'_, 'gc>,
) -> Outcome<'gc, ()> {
    let diagram = Diagram::of(cx, root)?;
    let mut sink = Metered::new(cx, emit);
    sink.put("digraph {\n  node [shape=record, height=0.3];\n")?;
    sink.put("  edge [dir=both, arrowtail=dot, tailclip=false];\n")?;
    if diagram.boxes.is_empty() {
        sink.put("  n0 [label=\"")?;
        put_atom(&mut sink, root)?;
        sink.put("\"];\n")?;
    }
    for (number, &object) in diagram.boxes.iter().enumerate() {
        diagram.put_box(&mut sink, number, object)?;
        diagram.put_arrows(&mut sink, number, object)?;
    }
    sink.put("}\n")?;
    sink.flush()
}

#[derive(Default)]
struct Diagram<'gc> {
    boxes: Vec<GcValue<'gc>>,
    numbers: HashMap<GcValue<'gc>, usize>,
}

impl<'gc> Diagram<'gc> {
    fn of(cx: Context<'gc>, root: GcValue<'gc>) -> Outcome<'gc, Self> {
        let mut diagram = Self::default();
        let mut budget = Budget::new(cx);
        diagram.add(root);
        let mut explored = 0;
        while let Some(&object) = diagram.boxes.get(explored) {
            for (_, value) in cells(object) {
                budget.step(diagram.numbers.allocation_size() + size_of_val(&*diagram.boxes))?;
                diagram.add(value);
            }
            explored += 1;
        }
        Ok(diagram)
    }

    fn add(&mut self, value: GcValue<'gc>) {
        if matches!(
            value.view(),
            View::Pair(_) | View::Vector(_) | View::Record(_)
        ) {
            self.numbers.entry(value).or_insert_with(|| {
                self.boxes.push(value);
                self.boxes.len() - 1
            });
        }
    }

    fn put_box<S: Sink>(
        &self,
        sink: &mut S,
        number: usize,
        object: GcValue<'gc>,
    ) -> Result<(), S::Error> {
        let record_type = object.unpack::<Record>().map(Record::head);
        let title = record_type
            .map(|of| of.short_name())
            .or(object.as_vector().map(|_| "#"));
        sink.put(&format!("  n{number} [label=\""))?;
        put_escaped(sink, title.unwrap_or_default())?;
        for (index, value) in cells(object) {
            if index > 0 || title.is_some() {
                sink.put("|")?;
            }
            if (index + 1).is_multiple_of(CELLS_PER_LINE) {
                sink.put("\\\n")?;
            }
            if let Some(field) = record_type.and_then(|of| of.fields.get(index)) {
                put_escaped(sink, field.name())?;
                sink.put(":|")?;
            }
            if self.numbers.contains_key(&value) {
                sink.put(&format!("<p{index}> "))?;
            } else {
                put_atom(sink, value)?;
            }
        }
        sink.put("\"];\n")
    }

    fn put_arrows<S: Sink>(
        &self,
        sink: &mut S,
        number: usize,
        object: GcValue<'gc>,
    ) -> Result<(), S::Error> {
        for (index, value) in cells(object) {
            if let Some(target) = self.numbers.get(&value) {
                sink.put(&format!("  n{number}:p{index}:c -> n{target};\n"))?;
            }
        }
        Ok(())
    }
}

fn cells(object: GcValue<'_>) -> impl Iterator<Item = (usize, GcValue<'_>)> {
    (0..).map_while(move |index| Some((index, part(object, index)?)))
}

fn put_atom<S: Sink>(sink: &mut S, value: GcValue<'_>) -> Result<(), S::Error> {
    put_escaped(sink, &abbreviated(value, Style::Write, MAX_ATOM_CHARS))
}

fn put_escaped<S: Sink>(sink: &mut S, text: &str) -> Result<(), S::Error> {
    text.chars().try_for_each(|character| match character {
        '"' | '\\' | '|' | '{' | '}' | '<' | '>' | ' ' => {
            sink.put_char('\\')?;
            sink.put_char(character)
        }
        '&' => sink.put("&amp;"),
        _ if character.is_control() => sink.put_char(char::REPLACEMENT_CHARACTER),
        _ => sink.put_char(character),
    })
}
