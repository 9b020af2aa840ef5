//! The stack: its growth, its limit, and moving it to and from the heap.
//!
//! The collector traces the stack in one step, so it is kept short. When it fills, its oldest frames
//! move to the heap in segments, which come back whole. When a continuation is captured they all move,
//! each as an object of its own, and come back one at a time. No frame moves twice without having run in
//! between, so `call/cc` costs the same at any depth.

use std::ops::Range;

use gc_arena::{Gc, Lock};

use super::macros::make_late_cells;
use super::patch::up_to_date;
use super::{Exit, Machine, Next, StackFrame};
use crate::bytecode::{Pc, WINDOW};
use crate::heap::{
    Code, Context, Continuation, DynamicState, FrameHead, GcValue, Outcome, Problem, Saved,
    SavedFrame, Segment, Setting, Throw, buffer_bytes,
};

/// How many registers the waiting calls may have on the stack.
const STACK_LIMIT: usize = 32 << 10;
/// How many of them stay when the stack is full. Moving the others is one pause.
const KEPT_REGISTERS: usize = STACK_LIMIT * 3 / 4;
/// The most registers of a segment, which the collector traces in one step.
const SEGMENT_REGISTERS: usize = 512;
/// How many calls past the depth limit the handler of the limit's error may go.
const HEADROOM: usize = 10_000;
/// The least that the stack and its list of frames grow by.
const GROWTH: usize = 64;

impl<'gc> Machine<'gc> {
    pub(super) fn saved_depth(&self) -> usize {
        self.saved.map_or(0, Saved::depth)
    }

    /// Grows the stack so that it has `registers` registers from `base` on, and at least a whole window.
    #[inline]
    pub(super) fn make_room(&mut self, registers: usize) {
        let needed = self.base + registers.max(WINDOW);
        if self.stack.len() < needed {
            self.stack.resize(
                needed + GROWTH + self.base.min(STACK_LIMIT) / 2,
                GcValue::VOID,
            );
        }
    }

