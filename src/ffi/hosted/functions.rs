//! The public functions of a host that every verification needs.

#![expect(unsafe_code)]

use std::ffi::{c_char, c_int, c_long, c_uchar, c_uint, c_ulong, c_void};

/// Any object of the host's.
pub type Opaque = *mut c_void;
pub type VerifyFunction = unsafe extern "C-unwind" fn(c_int, Opaque) -> c_int;
pub type VerifyCallback = Option<VerifyFunction>;
pub type InfoFunction = unsafe extern "C-unwind" fn(Opaque, c_int, c_int);
pub type InfoCallback = Option<InfoFunction>;
/// `CRYPTO_EX_free`.
pub type FreeData = unsafe extern "C-unwind" fn(Opaque, Opaque, Opaque, c_int, c_long, Opaque);

// The kinds of a store's objects.
pub const X509_LU_X509: c_int = 1;
pub const X509_LU_CRL: c_int = 2;

/// Declares a struct of a library's functions, and `resolve`, which needs them all.
macro_rules! functions {
    ($table:ident { $(fn $name:ident($($parameter:ty),*) $(-> $result:ty)?;)* }) => {
        pub struct $table {
            $(pub $name: unsafe extern "C-unwind" fn($($parameter),*) $(-> $result)?,)*
        }

        impl $table {
            pub fn resolve(scope: $crate::ffi::loader::Scope) -> Option<Self> {
                Some(Self {$($name: {
                    let name = std::ffi::CStr::from_bytes_with_nul(concat!(stringify!($name), "\0").as_bytes()).ok()?;
                    // SAFETY: this is the function's signature in OpenSSL 3 and 4.
                    unsafe {
                        std::mem::transmute::<std::ptr::NonNull<std::ffi::c_void>, unsafe extern "C-unwind" fn($($parameter),*) $(-> $result)?>(scope.symbol(name)?)
                    }
                },)*})
            }
        }
    };
}
pub(super) use functions;

functions!(Version {
    fn OPENSSL_version_major() -> c_uint;
    fn OPENSSL_version_minor() -> c_uint;
});

functions!(Crypto {
    fn ASN1_OCTET_STRING_free(Opaque);
    fn ASN1_STRING_get0_data(Opaque) -> *const c_uchar;
    fn ASN1_STRING_length(Opaque) -> c_int;
    fn BIO_ctrl(Opaque, c_int, c_long, Opaque) -> c_long;
    fn BIO_find_type(Opaque, c_int) -> Opaque;
    fn CRYPTO_free(*mut c_void, *const c_char, c_int);
    fn CRYPTO_get_ex_new_index(c_int, c_long, Opaque, Opaque, Opaque, Option<FreeData>) -> c_int;
    fn CRYPTO_strndup(*const c_char, usize, *const c_char, c_int) -> *mut c_char;
    fn ERR_pop_to_mark() -> c_int;
    fn ERR_set_mark() -> c_int;
    fn OBJ_get0_data(Opaque) -> *const c_uchar;
    fn OBJ_length(Opaque) -> usize;
    fn OBJ_nid2obj(c_int) -> Opaque;
    fn OPENSSL_sk_free(Opaque);
    fn OPENSSL_sk_num(Opaque) -> c_int;
    fn OPENSSL_sk_push(Opaque, Opaque) -> c_int;
    fn OPENSSL_sk_value(Opaque, c_int) -> Opaque;
    fn X509_EXTENSION_get_data(Opaque) -> Opaque;
    fn X509_EXTENSION_get_object(Opaque) -> Opaque;
    fn X509_NAME_cmp(Opaque, Opaque) -> c_int;
    fn X509_NAME_get0_der(Opaque, *mut *const c_uchar, *mut usize) -> c_int;
    fn X509_OBJECT_free(Opaque);
    fn X509_OBJECT_get0_X509(Opaque) -> Opaque;
    fn X509_STORE_CTX_get0_cert(Opaque) -> Opaque;
    fn X509_STORE_CTX_get0_chain(Opaque) -> Opaque;
    fn X509_STORE_CTX_get0_current_crl(Opaque) -> Opaque;
    fn X509_STORE_CTX_get0_current_issuer(Opaque) -> Opaque;
    fn X509_STORE_CTX_get0_param(Opaque) -> Opaque;
    fn X509_STORE_CTX_get0_parent_ctx(Opaque) -> Opaque;
    fn X509_STORE_CTX_get0_store(Opaque) -> Opaque;
    fn X509_STORE_CTX_get0_untrusted(Opaque) -> Opaque;
    fn X509_STORE_CTX_get_current_cert(Opaque) -> Opaque;
    fn X509_STORE_CTX_get_error(Opaque) -> c_int;
    fn X509_STORE_CTX_get_error_depth(Opaque) -> c_int;
    fn X509_STORE_CTX_get_ex_data(Opaque, c_int) -> Opaque;
    fn X509_STORE_CTX_get_num_untrusted(Opaque) -> c_int;
    fn X509_STORE_CTX_get_verify_cb(Opaque) -> VerifyCallback;
    fn X509_STORE_CTX_new_ex(Opaque, *const c_char) -> Opaque;
    fn X509_STORE_CTX_set0_crls(Opaque, Opaque);
    fn X509_STORE_CTX_set0_dane(Opaque, Opaque);
    fn X509_STORE_CTX_set0_trusted_stack(Opaque, Opaque);
    fn X509_STORE_CTX_set_cert(Opaque, Opaque);
    fn X509_STORE_CTX_set_current_cert(Opaque, Opaque);
    fn X509_STORE_CTX_set_error(Opaque, c_int);
    fn X509_STORE_CTX_set_error_depth(Opaque, c_int);
    fn X509_STORE_CTX_set_ex_data(Opaque, c_int, Opaque) -> c_int;
    fn X509_STORE_CTX_set_verify_cb(Opaque, VerifyCallback);
    fn X509_VERIFY_PARAM_get0_email(Opaque) -> *const c_char;
    fn X509_VERIFY_PARAM_get0_host(Opaque, c_int) -> *const c_char;
    fn X509_VERIFY_PARAM_get1_ip_asc(Opaque) -> *mut c_char;
    fn X509_VERIFY_PARAM_get_flags(Opaque) -> c_ulong;
    fn X509_VERIFY_PARAM_get_hostflags(Opaque) -> c_uint;
    fn X509_VERIFY_PARAM_get_time(Opaque) -> libc::time_t;
    fn X509_VERIFY_PARAM_move_peername(Opaque, Opaque);
    fn X509_VERIFY_PARAM_set1_ip(Opaque, *const c_uchar, usize) -> c_int;
    fn X509_free(Opaque);
    fn X509_get0_extensions(Opaque) -> Opaque;
    fn X509_get_subject_name(Opaque) -> Opaque;
    fn X509_up_ref(Opaque) -> c_int;
    fn X509_verify_cert(Opaque) -> c_int;
    fn a2i_IPADDRESS(*const c_char) -> Opaque;
    fn d2i_ASN1_OCTET_STRING(*mut Opaque, *mut *const c_uchar, c_long) -> Opaque;
    fn i2d_X509(Opaque, *mut *mut c_uchar) -> c_int;
});

