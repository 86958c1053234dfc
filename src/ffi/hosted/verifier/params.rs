//! The host's `X509_VERIFY_PARAM`, in part through its private layout.

#![expect(unsafe_code)]

use std::ffi::{c_char, c_int, c_ulong};
use std::ptr::null;
use std::sync::atomic::Ordering;

use super::functions::Functions;
use crate::ffi::hosted::context::Context;
use crate::ffi::hosted::functions::Opaque;
use crate::ffi::hosted::host::Host;
use crate::ffi::pointer::bytes;
use crate::preload::params::HostParams;
use crate::verify::purpose::Purpose;
use crate::verify::trust::Trust;

/// The parameters begin so from 3.0 to 4.1. The purpose, the trust and the policies have no getter in 3.0.
#[repr(C)]
struct Start {
    name: *const c_char,
    time: i64,
    inherit_flags: u32,
    flags: c_ulong,
    purpose: c_int,
    trust: c_int,
    depth: c_int,
    auth_level: c_int,
    policies: Opaque,
}

/// The public `X509_PURPOSE` and `X509_TRUST` have their flags in these places, counted in `int`s.
const PURPOSE_FLAGS_AT: usize = 2;
const TRUST_FLAGS_AT: usize = 1;
/// `X509_PURPOSE_DYNAMIC_NAME` and `X509_TRUST_DYNAMIC_NAME`: the application has defined this entry.
const DYNAMIC_NAME: c_int = 2;
/// Twice the size of the largest parameters, in pointers.
const PARAM_WORDS: usize = 64;

/// Fills `param` through the host's setters, and looks for the values.
///
/// # Safety
/// `param` is the host's, has no policies, and is not used for a verification.
pub unsafe fn is_laid_out_as_expected(host: &Host, functions: &Functions, param: Opaque) -> bool {
    let expected = [Purpose::SmimeEncrypt as c_int, Trust::SslServer as c_int, 17, 4];
    let start = param.cast::<Start>();
    // SAFETY: every release's parameters are longer than `Start`. A pointer is followed only once it has
    // appeared behind the four numbers. The parameters own the policy.
    unsafe {
        (functions.X509_VERIFY_PARAM_set_purpose)(param, expected[0]);
        (functions.X509_VERIFY_PARAM_set_trust)(param, expected[1]);
        (functions.X509_VERIFY_PARAM_set_depth)(param, expected[2]);
        (functions.X509_VERIFY_PARAM_set_auth_level)(param, expected[3]);
        let Start { purpose, trust, depth, auth_level, policies, .. } = start.read();
        if [purpose, trust, depth, auth_level] != expected || !policies.is_null() {
            return false;
        }
        let policy = (functions.OBJ_txt2obj)(c"1.2.3".as_ptr(), 1);
        !policy.is_null()
            && (functions.X509_VERIFY_PARAM_add0_policy)(param, policy) > 0
            && host.items((*start).policies).eq([policy])
    }
}

/// The host must have passed [`is_laid_out_as_expected`].
pub fn read(functions: &Functions, context: Context) -> HostParams {
    let (host, param) = (context.host, context.param());
    // SAFETY: the context owns its parameters, whose layout is confirmed, and they own their policies.
    // The tables of purposes and trusts give NULL or an entry.
    unsafe {
        let Start { purpose, trust, policies, .. } = param.cast::<Start>().read();
        let oid = |object| bytes((host.crypto.OBJ_get0_data)(object), (host.crypto.OBJ_length)(object));
        let is_redefined = |entry: Opaque, at| !entry.is_null() && *entry.cast::<c_int>().add(at) & DYNAMIC_NAME != 0;
        HostParams {
            flags: (host.crypto.X509_VERIFY_PARAM_get_flags)(param),
            time: (host.crypto.X509_VERIFY_PARAM_get_time)(param),
            purpose,
            trust,
            depth: (functions.X509_VERIFY_PARAM_get_depth)(param),
            auth_level: (functions.X509_VERIFY_PARAM_get_auth_level)(param),
            policies: (!policies.is_null())
                .then(|| host.items(policies).map(|policy| oid(policy).unwrap_or_default().to_vec()).collect()),
            is_redefined: is_redefined(
                (functions.X509_PURPOSE_get0)((functions.X509_PURPOSE_get_by_id)(purpose)),
                PURPOSE_FLAGS_AT,
            ) || is_redefined(
                (functions.X509_TRUST_get0)((functions.X509_TRUST_get_by_id)(trust)),
                TRUST_FLAGS_AT,
            ),
            may_hide_mailbox: host.hides_mailboxes.load(Ordering::Relaxed),
            may_list_addresses: host.lists_addresses.load(Ordering::Relaxed),
        }
    }
}

/// The only setter moves the name over from other parameters, of which it touches nothing else.
/// So it is given a stand-in that holds the name at every offset.
pub fn set_peername(context: Context, name: &[u8]) {
    let crypto = &context.host.crypto;
    // SAFETY: the copy is the host's allocation, which the context's parameters take over.
    unsafe {
        let mut stand_in = [(crypto.CRYPTO_strndup)(name.as_ptr().cast(), name.len(), null(), 0); PARAM_WORDS];
        (crypto.X509_VERIFY_PARAM_move_peername)(context.param(), stand_in.as_mut_ptr().cast());
    }
}
