//! Single DES on one block, for NTLM authentication.

#![expect(unsafe_code)]

use super::constants::DES_DECRYPT;
use crate::ffi::standalone::prelude::*;
use crate::primitives::cipher::{DES_BLOCK_LEN, Direction, des_block, with_odd_parity};

pub type DES_cblock = [c_uchar; DES_BLOCK_LEN];

/// The start of the caller's struct, where we keep the key as it came.
#[repr(C)]
pub struct DES_key_schedule(DES_cblock);

pub extern "C-unwind" fn DES_set_odd_parity(key: Option<&mut DES_cblock>) {
    key.into_iter().flatten().for_each(|byte| *byte = with_odd_parity(*byte));
}

pub extern "C-unwind" fn DES_set_key_unchecked(key: Ptr<DES_cblock>, mut schedule: Out<DES_key_schedule>) {
    key.get().inspect(|key| schedule.set(DES_key_schedule(**key)));
}

/// The input and the output may be one block.
pub unsafe extern "C-unwind" fn DES_ecb_encrypt(
    input: Ptr<DES_cblock>,
    out: *mut DES_cblock,
    schedule: Ptr<DES_key_schedule>,
    encrypts: c_int,
) {
    let direction = if encrypts == DES_DECRYPT { Direction::Decrypt } else { Direction::Encrypt };
    if let (Some(&block), Some(schedule), false) = (input.get(), schedule.get(), out.is_null()) {
        // SAFETY: the caller passes room for a block.
        unsafe { out.write(des_block(direction, schedule.0, block)) }
    }
}
