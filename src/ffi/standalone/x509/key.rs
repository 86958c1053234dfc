//! `EVP_PKEY`: a public key, a private key, or a group. A key never changes.

#![expect(unsafe_code)]

use super::reasons::*;
use crate::cert::key_facts::{self, KeyFacts};
use crate::cert::magnitude::Number;
use crate::cert::oid::{self, KnownOid};
use crate::ffi::standalone::crypto::bignum::BIGNUM;
use crate::ffi::standalone::crypto::object::{NID_undef, nid_of};
use crate::ffi::standalone::prelude::*;
use crate::primitives::is_spelt;
#[cfg(feature = "tls")]
use crate::tls::{dh::Parameters, key::PrivateKey};
use crate::verify::signature::is_bad_point;

crate::oids! {
    DH_KEY_AGREEMENT = "1.2.840.113549.1.3.1";
}

#[derive(Clone)]
pub enum EVP_PKEY {
    /// From `EVP_PKEY_new`, for a reader to replace.
    Blank,
    /// A SubjectPublicKeyInfo.
    Public(Box<[u8]>),
    /// A curve, with no key on it.
    Curve(&'static KnownOid),
    #[cfg(feature = "tls")]
    Private(PrivateKey),
    /// A group, and the `DH` that it lends once it is asked for one.
    #[cfg(feature = "tls")]
    Dh(Parameters, std::sync::OnceLock<Arc<crate::ffi::standalone::ssl::objects::DH>>),
}

// SAFETY: C gets keys only through `hand_over` and `lend_arc`.
unsafe impl Counted for EVP_PKEY {}

impl EVP_PKEY {
    pub fn from_key_info(encoded: &[u8]) -> Result<Self, Fault> {
        let facts = KeyFacts::parse(encoded).filter(|facts| !is_bad_point(facts.key));
        facts.map(|facts| Self::Public(facts.to_der().into())).ok_or_else(|| EVP_R_DECODE_ERROR.into())
    }

    /// The SubjectPublicKeyInfo.
    pub fn public_der(&self) -> Option<&[u8]> {
        match self {
            Self::Public(encoded) => Some(encoded),
            #[cfg(feature = "tls")]
            Self::Private(key) => Some(key.public_der()),
            _ => None,
        }
    }

    pub fn facts(&self) -> Option<KeyFacts<'_>> {
        KeyFacts::parse(self.public_der()?)
    }

    /// The prime and the generator of a DH group.
    fn group(&self) -> Option<[&[u8]; 2]> {
        match self {
            #[cfg(feature = "tls")]
            Self::Dh(group, _) => Some([group.prime(), group.generator()]),
            _ => None,
        }
    }

    fn group_bits(&self) -> Option<usize> {
        self.group().map(|[prime, _]| Number::new(false, prime).bits())
    }

    pub fn algorithm(&self) -> Option<&[u8]> {
        match self {
            Self::Curve(_) => Some(oid::EC_PUBLIC_KEY),
            _ if self.group().is_some() => Some(DH_KEY_AGREEMENT),
            _ => self.facts().map(|facts| facts.info.algorithm.oid),
        }
    }

    pub fn named_curve(&self) -> Option<&'static KnownOid> {
        if let Self::Curve(curve) = self { Some(curve) } else { oid::known(self.facts()?.curve()?) }
    }

    /// The NID of its curve, or 0.
    pub fn curve(&self) -> c_int {
        self.named_curve().map_or(NID_undef, |curve| curve.nid)
    }

    fn type_name(&self) -> Option<&'static CStr> {
        if self.group().is_some() { Some(c"DH") } else { key_facts::type_name(self.algorithm()?) }
    }

    fn has_parameters_of(&self, other: &Self) -> bool {
        match self.facts().zip(other.facts()) {
            Some((ours, theirs)) => ours.has_parameters_of(&theirs),
            None => self.curve() == other.curve() && self.group() == other.group(),
        }
    }
}

/// 1 if `same`, 0 if not, and -1 for keys of different kinds.
fn compare(left: Option<&EVP_PKEY>, right: Option<&EVP_PKEY>, same: fn(&EVP_PKEY, &EVP_PKEY) -> bool) -> c_int {
    match left.zip(right) {
        Some((left, right)) if left.algorithm().is_some() && left.algorithm() == right.algorithm() => {
            same(left, right).into()
        }
        Some(_) => -1,
        None => 0,
    }
}

fn size(key: Option<&EVP_PKEY>, of_key: fn(&KeyFacts) -> usize, of_group: fn(usize) -> usize) -> c_int {
    key.and_then(|key| key.facts().map(|facts| of_key(&facts)).or_else(|| key.group_bits().map(of_group))).unwrap_or(0)
        as c_int
}

pub extern "C-unwind" fn EVP_PKEY_new() -> *mut EVP_PKEY {
    hand_over(EVP_PKEY::Blank)
}

pub extern "C-unwind" fn EVP_PKEY_dup(key: Ptr<EVP_PKEY>) -> *mut EVP_PKEY {
    guard(null_mut(), || Ok(hand_over(key.need()?.clone())))
}

pub extern "C-unwind" fn EVP_PKEY_up_ref(key: Ptr<EVP_PKEY>) -> c_int {
    key.up_ref()
}

pub extern "C-unwind" fn EVP_PKEY_free(key: Released<EVP_PKEY>) {
    drop(key);
}

