//! Weak boxes, ephemerons (SRFI 124), and looking at the heap.

use gc_arena::Gc;

use super::declare::builtins;
use crate::heap::{Control, Ephemeron, GcValue, Statistics, WeakBox, WeakValue};

builtins! {
    /// Reclaims everything that is unreachable now.
    "collect-garbage"(_) = Control::CollectGarbage;

    /// Returns a box that holds `obj` without keeping it alive.
    "make-weak-box"(cx, obj: GcValue) { cx.alloc(WeakBox(WeakValue::new(obj))) }

    /// Tells whether `obj` is a weak box.
    "weak-box?"(_, obj: GcValue) { obj.unpack::<Gc<WeakBox>>().is_some() }

    /// Returns what `weak-box` holds, or `default` or `#f` if that has been reclaimed.
    "weak-box-value"(cx, weak_box: Gc<WeakBox>, default: Option<GcValue>) { weak_box.0.upgrade(cx.mutation).or(default) }

    /// Returns an ephemeron, which keeps `datum` alive only as long as something else keeps `key`.
    "make-ephemeron"(cx, key: GcValue, datum: GcValue) { Ephemeron::new(cx, key, datum) }

    /// Tells whether `obj` is an ephemeron.
    "ephemeron?"(_, obj: GcValue) { obj.unpack::<Gc<Ephemeron>>().is_some() }

    /// Tells whether the key of `ephemeron` has been reclaimed.
    "ephemeron-broken?"(cx, ephemeron: Gc<Ephemeron>) { ephemeron.contents(cx).is_none() }

    /// Returns the key of `ephemeron`, or `#f` if it is broken.
    "ephemeron-key"(cx, ephemeron: Gc<Ephemeron>) { ephemeron.contents(cx).map(|(key, _)| key) }

    /// Returns the datum of `ephemeron`, or `#f` if it is broken.
    "ephemeron-datum"(cx, ephemeron: Gc<Ephemeron>) {
        ephemeron.contents(cx).map(|(_, datum)| datum)
    }

    /// Does nothing, but keeps `key` alive until it is called.
    "reference-barrier"(_, key: GcValue) { _ = key; }

    /// Returns an association list of what the collector found in its last cycle, and has done.
    "gc-stats"(cx) {
        let (meter, count) = (&cx.state.meter, |count: usize| cx.integer(count as i64));
        let Statistics { live_bytes, live_objects, cycles, longest_pause, total_pause } = meter.statistics.get();
        let entries = [
            ("live-bytes", count(live_bytes)),
            ("live-objects", count(live_objects)),
            ("allocated-bytes", count(meter.allocated.get())),
            ("cycles", count(cycles as usize)),
            ("longest-pause", longest_pause.as_secs_f64().into()),
            ("total-pause", total_pause.as_secs_f64().into()),
        ];
        cx.list(entries.map(|(name, value)| cx.cons(cx.symbol(name), value)))
    }

    /// Returns a list of `(type count bytes)` for what is alive, the most bytes first.
    "heap-census"(_) = Control::HeapCensus;

    /// Returns a shortest path from a root to `obj`, or `#f` if only this call keeps it alive.
    "retainers"(_, obj: GcValue) = Control::Retainers;
}
