//! Box-and-pointer diagrams, in the language of Graphviz.

use hashbrown::HashMap;

use super::fit_line;
use super::labels::{Budget, part};
use super::sink::{Emit, Metered, Sink};
use crate::heap::{Context, GcValue, Outcome, Record, View};

const MAX_ATOM_CHARS: usize = 40;
/// Graphviz limits the length of a line within a quoted string.
const CELLS_PER_LINE: usize = 16;
/// A picture with more boxes than this, or with longer vectors, cannot be read on one page.
const READABLE_BOXES: usize = 30;
const READABLE_ELEMENTS: usize = 12;

/// How much of a structure is drawn.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Extent {
    /// The objects that are at most this many arrows away from the first.
    Depth(usize),
    /// As many whole levels as can be read on one page.
    Readable,
}

/// Draws each pair, vector and record that `root` leads to as one box of cells. If some were left out,
/// returns the depth that was drawn.
pub(crate) fn write_dot<'gc>(
    cx: Context<'gc>,
    root: GcValue<'gc>,
    extent: Extent,
    emit: Emit<'_, 'gc>,
) -> Outcome<'gc, Option<usize>> {
    let diagram = Diagram::of(cx, root, extent)?;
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
    sink.flush().map(|()| diagram.cut_at)
}

struct Diagram<'gc> {
    boxes: Vec<GcValue<'gc>>,
    numbers: HashMap<GcValue<'gc>, usize>,
    max_elements: usize,
    /// The depth that is drawn, if that is not everything.
    cut_at: Option<usize>,
}

impl<'gc> Diagram<'gc> {
    fn of(cx: Context<'gc>, root: GcValue<'gc>, extent: Extent) -> Outcome<'gc, Self> {
        let mut diagram = Self {
            boxes: Vec::new(),
            numbers: HashMap::new(),
            max_elements: if extent == Extent::Readable {
                READABLE_ELEMENTS
            } else {
                usize::MAX
            },
            cut_at: None,
        };
        let mut budget = Budget::new(cx);
        diagram.add(root);
        let (mut level, mut depth, mut is_cut) = (0..diagram.boxes.len(), 0, false);
        while !level.is_empty() {
            for index in level.clone() {
                let object = diagram.boxes[index];
                is_cut |= diagram.has_more_cells(object);
                for (_, value) in diagram.cells(object) {
                    budget
                        .step(diagram.numbers.allocation_size() + size_of_val(&*diagram.boxes))?;
                    diagram.add(value);
                }
            }
            let is_last = match extent {
                Extent::Depth(limit) => depth == limit,
                Extent::Readable => depth > 0 && diagram.boxes.len() > READABLE_BOXES,
            };
            if is_last {
                for beyond in diagram.boxes.drain(level.end..) {
                    diagram.numbers.remove(&beyond);
                    is_cut = true;
                }
            }
            diagram.cut_at = is_cut.then_some(depth);
            (level, depth) = (level.end..diagram.boxes.len(), depth + 1);
        }
        Ok(diagram)
    }

    /// Lists the cells of `object` that are drawn. A record has all of its fields drawn.
    fn cells(
        &self,
        object: GcValue<'gc>,
    ) -> impl Iterator<Item = (usize, GcValue<'gc>)> + use<'gc> {
        let limit = object.as_vector().map_or(usize::MAX, |_| self.max_elements);
        (0..limit).map_while(move |index| Some((index, part(object, index)?)))
    }

    fn has_more_cells(&self, object: GcValue<'gc>) -> bool {
        object
            .as_vector()
            .is_some_and(|vector| vector.len() > self.max_elements)
    }

    fn add(&mut self, value: GcValue<'gc>) {
        if has_box(value) {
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
        sink.put(&format!("  n{number} [label=\""))?;
        match object.unpack::<Record>() {
            Some(record) => self.put_record(sink, record)?,
            None => self.put_row(sink, object)?,
        }
        sink.put("\"];\n")
    }

    /// A record has a row for each field, as its names and values side by side would be too wide.
    fn put_record<S: Sink>(&self, sink: &mut S, record: Record<'gc>) -> Result<(), S::Error> {
        sink.put("{")?;
        put_escaped(sink, record.head().short_name())?;
        for (index, (field, value)) in record.head().fields.iter().zip(record.iter()).enumerate() {
            sink.put("|\\\n{")?;
            put_escaped(sink, field.name())?;
            sink.put("|")?;
            self.put_cell(sink, index, value)?;
            sink.put("}")?;
        }
        sink.put("}")
    }

    fn put_row<S: Sink>(&self, sink: &mut S, object: GcValue<'gc>) -> Result<(), S::Error> {
        let is_vector = object.as_vector().is_some();
        sink.put(if is_vector { "#" } else { "" })?;
        for (index, value) in self.cells(object) {
            if index > 0 || is_vector {
                sink.put("|")?;
            }
            if (index + 1).is_multiple_of(CELLS_PER_LINE) {
                sink.put("\\\n")?;
            }
            self.put_cell(sink, index, value)?;
        }
        sink.put(if self.has_more_cells(object) {
            "|..."
        } else {
            ""
        })
    }

    fn put_cell<S: Sink>(
        &self,
        sink: &mut S,
        index: usize,
        value: GcValue<'gc>,
    ) -> Result<(), S::Error> {
        if self.numbers.contains_key(&value) {
            sink.put(&format!("<p{index}> "))
        } else if has_box(value) {
            sink.put("...")
        } else {
            put_atom(sink, value)
        }
    }

    fn put_arrows<S: Sink>(
        &self,
        sink: &mut S,
        number: usize,
        object: GcValue<'gc>,
    ) -> Result<(), S::Error> {
        // An arrow leaves a record at its side, so that it does not cross the other fields.
        let start = if object.unpack::<Record>().is_some() {
            'e'
        } else {
            'c'
        };
        for (index, value) in self.cells(object) {
            if let Some(target) = self.numbers.get(&value) {
                sink.put(&format!("  n{number}:p{index}:{start} -> n{target};\n"))?;
            }
        }
        Ok(())
    }
}

fn has_box(value: GcValue<'_>) -> bool {
    matches!(
        value.view(),
        View::Pair(_) | View::Vector(_) | View::Record(_)
    )
}

fn put_atom<S: Sink>(sink: &mut S, value: GcValue<'_>) -> Result<(), S::Error> {
    put_escaped(sink, &fit_line(None, value, MAX_ATOM_CHARS))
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
