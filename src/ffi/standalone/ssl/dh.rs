//! `DH`, and a server's choice of group for DHE.

#![expect(unsafe_code)]

use super::key::EVP_PKEY;
use super::objects::DH;
use super::prelude::*;
use crate::cert::pem::Block;
use crate::ffi::standalone::crypto::bignum::BIGNUM;
use crate::ffi::standalone::crypto::bio::BIO;
use crate::ffi::standalone::crypto::codec::{PasswordCallback, decode, deliver, parse_block, read_pem, with_stream};
use crate::ffi::standalone::x509::reasons::EVP_R_EXPECTING_A_DH_KEY;
use crate::tls::dh::{Parameters, Primality};

impl From<Parameters> for DH {
    fn from(group: Parameters) -> Self {
        Self(Some(group).into())
    }
}

impl From<Parameters> for EVP_PKEY {
    fn from(group: Parameters) -> Self {
        Self::Dh(group, Default::default())
    }
}

fn parameters(group: Option<&DH>) -> Option<Parameters> {
    lock(&group?.0).clone()
}

pub fn is_group(block: &Block) -> bool {
    matches!(&*block.label, "DH PARAMETERS" | "X9.42 DH PARAMETERS")
}

fn read_group(bio: &BIO) -> Result<Parameters, Fault> {
    parse_block(&read_pem(bio, "DH PARAMETERS", is_group)?, Parameters::parse)
}

pub fn use_group(settings: &mut Settings, group: &Parameters) -> Result<(), Fault> {
    if !group.is_strong_enough(settings.config.security_bits()) {
        return Err(SSL_R_DH_KEY_TOO_SMALL.with(format_args!("{} bits", group.bits())));
    }
    settings.config.dh_group = Some(group.clone());
    Ok(())
}

/// Asks the application's callback, which keeps what it returns.
pub fn request(ssl: &SSL) -> Option<Parameters> {
    let callback = ssl.settings().dh_callback?;
    // SAFETY: the application set this callback. The numbers are those that OpenSSL always passes.
    parameters(unsafe { callback(lend(ssl), 0, 1024).as_ref() })
}

/// # Safety
/// The caller gives up its reference to `key` if this succeeds.
unsafe fn adopt_group(owner: Ptr<impl Owner>, key: Ptr<EVP_PKEY>) -> c_int {
    try_set(owner, |settings| {
        let EVP_PKEY::Dh(group, _) = key.need()? else {
            return Err(common(ERR_R_PASSED_INVALID_ARGUMENT).with("the key is not a DH group"));
        };
        use_group(settings, group)?;
        // SAFETY: the caller's promise.
        settings.dh_key = unsafe { Released::from_raw(key.raw()) }.take();
        Ok(())
    })
}

pub unsafe extern "C-unwind" fn SSL_CTX_set0_tmp_dh_pkey(context: Ptr<SSL_CTX>, key: Ptr<EVP_PKEY>) -> c_int {
    // SAFETY: that is the manual's rule.
    unsafe { adopt_group(context, key) }
}

pub unsafe extern "C-unwind" fn SSL_set0_tmp_dh_pkey(ssl: Ptr<SSL>, key: Ptr<EVP_PKEY>) -> c_int {
    // SAFETY: that is the manual's rule.
    unsafe { adopt_group(ssl, key) }
}

pub extern "C-unwind" fn SSL_CTX_set_tmp_dh_callback(
    context: Ptr<SSL_CTX>,
    callback: Option<unsafe extern "C-unwind" fn(*mut SSL, c_int, c_int) -> *mut DH>,
) {
    set(context, |settings| settings.dh_callback = callback);
}

pub extern "C-unwind" fn SSL_set_tmp_dh_callback(
    ssl: Ptr<SSL>,
    callback: Option<unsafe extern "C-unwind" fn(*mut SSL, c_int, c_int) -> *mut DH>,
) {
    set(ssl, |settings| settings.dh_callback = callback);
}

/// DH groups are the only parameters that it reads.
pub unsafe extern "C-unwind" fn PEM_read_bio_Parameters(
    bio: Ptr<BIO>,
    reuse: Option<&mut *mut EVP_PKEY>,
) -> *mut EVP_PKEY {
    // SAFETY: the caller passes NULL or a key of its own to replace.
    guard(null_mut(), || read_group(bio.need()?).map(|group| unsafe { deliver(EVP_PKEY::from(group), reuse) }))
}

