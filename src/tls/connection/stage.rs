//! How far a connection has got, and OpenSSL's names for that.

use std::ffi::CStr;

use crate::tls::message::*;
use crate::tls::record::Direction::{self, Read, Written};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Stage {
    #[default]
    Before,
    /// The handshake has begun, and no message has passed.
    Started,
    /// The last message of the handshake had this type. `None` is a ChangeCipherSpec.
    Handshake(Direction, Option<u8>),
    Established,
    Failed,
}

pub const UNKNOWN: [&CStr; 2] = [c"UNKWN", c"unknown state"];

impl Stage {
    /// The short and the long name.
    pub fn names(self, is_server: bool) -> [&'static CStr; 2] {
        let (direction, kind) = match self {
            Self::Before | Self::Started => return [c"PINIT", c"before SSL initialization"],
            Self::Established => return [c"SSLOK", c"SSL negotiation finished successfully"],
            Self::Failed => return [c"SSLERR", c"error"],
            Self::Handshake(direction, kind) => (direction, kind),
        };
        match (kind, direction, is_server) {
            (None, Read, _) => [c"TRCCS", c"SSLv3/TLS read change cipher spec"],
            (None, Written, _) => [c"TWCCS", c"SSLv3/TLS write change cipher spec"],
            (Some(CLIENT_HELLO), Read, _) => [c"TRCH", c"SSLv3/TLS read client hello"],
            (Some(CLIENT_HELLO), Written, _) => [c"TWCH", c"SSLv3/TLS write client hello"],
            (Some(SERVER_HELLO), Read, _) => [c"TRSH", c"SSLv3/TLS read server hello"],
            (Some(SERVER_HELLO), Written, _) => [c"TWSH", c"SSLv3/TLS write server hello"],
            (Some(NEW_SESSION_TICKET), Read, _) => [c"TRST", c"SSLv3/TLS read server session ticket"],
            (Some(NEW_SESSION_TICKET), Written, _) => [c"TWST", c"SSLv3/TLS write session ticket"],
            (Some(ENCRYPTED_EXTENSIONS), Read, _) => [c"TREE", c"TLSv1.3 read encrypted extensions"],
            (Some(ENCRYPTED_EXTENSIONS), Written, _) => [c"TWEE", c"TLSv1.3 write encrypted extensions"],
            (Some(CERTIFICATE), Read, false) => [c"TRSC", c"SSLv3/TLS read server certificate"],
            (Some(CERTIFICATE), Read, true) => [c"TRCC", c"SSLv3/TLS read client certificate"],
            (Some(CERTIFICATE), Written, false) => [c"TWCC", c"SSLv3/TLS write client certificate"],
            (Some(CERTIFICATE), Written, true) => [c"TWSC", c"SSLv3/TLS write certificate"],
            (Some(SERVER_KEY_EXCHANGE), Read, _) => [c"TRSKE", c"SSLv3/TLS read server key exchange"],
            (Some(SERVER_KEY_EXCHANGE), Written, _) => [c"TWSKE", c"SSLv3/TLS write key exchange"],
            (Some(CERTIFICATE_REQUEST), Read, _) => [c"TRCR", c"SSLv3/TLS read server certificate request"],
            (Some(CERTIFICATE_REQUEST), Written, _) => [c"TWCR", c"SSLv3/TLS write certificate request"],
            (Some(SERVER_HELLO_DONE), Read, _) => [c"TRSD", c"SSLv3/TLS read server done"],
            (Some(SERVER_HELLO_DONE), Written, _) => [c"TWSD", c"SSLv3/TLS write server done"],
            (Some(CERTIFICATE_VERIFY), Read, false) => [c"TRSCV", c"TLSv1.3 read server certificate verify"],
            (Some(CERTIFICATE_VERIFY), Read, true) => [c"TRCV", c"SSLv3/TLS read certificate verify"],
            (Some(CERTIFICATE_VERIFY), Written, false) => [c"TWCV", c"SSLv3/TLS write certificate verify"],
            (Some(CERTIFICATE_VERIFY), Written, true) => [c"TWSCV", c"TLSv1.3 write server certificate verify"],
            (Some(CLIENT_KEY_EXCHANGE), Read, _) => [c"TRCKE", c"SSLv3/TLS read client key exchange"],
            (Some(CLIENT_KEY_EXCHANGE), Written, _) => [c"TWCKE", c"SSLv3/TLS write client key exchange"],
            (Some(FINISHED), Read, _) => [c"TRFIN", c"SSLv3/TLS read finished"],
            (Some(FINISHED), Written, _) => [c"TWFIN", c"SSLv3/TLS write finished"],
            (Some(CERTIFICATE_STATUS), Read, _) => [c"TRCS", c"SSLv3/TLS read certificate status"],
            (Some(CERTIFICATE_STATUS), Written, _) => [c"TWCS", c"SSLv3/TLS write certificate status"],
            _ => UNKNOWN,
        }
    }
}