// From 3.2.
functions!(RawKeys {
    fn X509_STORE_CTX_get0_rpk(Opaque) -> Opaque;
});

functions!(Ssl {
    fn SSL_CTX_get_info_callback(Opaque) -> InfoCallback;
    fn SSL_SESSION_get0_hostname(Opaque) -> *const c_char;
    fn SSL_SESSION_get0_peer(Opaque) -> Opaque;
    fn SSL_SESSION_get0_ticket_appdata(Opaque, *mut *const c_uchar, *mut usize) -> c_int;
    fn SSL_SESSION_set1_id(Opaque, *const c_uchar, c_uint) -> c_int;
    fn SSL_SESSION_set1_id_context(Opaque, *const c_uchar, c_uint) -> c_int;
    fn SSL_SESSION_set1_ticket_appdata(Opaque, *const c_uchar, usize) -> c_int;
    fn SSL_dane_set_flags(Opaque, c_ulong) -> c_ulong;
    fn SSL_get0_dane_tlsa(Opaque, *mut u8, *mut u8, *mut u8, *mut *const c_uchar, *mut usize) -> c_int;
    fn SSL_get0_param(Opaque) -> Opaque;
    fn SSL_get_SSL_CTX(Opaque) -> Opaque;
    fn SSL_get_ex_data(Opaque, c_int) -> Opaque;
    fn SSL_get_ex_data_X509_STORE_CTX_idx() -> c_int;
    fn SSL_get_fd(Opaque) -> c_int;
    fn SSL_get_info_callback(Opaque) -> InfoCallback;
    fn SSL_get_servername(Opaque, c_int) -> *const c_char;
    fn SSL_get_session(Opaque) -> Opaque;
    fn SSL_get_state(Opaque) -> c_int;
    fn SSL_get_verify_callback(Opaque) -> VerifyCallback;
    fn SSL_get_verify_mode(Opaque) -> c_int;
    fn SSL_get_verify_result(Opaque) -> c_long;
    fn SSL_is_server(Opaque) -> c_int;
    fn SSL_session_reused(Opaque) -> c_int;
    fn SSL_set_ex_data(Opaque, c_int, Opaque) -> c_int;
    fn SSL_set_info_callback(Opaque, InfoCallback);
    fn SSL_set_num_tickets(Opaque, usize) -> c_int;
    fn SSL_set_session(Opaque, Opaque) -> c_int;
    fn SSL_set_verify_result(Opaque, c_long);
    fn SSL_version(Opaque) -> c_int;
});
