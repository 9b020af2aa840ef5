//! The commands that walk through data, one object at a time.

use eva::tooling::{self, Part};
use eva::{Runtime, Value};
use unicode_width::UnicodeWidthStr;

use super::{Fault, Flow, Outcome, Request, screen};

/// The rows of a page that are not parts: the command, the title, the footer and the next prompt.
const OTHER_ROWS: usize = 4;
/// The fewest columns that a part's value gets, however narrow the screen.
const MIN_VALUE_WIDTH: usize = 20;
/// How many steps of the path a title shows.
const PATH_STEPS: usize = 5;

/// Where an inspection has got to. It keeps its objects alive until it ends.
#[derive(Default)]
pub(super) struct Inspection {
    /// The way from the first object to the current one. It is empty when nothing is inspected.
    trail: Vec<Step>,
    /// The objects that have been gone into and left again.
    left: Vec<Value>,
}

struct Step {
    /// The label or the number of the part that this object is.
    name: String,
    object: Value,
    /// The number of the first part on the page that is shown.
    page_start: usize,
}

impl Step {
    fn new(name: String, object: Value) -> Self {
        Self {
            name,
            object,
            page_start: 0,
        }
    }
}

impl Inspection {
    fn current(&mut self) -> Outcome<&mut Step> {
        self.trail.last_mut().ok_or_else(|| {
            Fault::Refusal("nothing is being inspected\nhelp: ,inspect EXPR starts".into())
        })
    }

    /// Says where `part` leads, if that is somewhere that the inspection has been.
    fn mark(&self, runtime: &mut Runtime, part: &Part) -> String {
        let Some(value) = part.value.as_ref().filter(|_| part.is_compound) else {
            return String::new();
        };
        let mut is_it = |other| tooling::is_same(runtime, value, other).unwrap_or_default();
        match self.trail.iter().rev().position(|step| is_it(&step.object)) {
            Some(0) => "[itself] ".into(),
            Some(steps) => format!("[back {steps}] "),
            None if self.left.iter().any(is_it) => "[seen] ".into(),
            None => String::new(),
        }
    }

    /// The names of the last steps, as they go before the title.
    fn path(&self) -> String {
        let steps = self.trail.get(1..).unwrap_or_default();
        let skipped = steps.len().saturating_sub(PATH_STEPS);
        let names =
            Vec::from_iter(steps[skipped..].iter().map(|step| step.name.as_str())).join(" > ");
        match (steps.len(), skipped) {
            (0, _) => String::new(),
            (_, 0) => format!("{names}: "),
            _ => format!("({skipped} more) > {names}: "),
        }
    }
}

fn page_len() -> usize {
    screen().1.saturating_sub(OTHER_ROWS).max(1)
}

pub(super) fn inspect(mut request: Request<'_>) -> Outcome {
    if !request.operands.is_empty() {
        let object = request.evaluate(request.operands)?;
        *request.inspection = Inspection {
            trail: vec![Step::new(String::new(), object)],
            left: Vec::new(),
        };
    }
    show(request)
}

pub(super) fn go_into(request: Request<'_>) -> Outcome {
    let (mut object, mut steps) = (request.inspection.current()?.object.clone(), Vec::new());
    for word in request.operands.split_whitespace() {
        let number: usize = word.parse().map_err(|_| Fault::Usage)?;
        let mut parts = tooling::parts(request.runtime, &object, number..number.saturating_add(1))?;
        let refusal = |fault| Fault::Refusal(format!("part {number} of {} {fault}", parts.title));
        let Part { label, value, .. } =
            parts.shown.pop().ok_or_else(|| refusal("does not exist"))?;
        object = value.ok_or_else(|| refusal("has no value"))?;
        steps.push(Step::new(
            if label.is_empty() {
                number.to_string()
            } else {
                label
            },
            object.clone(),
        ));
    }
    request.inspection.trail.extend(steps);
    show(request)
}

pub(super) fn go_out(mut request: Request<'_>) -> Outcome {
    let count: usize = match request.operands {
        "" => 1,
        count => count.parse().map_err(|_| Fault::Usage)?,
    };
    request.inspection.current()?;
    let Inspection { trail, left } = request.inspection;
    left.extend(
        trail
            .drain(trail.len().saturating_sub(count)..)
            .map(|step| step.object),
    );
    if trail.is_empty() {
        *request.inspection = Inspection::default();
        return request.say("; the inspection has ended");
    }
    show(request)
}

pub(super) fn more(request: Request<'_>) -> Outcome {
    let step = request.inspection.current()?;
    let next = step.page_start + page_len();
    if next >= tooling::parts(request.runtime, &step.object, 0..0)?.count {
        return Err(Fault::Refusal("there are no more parts".into()));
    }
    step.page_start = next;
    show(request)
}

pub(super) fn bind(mut request: Request<'_>) -> Outcome {
    let object = request.inspection.current()?.object.clone();
    let name = request.read_operand()?;
    if !request.call::<bool>("symbol?", [&name])? {
        return Err(Fault::Usage);
    }
    let name: String = request.call("symbol->string", [name])?;
    request.runtime.set(&name, &object)?;
    Ok(Flow::Continue)
}

/// Shows the current object, with one page of its parts.
fn show(mut request: Request<'_>) -> Outcome {
    let step = request.inspection.current()?;
    let start = step.page_start;
    let parts = tooling::parts(request.runtime, &step.object, start..start + page_len())?;
    let end = start + parts.shown.len();
    let number_width = end.saturating_sub(1).to_string().len();
    let label_width = parts
        .shown
        .iter()
        .map(|part| part.label.width())
        .fold(0, usize::max);
    let mut text = format!("{}{}\n", request.inspection.path(), parts.title);
    for (number, part) in (start..).zip(&parts.shown) {
        let gap =
            " ".repeat(label_width - part.label.width() + if label_width > 0 { 2 } else { 0 });
        let mark = request.inspection.mark(request.runtime, part);
        let lead = format!("  {number:>number_width$}  {}{gap}{mark}", part.label);
        let room = screen().0.saturating_sub(lead.width() + "...".len());
        let value = match &part.value {
            Some(value) => tooling::brief(request.runtime, value, room.max(MIN_VALUE_WIDTH))?,
            None => "has no value".into(),
        };
        text += &format!("{lead}{value}\n");
    }
    if end < parts.count {
        text += &format!("; {} more parts, which ,more shows", parts.count - end);
    }
    request.say(&text)
}
