//! The hooks that only note that a program uses a function, after which our verifier leaves more to the host.

#![expect(unsafe_code)]

use std::ffi::{CStr, c_char, c_int, c_long, c_uchar};
use std::ptr::null_mut;
use std::sync::atomic::Ordering;

use crate::ffi::environment::warn;
use crate::ffi::hosted::binding::{Binding, Caller};
use crate::ffi::hosted::functions::Opaque;
use crate::ffi::name_check::without_nul;
use crate::ffi::pointer::{Text, contain, counted_text};

/// Sets `$flag` of the caller's host if that `$applies`, and gives what that host's own function does, or else `$failure`.
macro_rules! note_and_pass_on {
    ($caller:expr, $flag:ident $(if $applies:expr)?, $name:literal($($argument:ident: $type:ty),*) -> $result:ty, $failure:expr) => {{
        type Original = unsafe extern "C-unwind" fn($($type),*) -> $result;
        let binding = contain(None, || Binding::of($caller));
        if let Some(host) = binding.and_then(|binding| binding.host) $(&& $applies)? {
            host.$flag.store(true, Ordering::Relaxed);
        }
        // SAFETY: this is the function's signature, and it gets the caller's arguments.
        unsafe {
            let original = binding.and_then(|binding| binding.original::<Original>($name));
            original.map_or_else(|| lacks($name, $failure), |original| original($($argument),*))
        }
    }};
}

fn lacks<T>(name: &CStr, failure: T) -> T {
    warn(&format!("this process's OpenSSL has no {}; the call fails", name.to_string_lossy()));
    failure
}

/// From OpenSSL 4.0.
pub unsafe extern "C-unwind" fn X509_VERIFY_PARAM_add1_ip(
    param: Opaque,
    address: *const c_uchar,
    length: usize,
    caller: Caller,
) -> c_int {
    note_and_pass_on!(caller, lists_addresses, c"X509_VERIFY_PARAM_add1_ip"(param: Opaque, address: *const c_uchar, length: usize) -> c_int, 0)
}

/// From OpenSSL 4.0.
pub unsafe extern "C-unwind" fn X509_VERIFY_PARAM_add1_ip_asc(param: Opaque, text: Text, caller: Caller) -> c_int {
    note_and_pass_on!(caller, lists_addresses, c"X509_VERIFY_PARAM_add1_ip_asc"(param: Opaque, text: Text) -> c_int, 0)
}

pub unsafe extern "C-unwind" fn X509_VERIFY_PARAM_set1_email(
    param: Opaque,
    mailbox: *const c_char,
    length: usize,
    caller: Caller,
) -> c_int {
    // SAFETY: the caller passes a mailbox of that length.
    let has_nul = unsafe { counted_text(mailbox, length) }.is_some_and(|text| without_nul(text).contains(&0));
    note_and_pass_on!(caller, hides_mailboxes if has_nul, c"X509_VERIFY_PARAM_set1_email"(param: Opaque, mailbox: *const c_char, length: usize) -> c_int, 0)
}

pub unsafe extern "C-unwind" fn X509_set_proxy_flag(certificate: Opaque, caller: Caller) {
    note_and_pass_on!(caller, alters_objects, c"X509_set_proxy_flag"(certificate: Opaque) -> (), Default::default())
}

pub unsafe extern "C-unwind" fn X509_set_proxy_pathlen(certificate: Opaque, length: c_long, caller: Caller) {
    note_and_pass_on!(caller, alters_objects, c"X509_set_proxy_pathlen"(certificate: Opaque, length: c_long) -> (), Default::default())
}

pub unsafe extern "C-unwind" fn X509_CRL_set_default_method(method: Opaque, caller: Caller) {
    note_and_pass_on!(caller, alters_objects, c"X509_CRL_set_default_method"(method: Opaque) -> (), Default::default())
}

/// A CRL may have too many entries to compare with its bytes for every chain.
pub unsafe extern "C-unwind" fn X509_REVOKED_set_serialNumber(entry: Opaque, serial: Opaque, caller: Caller) -> c_int {
    note_and_pass_on!(caller, alters_objects, c"X509_REVOKED_set_serialNumber"(entry: Opaque, serial: Opaque) -> c_int, 0)
}

pub unsafe extern "C-unwind" fn X509_LOOKUP_meth_new(name: Text, caller: Caller) -> Opaque {
    note_and_pass_on!(caller, has_own_lookups, c"X509_LOOKUP_meth_new"(name: Text) -> Opaque, null_mut())
}
