//! The errors that a thread has yet to read, oldest first.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::ffi::{CString, c_int, c_ulong};

/// OpenSSL keeps this many errors, and drops the oldest.
const CAPACITY: usize = 15;

/// Where in its source an application raised an error. Ours have none.
#[derive(Clone, Debug, Default)]
pub struct Origin {
    pub file: CString,
    pub line: c_int,
    pub function: CString,
}

#[derive(Clone, Debug, Default)]
pub struct Entry {
    pub code: c_ulong,
    pub detail: Option<CString>,
    pub origin: Option<Box<Origin>>,
}

impl Entry {
    pub fn add_detail(&mut self, more: &[u8]) {
        self.detail = CString::new([self.detail.take().unwrap_or_default().as_bytes(), more].concat()).ok();
    }
}

struct Marked {
    entry: Entry,
    marks: u32,
}

#[derive(Default)]
pub struct Queue {
    waiting: VecDeque<Marked>,
    /// Entries whose text the application may still be reading, newest first.
    taken: VecDeque<Entry>,
}

/// Runs `action` on this thread's queue. A thread that is exiting has none any more, and gives the default.
///
/// It is never inlined, because the compiler would then keep the queue's address across a callback,
/// which may come back on another thread.
#[inline(never)]
pub fn with<T: Default>(action: impl FnOnce(&mut Queue) -> T) -> T {
    thread_local!(static QUEUE: RefCell<Queue> = RefCell::default());
    QUEUE.try_with(|queue| action(&mut queue.borrow_mut())).unwrap_or_default()
}

impl Queue {
    pub fn push(&mut self, entry: Entry) {
        if self.waiting.len() == CAPACITY {
            self.take();
        }
        self.waiting.push_back(Marked { entry, marks: 0 });
    }

    pub fn first(&mut self) -> Option<&mut Entry> {
        self.waiting.front_mut().map(|marked| &mut marked.entry)
    }

    pub fn last(&mut self) -> Option<&mut Entry> {
        self.waiting.back_mut().map(|marked| &mut marked.entry)
    }

    /// Removes the oldest. Its text stays where it is until a queue's worth more have been taken.
    pub fn take(&mut self) -> Option<&mut Entry> {
        let oldest = self.waiting.pop_front()?;
        self.retire(oldest.entry);
        self.taken.front_mut()
    }

    fn retire(&mut self, entry: Entry) {
        self.taken.truncate(CAPACITY);
        self.taken.push_front(entry);
    }

    /// The application may have peeked at the text of those that go, and OpenSSL does not free it either.
    fn truncate(&mut self, kept: usize) {
        while self.waiting.len() > kept
            && let Some(newest) = self.waiting.pop_back()
        {
            self.retire(newest.entry);
        }
    }

    pub fn clear(&mut self) {
        self.truncate(0);
    }

    /// Marks the newest. False if there is none.
    pub fn set_mark(&mut self) -> bool {
        self.waiting.back_mut().map(|marked| marked.marks += 1).is_some()
    }

    /// Removes the last mark, and what came after it. False if there is no mark, and then all goes.
    pub fn pop_to_mark(&mut self) -> bool {
        let kept = self.waiting.iter().rposition(|marked| marked.marks > 0).map_or(0, |last| last + 1);
        self.truncate(kept);
        self.clear_last_mark()
    }

    pub fn clear_last_mark(&mut self) -> bool {
        self.waiting.iter_mut().rfind(|marked| marked.marks > 0).map(|marked| marked.marks -= 1).is_some()
    }
}
