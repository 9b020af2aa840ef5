//! The commands about time and memory.

use std::time::Instant;

use eva::Value;

use super::{Outcome, Request};

/// How many objects are shown at each end of a long path from a root.
const PATH_END: usize = 15;

pub(super) fn time(mut request: Request<'_>) -> Outcome {
    let (before, start) = (request.runtime.heap_statistics(), Instant::now());
    let value = request.evaluate(request.operands)?;
    let (elapsed, after) = (start.elapsed(), request.runtime.heap_statistics());
    for result in request.runtime.results(&value)? {
        request.show(&result)?;
    }
    let cycles = after.cycles - before.cycles;
    request.say(&format!(
        "; {elapsed:.2?}, {} bytes allocated, {cycles} collection{}, {:.2?} in the collector",
        after.allocated_bytes - before.allocated_bytes,
        if cycles == 1 { "" } else { "s" },
        after.total_pause - before.total_pause,
    ))
}

pub(super) fn heap(mut request: Request<'_>) -> Outcome {
    let rows: Vec<(Value, usize, usize)> = request.call("heap-census", ())?;
    let line =
        |kind: &str, count: usize, bytes: usize| format!("{kind:18}{count:>12}{bytes:>14}\n");
    let mut table = format!("{:18}{:>12}{:>14}\n", "type", "count", "bytes");
    let (mut total_count, mut total_bytes) = (0, 0);
    for (kind, count, bytes) in rows {
        table += &line(&request.runtime.write(&kind)?, count, bytes);
        (total_count, total_bytes) = (total_count + count, total_bytes + bytes);
    }
    table += &line("total", total_count, total_bytes);
    request.say(&table)
}

pub(super) fn why(mut request: Request<'_>) -> Outcome {
    let value = request.evaluate(request.operands)?;
    let Some(objects) = request.call::<Option<Vec<Value>>>("retainers", [value])? else {
        return request.say("Nothing keeps it alive, or it takes no room in the heap.");
    };
    let mut path = Vec::new();
    for object in objects {
        path.push(
            request
                .runtime
                .write(&object)?
                .trim_matches(['(', ')'])
                .to_owned(),
        );
    }
    let step = |run: &[String]| match run.len() {
        1 => run[0].clone(),
        count => format!("{} ({count} times)", run[0]),
    };
    let mut steps: Vec<_> = path.chunk_by(PartialEq::eq).map(step).collect();
    if steps.len() > 2 * PATH_END + 1 {
        let middle = PATH_END..steps.len() - PATH_END;
        let note = format!("({} more steps)", middle.len());
        steps.splice(middle, [note]);
    }
    request.say(&steps.join("\n  -> "))
}
