//! Guards recursion over code, which may be nested far deeper than the native stack allows. Every
//! function that recurses on the shape of a program must do so through `deep`.

/// Runs `recurse`, on a new piece of stack if this one is nearly used up.
#[inline]
pub(crate) fn deep<R>(recurse: impl FnOnce() -> R) -> R {
    const RED_ZONE: usize = 128 << 10;
    const NEW_STACK: usize = 4 << 20;
    stacker::maybe_grow(RED_ZONE, NEW_STACK, recurse)
}