    pub(super) fn check_depth(&mut self, cx: Context<'gc>) -> Outcome<'gc, ()> {
        let limit = self.max_depth + if self.has_overflowed { HEADROOM } else { 0 };
        if self.saved_depth() + self.height < limit {
            return Ok(());
        }
        if std::mem::replace(&mut self.has_overflowed, true) {
            cx.set_dynamic(DynamicState {
                handlers: GcValue::NULL,
                ..cx.state.dynamic.get()
            });
        }
        Err(Throw::new(Problem::TooDeep(self.max_depth), &[]).due_to(Setting::MaxDepth))
    }

    /// Saves the running `code`, to resume at `pc` after a call whose frame starts at register `offset`.
    pub(super) fn push_frame(&mut self, code: Gc<'gc, Code<'gc>>, pc: Pc, offset: usize) {
        let frame = StackFrame {
            code,
            pc,
            base: self.base as u32,
        };
        if self.height >= self.frames.len() {
            let room =
                (2 * self.height + GROWTH).min(self.max_depth.saturating_sub(self.saved_depth()));
            self.frames.resize(room.max(self.height + 1), frame);
        }
        self.frames[self.height] = frame;
        self.height += 1;
        self.base += offset;
    }

    /// Makes room for a frame that begins with `registers` values.
    pub(super) fn open_frame(&mut self, cx: Context<'gc>, registers: usize) {
        self.make_room(registers);
        // The bottom frame does not count, because if it were huge, each of its calls would move it.
        if self.base > STACK_LIMIT && self.base - self.end_of_frame(0) > STACK_LIMIT {
            self.save_oldest_frames(cx, registers);
        }
    }

    /// Moves what is left, with the `registers` of the frame being opened, to the bottom of the stack.
    #[cold]
    fn save_oldest_frames(&mut self, cx: Context<'gc>, registers: usize) {
        let count = self.frames[..self.height]
            .partition_point(|frame| self.base - frame.base as usize > KEPT_REGISTERS);
        let mut first = 0;
        while first < count {
            let limit = self.frames[first].base as usize + SEGMENT_REGISTERS;
            let fitting = (first..count).take_while(|&index| self.end_of_frame(index) <= limit);
            let end = first + fitting.count().max(1);
            match end - first {
                1 => self.save_frame(cx, first),
                _ => self.save_segment(cx, first..end),
            }
            first = end;
        }
        let shift = self.end_of_frame(count - 1);
        self.stack.copy_within(shift..self.base + registers, 0);
        self.frames.copy_within(count..self.height, 0);
        (self.base, self.height) = (self.base - shift, self.height - count);
        for frame in &mut self.frames[..self.height] {
            frame.base -= shift as u32;
        }
        self.limit_frames();
        // Calls come here only at the end of the stack. If it stayed longer each time, so would
        // the pause.
        let needed = self.base + registers.max(WINDOW);
        self.stack.truncate(needed.max(STACK_LIMIT + 2 * WINDOW));
    }

    /// Readies the frame at `index` to be copied to the heap, and returns its registers.
    #[inline(always)]
    fn registers_to_save(&mut self, cx: Context<'gc>, index: usize) -> &[GcValue<'gc>] {
        let (StackFrame { code, pc, base }, end) = (self.frames[index], self.end_of_frame(index));
        let registers = &mut self.stack[base as usize..end];
        if !code.tables.open.late_cells.is_empty() {
            make_late_cells(cx, registers, &code, pc);
        }
        clear_dead(registers, &code, pc);
        registers
    }

    #[inline(always)]
    fn save_frame(&mut self, cx: Context<'gc>, index: usize) {
        let StackFrame { code, pc, .. } = self.frames[index];
        let head = FrameHead {
            code,
            caller: self.saved,
            pc,
            depth: self.saved_depth() as u32 + 1,
        };
        let frame = SavedFrame::from_slice(cx, head, self.registers_to_save(cx, index));
        self.saved = Some(Saved::Frame(frame));
    }

    fn save_segment(&mut self, cx: Context<'gc>, indices: Range<usize>) {
        indices
            .clone()
            .for_each(|index| _ = self.registers_to_save(cx, index));
        let (start, end) = (
            self.frames[indices.start].base,
            self.end_of_frame(indices.end - 1),
        );
        let moved_down = |&frame: &StackFrame<'gc>| StackFrame {
            base: frame.base - start,
            ..frame
        };
        let segment = Segment {
            depth: (self.saved_depth() + indices.len()) as u32,
            frames: self.frames[indices].iter().map(moved_down).collect(),
            registers: self.stack[start as usize..end]
                .iter()
                .copied()
                .map(Lock::new)
                .collect(),
            caller: self.saved,
        };
        self.saved = Some(Saved::Segment(cx.alloc(segment)));
    }

    /// Moves all of the frames to the heap, where any number of continuations can share each.
    fn save_each_frame(&mut self, cx: Context<'gc>) {
        (0..self.height).for_each(|index| self.save_frame(cx, index));
        self.replace_frames(self.saved);
    }

    /// Puts `segment` on the stack, which must have no frames, under the `result` of its innermost call.
    #[inline(never)]
    fn restore_segment(&mut self, cx: Context<'gc>, segment: &Segment<'gc>, result: GcValue<'gc>) {
        (self.base, self.height, self.saved) = (
            segment.registers.len(),
            segment.frames.len(),
            segment.caller,
        );
        self.make_room(0);
        for (register, saved) in self.stack.iter_mut().zip(&segment.registers) {
            *register = saved.get();
        }
        self.frames.clear();
        self.frames
            .extend(segment.frames.iter().map(|&frame| StackFrame {
                code: up_to_date(cx, frame.code, frame.pc),
                ..frame
            }));
        // Each return to a frame of a continuation takes a step, and so these must come back singly.
        match segment.depth as usize <= self.captured_depth {
            true => self.save_each_frame(cx),
            false => cx.state.meter.shorten_slice(self.height as i64),
        }
        self.stack[self.base] = result;
    }

