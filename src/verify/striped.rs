//! A reader-writer lock whose readers do not fight over one cache line.
//!
//! crossbeam's `ShardedLock` would do, but its registry of threads shows up as a leak in a C
//! program's valgrind run.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, PoisonError, RwLock};

const STRIPES: usize = 8;

static THREADS: AtomicUsize = AtomicUsize::new(0);
thread_local!(static STRIPE: usize = THREADS.fetch_add(1, Ordering::Relaxed) % STRIPES);

/// `None` stands for the default value. Processors fetch cache lines in pairs.
#[derive(Debug, Default)]
#[repr(align(128))]
struct Stripe<T>(RwLock<Option<Arc<T>>>);

/// Every stripe points to the one value. A reader locks its thread's stripe, and a writer all of them.
#[derive(Debug, Default)]
pub(super) struct StripedLock<T>([Stripe<T>; STRIPES]);

impl<T: Default> StripedLock<T> {
    pub(super) fn read<R>(&self, read: impl FnOnce(&T) -> R) -> R {
        let stripe = &self.0[STRIPE.with(|stripe| *stripe)];
        match stripe.0.read().unwrap_or_else(PoisonError::into_inner).as_deref() {
            Some(value) => read(value),
            None => read(&T::default()),
        }
    }

    pub(super) fn edit<R>(&self, edit: impl FnOnce(&mut T) -> R) -> R {
        let [mut first, mut others @ ..] =
            self.0.each_ref().map(|stripe| stripe.0.write().unwrap_or_else(PoisonError::into_inner));
        others.iter_mut().for_each(|other| **other = None);
        let result = edit(Arc::get_mut(first.get_or_insert_default()).expect("no reference outside the stripes"));
        others.iter_mut().for_each(|other| other.clone_from(&first));
        result
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_thread_sees_every_edit_whole() {
        let (lock, threads, edits) = (StripedLock::<(usize, usize)>::default(), 2 * STRIPES, 200);
        std::thread::scope(|scope| {
            for _ in 0..threads {
                scope.spawn(|| {
                    for done in 1..=edits {
                        lock.edit(|pair| *pair = (pair.0 + 1, pair.1 + 1));
                        assert!(lock.read(|pair| pair.0 == pair.1 && pair.0 >= done));
                    }
                });
            }
        });
        assert_eq!(lock.read(|pair| pair.0), threads * edits);
    }
}
