//! What may unwind through the C edge.
//!
//! Our own panics stop here. The application's unwinding passes, running our destructors: a C++
//! exception from a callback, `pthread_exit` and `pthread_cancel`. `catch_unwind` cannot tell the two
//! apart, and aborts on the second kind, so the edge is a frame with a personality routine of its own
//! (Itanium C++ ABI, exception handling, level 1).

#![expect(unsafe_code)]

use std::ffi::{c_int, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::null_mut;

const UA_SEARCH_PHASE: c_int = 1;
const UA_HANDLER_FRAME: c_int = 4;
const URC_HANDLER_FOUND: c_int = 6;
const URC_INSTALL_CONTEXT: c_int = 7;
const URC_CONTINUE_UNWIND: c_int = 8;
/// `rax` and `x0`, which hold a function's result.
const RESULT_REGISTER: c_int = 0;
const PTHREAD_CANCEL_DISABLE: c_int = 1;

unsafe extern "C" {
    fn _Unwind_SetGR(context: *mut c_void, register: c_int, value: *mut c_void);
    safe fn pthread_setcancelstate(state: c_int, previous: &mut c_int) -> c_int;
}

unsafe extern "C-unwind" {
    fn _Unwind_RaiseException(exception: *mut c_void) -> c_int;
}

type Entry = unsafe extern "C-unwind" fn(*mut c_void) -> *mut c_void;

super::arch::call_with_personality!(call_at_edge, stop_own_panic);

/// Makes the call in the edge's frame return a panic of ours as its result. A forced unwinding has
/// no search phase, and another copy of the standard library counts its panics apart from ours.
unsafe extern "C" fn stop_own_panic(
    _version: c_int,
    actions: c_int,
    _class: u64,
    exception: *mut c_void,
    context: *mut c_void,
) -> c_int {
    if actions & UA_SEARCH_PHASE != 0 && std::thread::panicking() {
        URC_HANDLER_FOUND
    } else if actions & UA_HANDLER_FRAME != 0 {
        // SAFETY: the unwinder passed its own context, and resumes after the call.
        unsafe { _Unwind_SetGR(context, RESULT_REGISTER, exception) };
        URC_INSTALL_CONTEXT
    } else {
        URC_CONTINUE_UNWIND
    }
}

/// Runs `body`, and turns a panic into `failure`.
#[inline(always)]
pub fn contain<T>(failure: T, body: impl FnOnce() -> T) -> T {
    let (mut body, mut result) = (Some(body), None);
    run_at_edge(&mut || result = body.take().map(|body| body()));
    result.unwrap_or(failure)
}

#[inline(always)]
fn run_at_edge<F: FnMut()>(work: &mut F) {
    unsafe extern "C-unwind" fn enter<F: FnMut()>(work: *mut c_void) -> *mut c_void {
        // SAFETY: this is the closure that `run_at_edge` borrows.
        unsafe { (*work.cast::<F>())() };
        null_mut()
    }
    // SAFETY: `enter` is given the type that it expects.
    let panic = unsafe { call_at_edge(std::ptr::from_mut(work).cast(), enter::<F>) };
    if !panic.is_null() {
        // SAFETY: the edge stopped this panic, and nothing has disposed of it.
        unsafe { end_panic(panic) };
    }
}

/// Only the standard library can free a panic and stop counting it, so it gets to catch it too.
#[cold]
unsafe fn end_panic(panic: *mut c_void) {
    // SAFETY: the caller owns this exception, so it may be thrown again.
    contain_inline(0, || unsafe { _Unwind_RaiseException(panic) });
}

/// [`contain`] at no cost, for a body that runs no callback and meets no cancellation point.
#[inline(always)]
pub fn contain_inline<T>(failure: T, body: impl FnOnce() -> T) -> T {
    catch_unwind(AssertUnwindSafe(body)).unwrap_or(failure)
}

/// Runs `body` with cancellation deferred. The standard library calls libc's cancellation points as
/// functions that never unwind, so a cancellation inside its I/O would abort the process.
pub fn uncancelled<T>(body: impl FnOnce() -> T) -> T {
    struct Restore(c_int);
    impl Drop for Restore {
        fn drop(&mut self) {
            pthread_setcancelstate(self.0, &mut 0);
        }
    }
    let mut previous = Restore(0);
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &mut previous.0);
    body()
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::contain;

    struct Counted<'a>(&'a Cell<u32>);

    impl Drop for Counted<'_> {
        fn drop(&mut self) {
            self.0.set(self.0.get() + 1);
        }
    }

    #[test]
    fn a_panic_stops_at_the_nearest_edge_and_is_over() {
        let dropped = Cell::new(0);
        let outer = contain(-1, || {
            let inner = contain(7, || {
                let _counted = Counted(&dropped);
                panic!("a bug");
            });
            assert!(!std::thread::panicking());
            inner + 1
        });
        assert_eq!((outer, dropped.get()), (8, 1));
    }
}
