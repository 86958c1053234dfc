//! `X509_VERIFY_PARAM`: everything but the identities.

#![expect(unsafe_code)]

use std::sync::{PoisonError, RwLock};

use crate::ffi::standalone::crypto::object::ASN1_OBJECT;
use crate::ffi::standalone::crypto::stack::Stack;
use crate::ffi::standalone::prelude::*;
use crate::verify::params::{InheritFlags, Terminated};
use crate::verify::purpose::Purpose;
use crate::verify::trust::Trust;
use crate::verify::{Params, VerifyFlags};

/// The parameters, with the fields that are not inherited.
#[derive(Debug, Default)]
pub struct Fields {
    pub params: Params,
    pub name: Option<CString>,
    pub peername: Option<Terminated>,
    /// Objects from `add0_policy`, which the caller may go on reading.
    #[allow(clippy::vec_box, reason = "their addresses must not change")]
    adopted: Vec<Box<ASN1_OBJECT>>,
}

/// It has a lock of its own, because C reaches it through its owner and through `get0_param`.
#[derive(Debug, Default)]
pub struct X509_VERIFY_PARAM(RwLock<Fields>);

impl X509_VERIFY_PARAM {
    pub fn new(params: Params, name: Option<&CStr>) -> Self {
        Self(Fields { params, name: name.map(CStr::to_owned), ..Fields::default() }.into())
    }

    pub fn read<T>(&self, read: impl FnOnce(&Fields) -> T) -> T {
        read(&self.0.read().unwrap_or_else(PoisonError::into_inner))
    }

    pub fn edit<T>(&self, edit: impl FnOnce(&mut Fields) -> T) -> T {
        edit(&mut self.0.write().unwrap_or_else(PoisonError::into_inner))
    }

    pub fn params(&self) -> Params {
        self.read(|fields| fields.params.clone())
    }

    /// The argument for calling an `X509_VERIFY_PARAM_*` export on an owner's parameters.
    pub fn ptr(this: Option<&Self>) -> Ptr<'_, Self> {
        // SAFETY: a reference is live, and the type has no count.
        unsafe { Ptr::from_raw(this.map_or(null_mut(), lend)) }
    }
}

/// A setter that cannot fail.
pub fn set(param: Ptr<X509_VERIFY_PARAM>, change: impl FnOnce(&mut Params)) -> c_int {
    guard(0, || param.need().map(|param| param.edit(|fields| change(&mut fields.params))).map(|()| 1))
}

pub fn get<T: Default>(param: Option<&X509_VERIFY_PARAM>, read: impl FnOnce(&Params) -> T) -> T {
    param.map(|param| param.read(|fields| read(&fields.params))).unwrap_or_default()
}

pub extern "C-unwind" fn X509_VERIFY_PARAM_new() -> *mut X509_VERIFY_PARAM {
    boxed(X509_VERIFY_PARAM::default())
}

pub extern "C-unwind" fn X509_VERIFY_PARAM_free(param: Option<Box<X509_VERIFY_PARAM>>) {
    drop(param);
}

pub extern "C-unwind" fn X509_VERIFY_PARAM_inherit(
    to: Ptr<X509_VERIFY_PARAM>,
    from: Option<&X509_VERIFY_PARAM>,
) -> c_int {
    from.map(X509_VERIFY_PARAM::params).map_or(1, |from| set(to, |params| params.inherit(&from)))
}

pub extern "C-unwind" fn X509_VERIFY_PARAM_set1(to: Ptr<X509_VERIFY_PARAM>, from: Option<&X509_VERIFY_PARAM>) -> c_int {
    from.map(X509_VERIFY_PARAM::params).map_or(1, |from| set(to, |params| params.copy_from(&from)))
}

pub extern "C-unwind" fn X509_VERIFY_PARAM_set1_name(param: Ptr<X509_VERIFY_PARAM>, name: Text) -> c_int {
    let name = name.get().map(CStr::to_owned);
    guard(0, || {
        Ok(param.need()?.edit(|fields| {
            fields.name = name;
            fields.name.is_some().into()
        }))
    })
}

pub extern "C-unwind" fn X509_VERIFY_PARAM_get0_name(param: Option<&X509_VERIFY_PARAM>) -> *const c_char {
    param.and_then(|param| param.read(|fields| fields.name.as_deref().map(CStr::as_ptr))).unwrap_or_default()
}

