//! Where the system keeps its CA certificates.

use std::ffi::CStr;
use std::path::Path;

#[derive(Clone, Copy, Debug)]
pub struct SystemPaths {
    pub file: &'static CStr,
    pub directory: &'static CStr,
}

impl SystemPaths {
    /// The layout of OpenSSL on Debian, on Fedora, or on most others.
    pub fn find() -> Self {
        let (file, directory) = match ["/usr/lib/ssl", "/etc/pki/tls"].map(|base| Path::new(base).is_dir()) {
            [true, _] => (c"/usr/lib/ssl/cert.pem", c"/usr/lib/ssl/certs"),
            [_, true] => (c"/etc/pki/tls/cert.pem", c"/etc/pki/tls/certs"),
            _ => (c"/etc/ssl/cert.pem", c"/etc/ssl/certs"),
        };
        Self { file, directory }
    }
}
