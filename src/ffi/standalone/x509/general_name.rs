//! `GENERAL_NAME` and its parts, in OpenSSL's public layout.

#![expect(unsafe_code)]

use super::constants::*;
use super::name::X509_NAME;
use super::owning::{Owning, free};
use crate::cert::der::{self, Bits, Element, Integer};
use crate::cert::general_name::GeneralName;
use crate::ffi::standalone::crypto::constants::*;
use crate::ffi::standalone::crypto::object::ASN1_OBJECT;
use crate::ffi::standalone::crypto::string::ASN1_STRING;
use crate::ffi::standalone::prelude::*;

/// Tags from here on are not universal.
const FIRST_CLASS_TAG: u8 = 0x40;

pub type GENERAL_NAMES = Owning<GENERAL_NAME>;

/// `value` is C's union: a boxed object of the type that `kind` names.
#[repr(C)]
pub struct GENERAL_NAME {
    kind: c_int,
    value: *mut c_void,
}

/// `value` is C's union: a boolean, NULL, a boxed OID or a boxed string.
#[repr(C)]
pub struct ASN1_TYPE {
    pub kind: c_int,
    pub value: *mut c_void,
}

// SAFETY: it owns its value, which we never change.
unsafe impl Send for ASN1_TYPE {}
// SAFETY: as above.
unsafe impl Sync for ASN1_TYPE {}

#[repr(C)]
struct OTHERNAME {
    type_id: Box<ASN1_OBJECT>,
    value: Box<ASN1_TYPE>,
}

#[repr(C)]
struct EDIPARTYNAME {
    assigner: Option<Box<ASN1_STRING>>,
    party: Box<ASN1_STRING>,
}

impl ASN1_TYPE {
    pub fn new(element: Element) -> Self {
        let kind = if element.tag >= FIRST_CLASS_TAG { V_ASN1_OTHER } else { (element.tag & !der::CONSTRUCTED).into() };
        let string = |bytes| boxed(ASN1_STRING::new(kind, bytes)).cast();
        let value = match kind {
            V_ASN1_NULL => null_mut(),
            V_ASN1_BOOLEAN => std::ptr::without_provenance_mut(element.value[0].into()),
            V_ASN1_OBJECT => boxed(ASN1_OBJECT::new(element.value)).cast(),
            V_ASN1_INTEGER | V_ASN1_ENUMERATED => {
                boxed(ASN1_STRING::signed(kind, &Integer(element.value).into())).cast()
            }
            V_ASN1_BIT_STRING => {
                Bits::new(element.value).map_or(null_mut(), |bits| boxed(ASN1_STRING::from_bits(bits)).cast())
            }
            V_ASN1_SEQUENCE | V_ASN1_SET | V_ASN1_OTHER => string(element.raw),
            _ => string(element.value),
        };
        Self { kind, value }
    }

    /// Its type, and its bytes if it is a string.
    fn element(&self) -> Element<'_> {
        let is_string = !matches!(self.kind, V_ASN1_NULL | V_ASN1_BOOLEAN | V_ASN1_OBJECT);
        // SAFETY: `kind` names the type of `value`.
        let string = is_string.then(|| unsafe { self.value.cast::<ASN1_STRING>().as_ref() }).flatten();
        Element { tag: self.kind.try_into().unwrap_or(0), value: string.map_or(&[], ASN1_STRING::bytes), raw: &[] }
    }
}

impl Drop for ASN1_TYPE {
    fn drop(&mut self) {
        // SAFETY: `kind` names the type of `value`.
        unsafe {
            match self.kind {
                V_ASN1_NULL | V_ASN1_BOOLEAN => {}
                V_ASN1_OBJECT => free::<ASN1_OBJECT>(self.value),
                _ => free::<ASN1_STRING>(self.value),
            }
        }
    }
}

