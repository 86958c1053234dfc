//! Chains of BIOs, in which each filter reads from and writes to the next.

#![expect(unsafe_code)]

use std::sync::Weak;

use super::object::BIO;
use crate::ffi::standalone::crypto::constants::*;
use crate::ffi::standalone::prelude::*;

/// The bits of a `BIO_TYPE_*` value that tell one kind from another. The rest give its class.
const INDEX_BITS: c_int = 0xff;

fn weak(bio: Ptr<BIO>) -> Weak<BIO> {
    bio.arc().as_ref().map(Arc::downgrade).unwrap_or_default()
}

/// `BIO_free_all`: releases each link in turn, and stops after one that something else holds too.
///
/// # Safety
/// The caller owns a reference to each later link, down to that one.
pub unsafe fn release_chain(first: Arc<BIO>) {
    let mut link = Some(first);
    while let Some(bio) = link {
        let next = bio.next().filter(|_| Arc::strong_count(&bio) == 1).map_or(null_mut(), lend);
        drop(bio);
        // SAFETY: the caller's promise.
        link = unsafe { Released::from_raw(next) }.take();
    }
}

pub unsafe extern "C-unwind" fn BIO_free_all(bio: Released<BIO>) {
    if let Some(first) = bio.take() {
        // SAFETY: the caller gives up the chain.
        unsafe { release_chain(first) }
    }
}

/// A link that would close a circle is refused, and the result is then NULL.
pub extern "C-unwind" fn BIO_push(chain: Ptr<BIO>, rest: Ptr<BIO>) -> *mut BIO {
    let Some(first) = chain.get() else { return rest.raw() };
    guard(null_mut(), || {
        let last = first.links().last().unwrap_or(first);
        if rest.get().is_some_and(|rest| rest.links().any(|link| std::ptr::eq(link, last))) {
            return Err(BIO_R_IN_USE.with("the BIO is in this chain already"));
        }
        *lock(&last.next) = weak(rest);
        // SAFETY: every link is in an `Arc`, and this command takes the link that was last.
        unsafe {
            rest.get().inspect(|rest| *lock(&rest.previous) = weak(Ptr::from_raw(lend(last))));
            first.control(BIO_CTRL_PUSH, 0, lend(last).cast());
        }
        Ok(chain.raw())
    })
}

pub extern "C-unwind" fn BIO_pop(link: Ptr<BIO>) -> *mut BIO {
    let Some(bio) = link.get() else { return null_mut() };
    let rest = BIO_next(link);
    // SAFETY: this command takes the link that leaves.
    unsafe { bio.control(BIO_CTRL_POP, 0, link.raw().cast()) };
    let [previous, next] = [&bio.previous, &bio.next].map(|side| std::mem::take(&mut *lock(side)));
    previous.upgrade().inspect(|previous| *lock(&previous.next) = next.clone());
    next.upgrade().inspect(|next| *lock(&next.previous) = previous);
    rest
}

pub extern "C-unwind" fn BIO_next(bio: Ptr<BIO>) -> *mut BIO {
    bio.get().and_then(BIO::next).map_or(null_mut(), lend)
}

pub extern "C-unwind" fn BIO_set_next(bio: Ptr<BIO>, next: Ptr<BIO>) {
    bio.get().inspect(|bio| *lock(&bio.next) = weak(next));
}

pub extern "C-unwind" fn BIO_find_type(chain: Ptr<BIO>, kind: c_int) -> *mut BIO {
    let is_it = |link: &&BIO| if kind & INDEX_BITS == 0 { link.kind() & kind != 0 } else { link.kind() == kind };
    guard(null_mut(), || Ok(chain.need()?.links().find(is_it).map_or(null_mut(), lend)))
}

pub extern "C-unwind" fn BIO_copy_next_retry(bio: Ptr<BIO>) {
    bio.get().and_then(|bio| bio.next().inspect(|next| bio.copy_retry(next)));
}

pub extern "C-unwind" fn BIO_get_retry_BIO(chain: Ptr<BIO>, mut reason: Out<c_int>) -> *mut BIO {
    let Some(first) = chain.get() else { return null_mut() };
    let last = first.links().take_while(|link| link.has_flag(BIO_FLAGS_SHOULD_RETRY)).last().unwrap_or(first);
    reason.set(last.retry_reason.load(std::sync::atomic::Ordering::Relaxed));
    lend(last)
}
