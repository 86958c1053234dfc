//! `X509V3_EXT_METHOD`, through which older programs decode an extension and list alternative names.

#![expect(unsafe_code)]

use super::extension_list::{X509_EXTENSION, decode};
use super::extension_types::*;
use super::general_name::{GENERAL_NAME, GENERAL_NAMES};
use super::owning::{Owning, free};
use super::reasons::ASN1_R_ILLEGAL_CHARACTERS;
use crate::cert::ber;
use crate::ffi::standalone::crypto::codec;
use crate::ffi::standalone::crypto::constants::*;
use crate::ffi::standalone::crypto::object::{by_nid, nid_of};
use crate::ffi::standalone::crypto::stack::Stack;
use crate::ffi::standalone::crypto::string::ASN1_STRING;
use crate::ffi::standalone::prelude::*;
use crate::print::general_name::listed;

type Unused = Option<extern "C-unwind" fn()>;
type Decode = unsafe extern "C-unwind" fn(Option<&mut *mut c_void>, Option<&mut *const c_uchar>, c_long) -> *mut c_void;
type List = unsafe extern "C-unwind" fn(
    Ptr<X509V3_EXT_METHOD>,
    Ptr<GENERAL_NAMES>,
    Option<&mut Stack<CONF_VALUE>>,
) -> *mut Stack<CONF_VALUE>;

/// OpenSSL's public layout. With no `item`, programs turn to `decode` and `free`.
#[repr(C)]
pub struct X509V3_EXT_METHOD {
    nid: c_int,
    flags: c_int,
    item: Unused,
    create: Unused,
    free: unsafe extern "C-unwind" fn(*mut c_void),
    decode: Decode,
    encode_and_strings: [Unused; 3],
    list: Option<List>,
    rest: [Unused; 4],
}

/// OpenSSL's public layout, with strings from `malloc`.
#[repr(C)]
pub struct CONF_VALUE {
    section: *mut c_char,
    name: *mut c_char,
    value: *mut c_char,
}

impl Drop for CONF_VALUE {
    fn drop(&mut self) {
        // SAFETY: each is NULL or from `malloc`.
        [self.section, self.name, self.value].into_iter().for_each(|text| unsafe { libc::free(text.cast()) });
    }
}

unsafe extern "C-unwind" fn free_as<T>(value: *mut c_void) {
    // SAFETY: the caller gives up what the same method decoded.
    unsafe { free::<T>(value) }
}

unsafe extern "C-unwind" fn decode_as<const NID: c_int, T>(
    reuse: Option<&mut *mut c_void>,
    input: Option<&mut *const c_uchar>,
    length: c_long,
) -> *mut c_void {
    guard(null_mut(), || {
        let (input, mut value) = (input.need()?, None);
        let mut cursor = *input;
        // SAFETY: the caller passes that many bytes.
        unsafe {
            codec::decode(Some(&mut cursor), length, |bytes| {
                Ok((value = Some(bytes.to_vec()), ber::element_size(bytes)?))
            })
        }?;
        let decoded = hand_over_decoded(decode(by_nid(NID)?.oid, &value.unwrap_or_default())?);
        *input = cursor;
        // SAFETY: the caller owns what `reuse` holds, which is of this type.
        reuse.into_iter().for_each(|place| unsafe { free::<T>(std::mem::replace(place, decoded)) });
        Ok(decoded)
    })
}

const fn method<const NID: c_int, T>(list: Option<List>) -> X509V3_EXT_METHOD {
    X509V3_EXT_METHOD {
        nid: NID,
        flags: 0,
        item: None,
        create: None,
        free: free_as::<T>,
        decode: decode_as::<NID, T>,
        encode_and_strings: [None; 3],
        list,
        rest: [None; 4],
    }
}

static METHODS: [X509V3_EXT_METHOD; 11] = [
    method::<NID_subject_alt_name, GENERAL_NAMES>(Some(i2v_GENERAL_NAMES)),
    method::<NID_issuer_alt_name, GENERAL_NAMES>(Some(i2v_GENERAL_NAMES)),
    method::<NID_basic_constraints, BASIC_CONSTRAINTS>(None),
    method::<NID_key_usage, ASN1_STRING>(None),
    method::<NID_ext_key_usage, EXTENDED_KEY_USAGE>(None),
    method::<NID_subject_key_identifier, ASN1_STRING>(None),
    method::<NID_authority_key_identifier, AUTHORITY_KEYID>(None),
    method::<NID_info_access, AUTHORITY_INFO_ACCESS>(None),
    method::<NID_crl_distribution_points, CRL_DIST_POINTS>(None),
    method::<NID_certificate_policies, CERTIFICATEPOLICIES>(None),
    method::<NID_name_constraints, NAME_CONSTRAINTS>(None),
];

pub extern "C-unwind" fn X509V3_EXT_get(extension: Ptr<X509_EXTENSION>) -> *const X509V3_EXT_METHOD {
    let nid = extension.get().map(|extension| nid_of(extension.view().oid));
    METHODS.iter().find(|method| Some(method.nid) == nid).map_or(null(), std::ptr::from_ref)
}

/// It fails for a name with a NUL or a control character, which a C string would misrepresent.
pub extern "C-unwind" fn i2v_GENERAL_NAMES(
    _method: Ptr<X509V3_EXT_METHOD>,
    names: Ptr<GENERAL_NAMES>,
    list: Option<&mut Stack<CONF_VALUE>>,
) -> *mut Stack<CONF_VALUE> {
    use crate::ffi::standalone::crypto::memory::copy_for_caller;
    guard(null_mut(), || {
        let row = |name: &GENERAL_NAME| {
            let (label, value) = listed(name.view()?)?;
            Some(CONF_VALUE {
                section: null_mut(),
                name: copy_for_caller(label.as_bytes()),
                value: copy_for_caller(value.as_bytes()),
            })
        };
        let rows: Option<Vec<_>> = names.need()?.stack().iter().filter_map(Ptr::get).map(row).collect();
        let rows = rows.ok_or(ASN1_R_ILLEGAL_CHARACTERS)?;
        let Some(list) = list else { return Ok(Box::into_raw(Owning::new(rows)).cast()) };
        rows.into_iter().for_each(|row| list.push_boxed(row));
        Ok(list)
    })
}

pub extern "C-unwind" fn X509V3_conf_free(value: Option<Box<CONF_VALUE>>) {
    drop(value);
}