impl GENERAL_NAME {
    pub fn new(name: GeneralName) -> Self {
        let string = |kind: c_int, bytes| boxed(ASN1_STRING::new(kind, bytes)).cast();
        let directory_string = |element: Element| Box::new(ASN1_STRING::new(element.tag, element.value));
        let (kind, value) = match name {
            GeneralName::Mail(text) => (GEN_EMAIL, string(V_ASN1_IA5STRING, text)),
            GeneralName::Dns(text) => (GEN_DNS, string(V_ASN1_IA5STRING, text)),
            GeneralName::Uri(text) => (GEN_URI, string(V_ASN1_IA5STRING, text)),
            GeneralName::Ip(address) => (GEN_IPADD, string(V_ASN1_OCTET_STRING, address)),
            GeneralName::X400(element) => (GEN_X400, string(V_ASN1_SEQUENCE, element)),
            GeneralName::Directory(name) => (GEN_DIRNAME, boxed(X509_NAME::new(name)).cast()),
            GeneralName::RegisteredId(oid) => (GEN_RID, boxed(ASN1_OBJECT::new(oid)).cast()),
            GeneralName::Other { kind, value } => (
                GEN_OTHERNAME,
                boxed(OTHERNAME { type_id: ASN1_OBJECT::new(kind).into(), value: ASN1_TYPE::new(value).into() }).cast(),
            ),
            GeneralName::EdiParty { assigner, party } => (
                GEN_EDIPARTY,
                boxed(EDIPARTYNAME { assigner: assigner.map(directory_string), party: directory_string(party) }).cast(),
            ),
        };
        Self { kind, value }
    }

    /// As much of it as printing needs.
    pub fn view(&self) -> Option<GeneralName<'_>> {
        // SAFETY: `kind` names the type of `value`.
        unsafe {
            let string = || self.value.cast::<ASN1_STRING>().as_ref().map(ASN1_STRING::bytes);
            Some(match self.kind {
                GEN_EMAIL => GeneralName::Mail(string()?),
                GEN_DNS => GeneralName::Dns(string()?),
                GEN_URI => GeneralName::Uri(string()?),
                GEN_IPADD => GeneralName::Ip(string()?),
                GEN_X400 => GeneralName::X400(string()?),
                GEN_DIRNAME => GeneralName::Directory(self.value.cast::<X509_NAME>().as_ref()?.name()),
                GEN_RID => GeneralName::RegisteredId(self.value.cast::<ASN1_OBJECT>().as_ref()?.oid()),
                GEN_OTHERNAME => {
                    let OTHERNAME { type_id, value } = self.value.cast::<OTHERNAME>().as_ref()?;
                    GeneralName::Other { kind: type_id.oid(), value: value.element() }
                }
                GEN_EDIPARTY => {
                    let party = &self.value.cast::<EDIPARTYNAME>().as_ref()?.party;
                    let party = Element { tag: party.kind.try_into().ok()?, value: party.bytes(), raw: &[] };
                    GeneralName::EdiParty { assigner: None, party }
                }
                _ => return None,
            })
        }
    }
}

impl Drop for GENERAL_NAME {
    fn drop(&mut self) {
        // SAFETY: `kind` names the type of `value`.
        unsafe {
            match self.kind {
                GEN_OTHERNAME => free::<OTHERNAME>(self.value),
                GEN_DIRNAME => free::<X509_NAME>(self.value),
                GEN_EDIPARTY => free::<EDIPARTYNAME>(self.value),
                GEN_RID => free::<ASN1_OBJECT>(self.value),
                _ => free::<ASN1_STRING>(self.value),
            }
        }
    }
}

pub extern "C-unwind" fn GENERAL_NAME_free(name: Option<Box<GENERAL_NAME>>) {
    drop(name);
}

pub extern "C-unwind" fn GENERAL_NAMES_free(names: Option<Box<GENERAL_NAMES>>) {
    drop(names);
}

pub extern "C-unwind" fn GENERAL_NAME_get0_value(name: Option<&GENERAL_NAME>, mut kind: Out<c_int>) -> *mut c_void {
    let Some(name) = name else { return null_mut() };
    kind.set(name.kind);
    name.value
}

pub extern "C-unwind" fn GENERAL_NAME_get0_otherName(
    name: Option<&GENERAL_NAME>,
    mut kind: Out<*mut ASN1_OBJECT>,
    mut value: Out<*mut ASN1_TYPE>,
) -> c_int {
    let Some(name) = name.filter(|name| name.kind == GEN_OTHERNAME) else { return 0 };
    // SAFETY: `kind` names the type of `value`.
    let other = unsafe { &*name.value.cast::<OTHERNAME>() };
    kind.set(lend(&*other.type_id));
    value.set(lend(&*other.value));
    1
}