pub extern "C-unwind" fn X509_VERIFY_PARAM_set_flags(param: Ptr<X509_VERIFY_PARAM>, flags: c_ulong) -> c_int {
    set(param, |params| params.add_flags(VerifyFlags::from_bits_retain(flags)))
}

pub extern "C-unwind" fn X509_VERIFY_PARAM_clear_flags(param: Ptr<X509_VERIFY_PARAM>, flags: c_ulong) -> c_int {
    set(param, |params| params.flags.remove(VerifyFlags::from_bits_retain(flags)))
}

pub extern "C-unwind" fn X509_VERIFY_PARAM_get_flags(param: Option<&X509_VERIFY_PARAM>) -> c_ulong {
    get(param, |params| params.flags.bits())
}

pub extern "C-unwind" fn X509_VERIFY_PARAM_set_inh_flags(param: Ptr<X509_VERIFY_PARAM>, flags: u32) -> c_int {
    set(param, |params| params.inherit_flags = InheritFlags::from_bits_retain(flags))
}

pub extern "C-unwind" fn X509_VERIFY_PARAM_get_inh_flags(param: Option<&X509_VERIFY_PARAM>) -> u32 {
    get(param, |params| params.inherit_flags.bits())
}

/// The manual says that 0 clears the purpose, but OpenSSL 3.0 refuses it.
pub extern "C-unwind" fn X509_VERIFY_PARAM_set_purpose(param: Ptr<X509_VERIFY_PARAM>, id: c_int) -> c_int {
    guard(0, || {
        let purpose = Purpose::from_id(id).ok_or(X509V3_R_INVALID_PURPOSE)?;
        Ok(set(param, |params| params.purpose = Some(purpose)))
    })
}

pub extern "C-unwind" fn X509_VERIFY_PARAM_set_trust(param: Ptr<X509_VERIFY_PARAM>, id: c_int) -> c_int {
    guard(0, || {
        Ok(Trust::from_id(id)
            .map(|trust| set(param, |params| params.trust = Some(trust)))
            .ok_or(X509_R_INVALID_TRUST)?)
    })
}

pub extern "C-unwind" fn X509_VERIFY_PARAM_set_depth(param: Ptr<X509_VERIFY_PARAM>, depth: c_int) {
    set(param, |params| params.depth = depth);
}

pub extern "C-unwind" fn X509_VERIFY_PARAM_get_depth(param: Option<&X509_VERIFY_PARAM>) -> c_int {
    get(param, |params| params.depth)
}

pub extern "C-unwind" fn X509_VERIFY_PARAM_set_auth_level(param: Ptr<X509_VERIFY_PARAM>, level: c_int) {
    set(param, |params| params.auth_level = level);
}

pub extern "C-unwind" fn X509_VERIFY_PARAM_get_auth_level(param: Option<&X509_VERIFY_PARAM>) -> c_int {
    get(param, |params| params.auth_level)
}

pub extern "C-unwind" fn X509_VERIFY_PARAM_set_time(param: Ptr<X509_VERIFY_PARAM>, time: time_t) {
    set(param, |params| params.set_time(time));
}

pub extern "C-unwind" fn X509_VERIFY_PARAM_get_time(param: Option<&X509_VERIFY_PARAM>) -> time_t {
    get(param, |params| params.time)
}

pub unsafe extern "C-unwind" fn X509_VERIFY_PARAM_add0_policy(
    param: Ptr<X509_VERIFY_PARAM>,
    policy: Ptr<ASN1_OBJECT>,
) -> c_int {
    guard(0, || {
        let oid = policy.need()?.oid().to_vec();
        param.need()?.edit(|fields| {
            fields.params.policies.get_or_insert_default().push(oid);
            // SAFETY: the caller gives the object up.
            fields.adopted.extend(unsafe { ASN1_OBJECT::adopt(policy.raw()) });
        });
        Ok(1)
    })
}

pub extern "C-unwind" fn X509_VERIFY_PARAM_set1_policies(
    param: Ptr<X509_VERIFY_PARAM>,
    policies: Ptr<Stack<ASN1_OBJECT>>,
) -> c_int {
    let oids = policies
        .get()
        .map(|policies| policies.iter().filter_map(Ptr::get).map(|policy| policy.oid().to_vec()).collect());
    set(param, |params| params.set_policies(oids))
}
