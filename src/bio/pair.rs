//! Two streams joined by a bounded queue in each direction.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read};
use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex};

use super::stream::{Stream, lock};

/// Room for the largest TLS record.
const DEFAULT_CAPACITY: usize = 17 * 1024;

/// What one half has written, and the other has yet to read.
pub struct Queue {
    pub bytes: VecDeque<u8>,
    capacity: usize,
    /// How much the reader wanted when it last found the queue empty.
    pub requested: usize,
    pub closed: bool,
}

impl Queue {
    pub fn room(&self) -> usize {
        if self.closed { 0 } else { self.capacity - self.bytes.len() }
    }
}

/// The queues of a pair, indexed by the half that writes. `None` once either half has left.
type Link = Arc<Mutex<Option<[Queue; 2]>>>;

#[derive(Default)]
struct State {
    capacity: Option<NonZeroUsize>,
    link: Link,
    side: usize,
}

#[derive(Default)]
pub struct Half(Mutex<State>);

impl Half {
    /// How much this half can write before the other reads.
    pub fn capacity(&self) -> usize {
        lock(&self.0).capacity.map_or(DEFAULT_CAPACITY, NonZeroUsize::get)
    }

    /// It counts from the next `join`. 0 is the default.
    pub fn set_capacity(&self, capacity: usize) {
        lock(&self.0).capacity = NonZeroUsize::new(capacity);
    }

    /// Runs `body` on the queue that we write and the queue that we read, if there is another half.
    pub fn queues<T>(&self, body: impl FnOnce(&mut Queue, &mut Queue) -> T) -> Option<T> {
        let state = lock(&self.0);
        let mut link = lock(&state.link);
        let [first, second] = link.as_mut()?;
        Some(if state.side == 0 { body(first, second) } else { body(second, first) })
    }

    pub fn is_joined(&self) -> bool {
        self.queues(|_, _| ()).is_some()
    }

    /// False if either is in a pair already.
    pub fn join(&self, other: &Self) -> bool {
        if self.is_joined() || other.is_joined() || std::ptr::eq(self, other) {
            return false;
        }
        let queue =
            |half: &Self| Queue { bytes: VecDeque::new(), capacity: half.capacity(), requested: 0, closed: false };
        let link = Link::new(Some([queue(self), queue(other)]).into());
        for (side, half) in [self, other].into_iter().enumerate() {
            let mut state = lock(&half.0);
            (state.link, state.side) = (link.clone(), side);
        }
        true
    }

    pub fn leave(&self) {
        *lock(&lock(&self.0).link) = None;
    }
}

impl Drop for Half {
    fn drop(&mut self) {
        self.leave();
    }
}

impl Stream for Half {
    fn read(&self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = |_: &mut Queue, incoming: &mut Queue| {
            incoming.requested = 0;
            if incoming.bytes.is_empty() && !incoming.closed && !buffer.is_empty() {
                incoming.requested = buffer.len().min(incoming.capacity);
                return Err(ErrorKind::WouldBlock.into());
            }
            let count = buffer.len().min(incoming.bytes.len());
            incoming.bytes.read_exact(&mut buffer[..count]).map(|()| count)
        };
        self.queues(read).ok_or(ErrorKind::NotConnected)?
    }

    fn write(&self, data: &[u8]) -> io::Result<usize> {
        let write = |outgoing: &mut Queue, _: &mut Queue| {
            outgoing.requested = 0;
            let count = data.len().min(outgoing.room());
            if count == 0 && !data.is_empty() {
                return Err(if outgoing.closed { ErrorKind::BrokenPipe } else { ErrorKind::WouldBlock }.into());
            }
            outgoing.bytes.try_reserve(count)?;
            outgoing.bytes.extend(&data[..count]);
            Ok(count)
        };
        self.queues(write).ok_or(ErrorKind::NotConnected)?
    }
}
