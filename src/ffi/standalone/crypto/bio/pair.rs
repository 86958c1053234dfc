//! Two BIOs joined by a bounded queue in each direction.

#![expect(unsafe_code)]

use std::io;

use super::control::measure;
use super::object::{BIO, BIO_METHOD, Channel};
use crate::bio::pair::{Half, Queue};
use crate::bio::stream::Stream;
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

impl Channel for Half {
    fn read(&self, _bio: &BIO, buffer: &mut [u8]) -> io::Result<usize> {
        Stream::read(self, buffer)
    }

    fn write(&self, _bio: &BIO, data: &[u8]) -> io::Result<usize> {
        Stream::write(self, data)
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
            BIO_C_GET_WRITE_BUF_SIZE => return Ok(self.capacity() as c_long),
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
                self.set_capacity(capacity.ok_or(BIO_R_INVALID_ARGUMENT)?);
            }
            BIO_C_MAKE_BIO_PAIR => {
                // SAFETY: this command takes a BIO.
                let other = unsafe { pointer.cast::<BIO>().as_ref() }.need()?.channel();
                self.join(other.ok_or(BIO_R_INVALID_ARGUMENT)?).then_some(()).ok_or(BIO_R_IN_USE)?;
            }
            BIO_C_DESTROY_BIO_PAIR => self.leave(),
            BIO_CTRL_FLUSH => {}
            _ => return Ok(0),
        }
        Ok(1)
    }
}

static PAIR: BIO_METHOD = BIO_METHOD::of::<Half, true>(BIO_TYPE_BIO, c"BIO pair");

pub extern "C-unwind" fn BIO_s_bio() -> *const BIO_METHOD {
    &PAIR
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
        let (one, other) = (Half::default(), Half::default());
        one.set_capacity(first_size);
        other.set_capacity(second_size);
        one.join(&other);
        first.set(hand_over(BIO::on(&PAIR, one, true)));
        second.set(hand_over(BIO::on(&PAIR, other, true)));
        Ok(1)
    })
}

pub extern "C-unwind" fn BIO_ctrl_get_write_guarantee(bio: Ptr<BIO>) -> size_t {
    measure(bio, BIO_C_GET_WRITE_GUARANTEE)
}

pub extern "C-unwind" fn BIO_ctrl_get_read_request(bio: Ptr<BIO>) -> size_t {
    measure(bio, BIO_C_GET_READ_REQUEST)
}

pub extern "C-unwind" fn BIO_ctrl_reset_read_request(bio: Ptr<BIO>) -> c_int {
    (measure(bio, BIO_C_RESET_READ_REQUEST) != 0).into()
}