pub extern "C-unwind" fn EVP_PKEY_get_id(key: Option<&EVP_PKEY>) -> c_int {
    key.and_then(EVP_PKEY::algorithm).map_or(NID_undef, nid_of)
}

pub extern "C-unwind" fn EVP_PKEY_get_base_id(key: Option<&EVP_PKEY>) -> c_int {
    EVP_PKEY_get_id(key)
}

pub extern "C-unwind" fn EVP_PKEY_type(nid: c_int) -> c_int {
    let is_key = |known: &KnownOid| known.oid == DH_KEY_AGREEMENT || key_facts::type_name(known.oid).is_some();
    if KnownOid::by_nid(nid).is_some_and(is_key) { nid } else { NID_undef }
}

pub extern "C-unwind" fn EVP_PKEY_get0_type_name(key: Option<&EVP_PKEY>) -> *const c_char {
    key.and_then(EVP_PKEY::type_name).map_or(null(), CStr::as_ptr)
}

pub extern "C-unwind" fn EVP_PKEY_is_a(key: Option<&EVP_PKEY>, name: Text) -> c_int {
    let Some((key, name)) = key.zip(name.bytes()) else { return 0 };
    let known = key.algorithm().and_then(oid::known);
    let names = [key.type_name(), known.map(|known| known.short_name), known.map(|known| known.long_name)];
    let is_named = names.into_iter().flatten().any(|own| own.to_bytes().eq_ignore_ascii_case(name));
    (is_named || key.algorithm().is_some_and(|algorithm| is_spelt(algorithm, name))).into()
}

pub extern "C-unwind" fn EVP_PKEY_get_bits(key: Option<&EVP_PKEY>) -> c_int {
    size(key, |facts| facts.bits(), |bits| bits)
}

pub extern "C-unwind" fn EVP_PKEY_get_security_bits(key: Option<&EVP_PKEY>) -> c_int {
    size(key, |facts| facts.security_bits(), key_facts::group_security_bits)
}

pub extern "C-unwind" fn EVP_PKEY_get_size(key: Option<&EVP_PKEY>) -> c_int {
    size(key, |facts| facts.output_size(), |bits| bits.div_ceil(8))
}

pub extern "C-unwind" fn EVP_PKEY_eq(left: Option<&EVP_PKEY>, right: Option<&EVP_PKEY>) -> c_int {
    compare(left, right, |left, right| {
        left.facts().zip(right.facts()).is_some_and(|(left, right)| left.is_same_key(&right))
    })
}

pub extern "C-unwind" fn EVP_PKEY_cmp(left: Option<&EVP_PKEY>, right: Option<&EVP_PKEY>) -> c_int {
    EVP_PKEY_eq(left, right)
}

pub extern "C-unwind" fn EVP_PKEY_parameters_eq(left: Option<&EVP_PKEY>, right: Option<&EVP_PKEY>) -> c_int {
    compare(left, right, EVP_PKEY::has_parameters_of)
}

/// It succeeds only where there is nothing to copy.
pub extern "C-unwind" fn EVP_PKEY_copy_parameters(to: Ptr<EVP_PKEY>, from: Option<&EVP_PKEY>) -> c_int {
    guard(0, || match EVP_PKEY_parameters_eq(Some(to.need()?), Some(from.need()?)) {
        1 => Ok(1),
        0 => Err(EVP_R_DIFFERENT_PARAMETERS.into()),
        _ => Err(EVP_R_DIFFERENT_KEY_TYPES.into()),
    })
}

/// Only the public numbers can be read.
pub unsafe extern "C-unwind" fn EVP_PKEY_get_bn_param(
    key: Option<&EVP_PKEY>,
    name: Text,
    out: Option<&mut *mut BIGNUM>,
) -> c_int {
    let Some(((key, name), out)) = key.zip(name.bytes()).zip(out) else { return 0 };
    let digits = match (key.group(), name) {
        (Some([prime, _]), b"p") => Some(prime),
        (Some([_, generator]), b"g") => Some(generator),
        _ => key.facts().and_then(|facts| facts.number(name)),
    };
    let Some(digits) = digits else { return 0 };
    // SAFETY: the caller passes NULL or a number of its own to overwrite.
    *out = BIGNUM::deliver(Number::new(false, digits), unsafe { out.as_mut() });
    1
}

/// The name of the group is the only such parameter.
pub unsafe extern "C-unwind" fn EVP_PKEY_get_utf8_string_param(
    key: Option<&EVP_PKEY>,
    name: Text,
    out: *mut c_char,
    size: size_t,
    length: Out<size_t>,
) -> c_int {
    // SAFETY: the caller passes NULL or a buffer of that size.
    if name.get() == Some(c"group") { unsafe { EVP_PKEY_get_group_name(key, out, size, length) } } else { 0 }
}

pub unsafe extern "C-unwind" fn EVP_PKEY_get_group_name(
    key: Option<&EVP_PKEY>,
    out: *mut c_char,
    size: size_t,
    mut length: Out<size_t>,
) -> c_int {
    let Some(name) = key.and_then(EVP_PKEY::named_curve).map(|curve| curve.short_name.to_bytes()) else { return 0 };
    length.set(name.len());
    // SAFETY: the caller passes NULL or a buffer of that size.
    unsafe { buffer(out, size) }.is_none_or(|out| copy_text(name, out) == name.len()).into()
}