pub unsafe extern "C-unwind" fn PEM_read_bio_DHparams(
    bio: Ptr<BIO>,
    reuse: Option<&mut *mut DH>,
    _callback: PasswordCallback,
    _argument: *mut c_void,
) -> *mut DH {
    // SAFETY: the caller passes NULL or a group of its own to replace.
    guard(null_mut(), || read_group(bio.need()?).map(|group| unsafe { deliver(DH::from(group), reuse) }))
}

pub unsafe extern "C-unwind" fn PEM_read_DHparams(
    file: *mut FILE,
    reuse: Option<&mut *mut DH>,
    callback: PasswordCallback,
    argument: *mut c_void,
) -> *mut DH {
    // SAFETY: the caller passes an open stream, and the rest as for the BIO form.
    unsafe { with_stream(file, |bio| PEM_read_bio_DHparams(bio, reuse, callback, argument)) }
}

pub unsafe extern "C-unwind" fn d2i_DHparams(
    reuse: Option<&mut *mut DH>,
    input: Option<&mut *const c_uchar>,
    length: c_long,
) -> *mut DH {
    // SAFETY: the caller passes input of that length, and NULL or a group of its own to replace.
    guard(null_mut(), || unsafe { Ok(deliver(DH::from(decode(input, length, Parameters::parse)?), reuse)) })
}

pub extern "C-unwind" fn EVP_PKEY_get0_DH(key: Option<&EVP_PKEY>) -> *const DH {
    guard(null(), || match key.need()? {
        EVP_PKEY::Dh(group, lent) => Ok(Arc::as_ptr(lent.get_or_init(|| Arc::new(group.clone().into())))),
        _ => Err(EVP_R_EXPECTING_A_DH_KEY.into()),
    })
}

pub extern "C-unwind" fn DH_new() -> *mut DH {
    hand_over(DH(None.into()))
}

/// It refuses numbers that make no group, and has no use for `q`.
pub unsafe extern "C-unwind" fn DH_set0_pqg(group: Ptr<DH>, p: *mut BIGNUM, q: *mut BIGNUM, g: *mut BIGNUM) -> c_int {
    guard(0, || {
        let mut current = lock(&group.need()?.0);
        // SAFETY: the caller passes numbers or NULL.
        let [prime, generator] = [p, g].map(|number| unsafe { number.as_ref() }.map(BIGNUM::magnitude));
        let prime = prime.or(current.as_ref().map(Parameters::prime)).need()?;
        let generator = generator.or(current.as_ref().map(Parameters::generator)).need()?;
        *current = Some(Parameters::new(prime, generator)?);
        // SAFETY: on success the caller gives them up.
        [p, q, g]
            .into_iter()
            .filter(|number| !number.is_null())
            .for_each(|number| drop(unsafe { Box::from_raw(number) }));
        Ok(1)
    })
}

pub extern "C-unwind" fn DH_up_ref(group: Ptr<DH>) -> c_int {
    group.up_ref()
}

pub extern "C-unwind" fn DH_free(group: Released<DH>) {
    drop(group);
}

pub extern "C-unwind" fn DH_bits(group: Option<&DH>) -> c_int {
    parameters(group).map_or(-1, |group| group.bits() as c_int)
}

pub extern "C-unwind" fn DH_size(group: Option<&DH>) -> c_int {
    parameters(group).map_or(-1, |group| group.bits().div_ceil(8) as c_int)
}

/// It asks for a safe prime even of a group that came with the order of a subgroup.
pub extern "C-unwind" fn DH_check(group: Option<&DH>, mut flaws: Out<c_int>) -> c_int {
    guard(0, || {
        const LEAST_BITS: usize = 512;
        let group = parameters(group).need()?;
        let size = if group.bits() < LEAST_BITS { DH_MODULUS_TOO_SMALL } else { 0 };
        let primality = match group.primality() {
            Primality::Safe => 0,
            Primality::Prime => DH_CHECK_P_NOT_SAFE_PRIME,
            Primality::Composite => DH_CHECK_P_NOT_PRIME,
        };
        flaws.set(size | primality);
        Ok(1)
    })
}
