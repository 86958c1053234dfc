//! Two BIOs joined by a bounded queue in each direction.

use std::any::Any;
use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read};
use std::sync::Mutex;

use super::{BIO, BIO_METHOD, Channel};
use crate::ffi::standalone::crypto::constants::*;
use crate::ffi::standalone::prelude::*;

pub const BIO_TYPE_BIO: c_int = 1043;
pub const BIO_C_SET_WRITE_BUF_SIZE: c_int = 136;
pub const BIO_C_GET_WRITE_BUF_SIZE: c_int = 137;
pub const BIO_C_MAKE_BIO_PAIR: c_int = 138;
pub const BIO_C_DESTROY_BIO_PAIR: c_int = 139;
pub const BIO_C_GET_WRITE_GUARANTEE: c_int = 140;
pub const BIO_C_GET_READ_REQUEST: c_int = 141;
pub const BIO_C_SHUTDOWN_WR: c_int = 142;
pub const BIO_C_RESET_READ_REQUEST: c_int = 147;

/// Room for the largest TLS record.
const DEFAULT_CAPACITY: usize = 17 * 1024;

/// What one half has written, and the other has yet to read.
struct Queue {
    bytes: VecDeque<u8>,
    capacity: usize,
    /// How much the reader wanted when it last found the queue empty.
    requested: usize,
    closed: bool,
}

impl Queue {
    fn room(&self) -> usize {
        if self.closed { 0 } else { self.capacity - self.bytes.len() }
    }
}

/// The queues of a pair, indexed by the half that writes. `None` once either half has left.
type Link = Arc<Mutex<Option<[Queue; 2]>>>;

struct Half {
    capacity: usize,
    link: Link,
    side: usize,
}

struct PairChannel(Mutex<Half>);

impl PairChannel {
    fn new(capacity: usize) -> Self {
        let capacity = if capacity == 0 { DEFAULT_CAPACITY } else { capacity };
        Self(Half { capacity, link: Link::default(), side: 0 }.into())
    }

    /// Runs `body` on the queue that we write and the queue that we read, if there is another half.
    fn queues<T>(&self, body: impl FnOnce(&mut Queue, &mut Queue) -> T) -> Option<T> {
        let half = lock(&self.0);
        let mut link = lock(&half.link);
        let [first, second] = link.as_mut()?;
        Some(if half.side == 0 { body(first, second) } else { body(second, first) })
    }

    fn is_joined(&self) -> bool {
        self.queues(|_, _| ()).is_some()
    }

    fn join(&self, other: &Self) -> Result<(), Fault> {
        if self.is_joined() || other.is_joined() || std::ptr::eq(self, other) {
            return Err(BIO_R_IN_USE.into());
        }
        let queue = |half: &Self| Queue {
            bytes: VecDeque::new(),
            capacity: lock(&half.0).capacity,
            requested: 0,
            closed: false,
        };
        let link = Link::new(Some([queue(self), queue(other)]).into());
        for (side, channel) in [self, other].into_iter().enumerate() {
            let mut half = lock(&channel.0);
            (half.link, half.side) = (link.clone(), side);
        }
        Ok(())
    }

    fn leave(&self) {
        *lock(&lock(&self.0).link) = None;
    }
}

impl Drop for PairChannel {
    fn drop(&mut self) {
        self.leave();
    }
}

impl Channel for PairChannel {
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

    unsafe fn control(
        &self,
        _bio: &BIO,
        command: c_int,
        number: c_long,
        pointer: *mut c_void,
    ) -> Result<c_long, Fault> {
        let measure = |size: fn(&mut Queue, &mut Queue) -> usize| Ok(self.queues(size).unwrap_or(0) as c_long);
        match command {
            BIO_CTRL_PENDING => return measure(|_, incoming| incoming.bytes.len()),
            BIO_CTRL_WPENDING => return measure(|outgoing, _| outgoing.bytes.len()),
            BIO_C_GET_WRITE_GUARANTEE => return measure(|outgoing, _| outgoing.room()),
            BIO_C_GET_READ_REQUEST => return measure(|outgoing, _| outgoing.requested),
            BIO_C_GET_WRITE_BUF_SIZE => return Ok(lock(&self.0).capacity as c_long),
            BIO_CTRL_EOF => {
                let at_end = self.queues(|_, incoming| incoming.closed && incoming.bytes.is_empty());
                return Ok(at_end.unwrap_or(true).into());
            }
            BIO_CTRL_RESET => {
                self.queues(|outgoing, _| outgoing.bytes.clear());
                return Ok(0);
            }
            BIO_C_RESET_READ_REQUEST => self.queues(|outgoing, _| outgoing.requested = 0).unwrap_or(()),
            BIO_C_SHUTDOWN_WR => self.queues(|outgoing, _| outgoing.closed = true).ok_or(BIO_R_UNINITIALIZED)?,
            BIO_C_SET_WRITE_BUF_SIZE if self.is_joined() => return Err(BIO_R_IN_USE.into()),
            BIO_C_SET_WRITE_BUF_SIZE => {
                let capacity = usize::try_from(number).ok().filter(|capacity| *capacity > 0);
                lock(&self.0).capacity = capacity.ok_or(BIO_R_INVALID_ARGUMENT)?;
            }
            BIO_C_MAKE_BIO_PAIR => {
                // SAFETY: this command takes a BIO.
                let other: &dyn Any = &*unsafe { pointer.cast::<BIO>().as_ref() }.need()?.channel;
                self.join(other.downcast_ref().ok_or(BIO_R_INVALID_ARGUMENT)?)?;
            }
            BIO_C_DESTROY_BIO_PAIR => self.leave(),
            BIO_CTRL_FLUSH => {}
            _ => return Ok(0),
        }
        Ok(1)
    }
}

pub extern "C-unwind" fn BIO_s_bio() -> *const BIO_METHOD {
    &const { BIO_METHOD { kind: BIO_TYPE_BIO, create: || Box::new(PairChannel::new(0)) } }
}

pub extern "C-unwind" fn BIO_new_bio_pair(
    mut first: Out<*mut BIO>,
    first_size: size_t,
    mut second: Out<*mut BIO>,
    second_size: size_t,
) -> c_int {
    first.set(null_mut());
    second.set(null_mut());
    guard(0, || {
        (first.is_wanted() && second.is_wanted()).then_some(()).need()?;
        c_long::try_from(first_size.max(second_size)).map_err(|_| BIO_R_INVALID_ARGUMENT)?;
        let (one, other) = (PairChannel::new(first_size), PairChannel::new(second_size));
        one.join(&other)?;
        first.set(hand_over(BIO::new(BIO_TYPE_BIO, Box::new(one))));
        second.set(hand_over(BIO::new(BIO_TYPE_BIO, Box::new(other))));
        Ok(1)
    })
}

pub extern "C-unwind" fn BIO_ctrl_get_write_guarantee(bio: Ptr<BIO>) -> size_t {
    super::measure(bio, BIO_C_GET_WRITE_GUARANTEE)
}

pub extern "C-unwind" fn BIO_ctrl_get_read_request(bio: Ptr<BIO>) -> size_t {
    super::measure(bio, BIO_C_GET_READ_REQUEST)
}

pub extern "C-unwind" fn BIO_ctrl_reset_read_request(bio: Ptr<BIO>) -> c_int {
    (super::measure(bio, BIO_C_RESET_READ_REQUEST) != 0).into()
}
