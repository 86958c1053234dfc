//! A home for what is lent to a call that may never return.

use std::sync::{Mutex, OnceLock, TryLockError};

/// After a `longjmp` no destructor runs, so a buffer on the stack would leak, and a lock would stay
/// shut. A value here is freed with the connection, and a later call goes to the next free place.
#[derive(Default)]
pub struct Loans<T> {
    value: Mutex<T>,
    next: OnceLock<Box<Self>>,
}

impl<T: Default> Loans<T> {
    /// Never waits.
    pub fn with<R>(&self, call: impl FnOnce(&mut T) -> R) -> R {
        let mut place = self;
        loop {
            match place.value.try_lock() {
                Ok(mut value) => return call(&mut value),
                Err(TryLockError::Poisoned(value)) => return call(&mut value.into_inner()),
                Err(TryLockError::WouldBlock) => place = place.next.get_or_init(Box::default),
            }
        }
    }
}

impl<T> Drop for Loans<T> {
    /// A long list would overflow the stack.
    fn drop(&mut self) {
        let mut next = self.next.take();
        while let Some(mut place) = next {
            next = place.next.take();
        }
    }
}
