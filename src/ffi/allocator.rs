//! The system's allocator, with a gap after each buffer of about a TLS record's size.
//!
//! Such buffers are multiples of 4 KiB, or nearly, and `malloc` puts them side by side. On AMD's
//! Zen 4, glibc 2.36's `memcpy` is over ten times slower when its target is 1 to 31 bytes past its
//! source, modulo 4 KiB. Each record is copied between such buffers, to and from a BIO.

#![expect(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::ops::RangeInclusive;

/// From a full record to a queue that has doubled to hold one.
const RECORD_SIZES: RangeInclusive<usize> = 16 << 10..=32 << 10;
const GAP_BYTES: usize = 256;

struct Spaced;

#[global_allocator]
static ALLOCATOR: Spaced = Spaced;

fn spaced_size(size: usize) -> usize {
    if RECORD_SIZES.contains(&size) { size + GAP_BYTES } else { size }
}

fn spaced(layout: Layout) -> Layout {
    // SAFETY: the alignment comes from a layout, and only sizes far below `isize::MAX` grow.
    unsafe { Layout::from_size_align_unchecked(spaced_size(layout.size()), layout.align()) }
}

// SAFETY: `System` does the work, and sees each block under one layout, which is no smaller than the caller's.
unsafe impl GlobalAlloc for Spaced {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller asks for more than zero bytes.
        unsafe { System.alloc(spaced(layout)) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller asks for more than zero bytes.
        unsafe { System.alloc_zeroed(spaced(layout)) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller got `block` from us, for `layout`.
        unsafe { System.dealloc(block, spaced(layout)) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller got `block` from us, for `layout`, and asks for a valid size.
        unsafe { System.realloc(block, spaced(layout), spaced_size(size)) }
    }
}