    /// Returns the continuation of the call that is being made. That call's arguments are overwritten.
    #[inline]
    pub(super) fn capture(&mut self, cx: Context<'gc>) -> Gc<'gc, Continuation<'gc>> {
        self.save_each_frame(cx);
        self.captured_depth = self.saved_depth();
        cx.state.meter.continuations.update(|count| count + 1);
        cx.alloc(Continuation {
            frames: self.saved,
            dynamic: cx.state.dynamic.get(),
            barrier: self.barrier,
            has_overflowed: self.has_overflowed,
        })
    }

    pub(super) fn end_of_frame(&self, index: usize) -> usize {
        self.frames[..self.height]
            .get(index + 1)
            .map_or(self.base, |above| above.base as usize)
    }

    fn replace_frames(&mut self, saved: Option<Saved<'gc>>) {
        (self.base, self.height, self.saved) = (0, 0, saved);
        self.limit_frames();
    }

    /// A quick call checks only that the list of frames has room, so the list ends at the depth limit.
    fn limit_frames(&mut self) {
        let room = self.max_depth.saturating_sub(self.saved_depth());
        self.frames.truncate(room.max(self.height));
    }

    pub(super) fn resume(
        &mut self,
        cx: Context<'gc>,
        continuation: &Continuation<'gc>,
        value: GcValue<'gc>,
    ) {
        self.replace_frames(continuation.frames);
        self.captured_depth = self.saved_depth();
        self.has_overflowed = continuation.has_overflowed;
        cx.set_dynamic(continuation.dynamic);
        self.answer(value);
    }

    pub(super) fn return_to_caller(&mut self, cx: Context<'gc>) -> Option<Exit<'gc>> {
        let value = self.stack[self.base];
        if let Some(below) = self.height.checked_sub(1) {
            let StackFrame { code, pc, base } = self.frames[below];
            (self.next, self.base, self.height) = (Next::Run(code, pc), base as usize, below);
            self.make_room(0);
            return None;
        }
        let frame = match self.saved {
            None => return Some(Exit::Finished(value)),
            Some(Saved::Frame(frame)) => frame,
            Some(Saved::Segment(segment)) => {
                self.restore_segment(cx, &segment, value);
                return self.return_to_caller(cx);
            }
        };
        let &FrameHead {
            code,
            caller,
            pc,
            depth,
        } = frame.head();
        (self.next, self.base, self.saved) = (Next::Run(up_to_date(cx, code, pc), pc), 0, caller);
        self.make_room(frame.len() + 1);
        self.stack
            .iter_mut()
            .zip(frame.iter())
            .for_each(|(register, value)| *register = value);
        self.stack[frame.len()] = value;
        // The call has paid for the first return to any other frame. So the count of steps does not
        // depend on when the stack was full.
        if depth as usize <= self.captured_depth {
            self.captured_depth = depth as usize - 1;
            cx.state.meter.fuel.update(|fuel| fuel - 1);
        } else {
            cx.state.meter.shorten_slice(1);
        }
        None
    }

    /// Clears every register that will not be read again.
    pub fn scrub(&mut self) {
        #[cfg(machine_code)]
        self.left.shrink();
        self.frames.truncate(self.height);
        for index in 0..self.height {
            let (StackFrame { code, pc, base }, end) =
                (self.frames[index], self.end_of_frame(index));
            clear_dead(&mut self.stack[base as usize..end], &code, pc);
        }
        let used = match self.next {
            Next::Run(code, _) => code.chunk.frame_size as usize,
            Next::Call(count) => count + 1,
            Next::Return => 1,
        };
        self.stack.resize(self.base + used, GcValue::VOID);
        if let Next::Run(code, pc) = self.next {
            clear_dead(&mut self.stack[self.base..], &code, pc);
        }
        self.make_room(0);
        self.stack.shrink_to(2 * STACK_LIMIT);
    }

    pub fn owned_bytes(&self) -> usize {
        buffer_bytes(&self.stack) + buffer_bytes(&self.frames)
    }
}

#[inline(always)]
fn clear_dead<'gc>(registers: &mut [GcValue<'gc>], code: &Code<'gc>, pc: Pc) {
    let live = code.live_registers(pc);
    for (index, register) in registers.iter_mut().enumerate() {
        if !live.contains(index) {
            *register = GcValue::VOID;
        }
    }
}
