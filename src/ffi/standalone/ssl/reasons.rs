//! The reasons of TLS and of private keys.

use crate::ffi::standalone::fault::{Reason, reasons};
use crate::ffi::standalone::prelude::*;
use crate::tls::{Failure, Misuse};

reasons! {
    SSL_R_APPLICATION_DATA_AFTER_CLOSE_NOTIFY = ERR_LIB_SSL, 291, c"application data after close notify";
    SSL_R_BAD_DATA_RETURNED_BY_CALLBACK = ERR_LIB_SSL, 106, c"bad data returned by callback";
    SSL_R_BAD_LENGTH = ERR_LIB_SSL, 271, c"bad length";
    SSL_R_BAD_SIGNATURE = ERR_LIB_SSL, 123, c"bad signature";
    SSL_R_BAD_SSL_FILETYPE = ERR_LIB_SSL, 124, c"bad ssl filetype";
    SSL_R_BAD_WRITE_RETRY = ERR_LIB_SSL, 127, c"bad write retry";
    SSL_R_BAD_PACKET = ERR_LIB_SSL, 240, c"bad packet";
    SSL_R_BIO_NOT_SET = ERR_LIB_SSL, 128, c"bio not set";
    SSL_R_CA_KEY_TOO_SMALL = ERR_LIB_SSL, 397, c"ca key too small";
    SSL_R_CA_MD_TOO_WEAK = ERR_LIB_SSL, 398, c"ca md too weak";
    SSL_R_CALLBACK_FAILED = ERR_LIB_SSL, 234, c"callback failed";
    SSL_R_CERT_CB_ERROR = ERR_LIB_SSL, 377, c"cert cb error";
    SSL_R_CERTIFICATE_VERIFY_FAILED = ERR_LIB_SSL, 134, c"certificate verify failed";
    SSL_R_CLIENTHELLO_TLSEXT = ERR_LIB_SSL, 226, c"clienthello tlsext";
    SSL_R_CONNECTION_TYPE_NOT_SET = ERR_LIB_SSL, 144, c"connection type not set";
    SSL_R_DECRYPTION_FAILED_OR_BAD_RECORD_MAC = ERR_LIB_SSL, 281, c"decryption failed or bad record mac";
    SSL_R_DH_KEY_TOO_SMALL = ERR_LIB_SSL, 394, c"dh key too small";
    SSL_R_ECC_CERT_NOT_FOR_SIGNING = ERR_LIB_SSL, 318, c"ecc cert not for signing";
    SSL_R_EE_KEY_TOO_SMALL = ERR_LIB_SSL, 399, c"ee key too small";
    SSL_R_ERROR_IN_RECEIVED_CIPHER_LIST = ERR_LIB_SSL, 151, c"error in received cipher list";
    SSL_R_EXCESSIVE_MESSAGE_SIZE = ERR_LIB_SSL, 152, c"excessive message size";
    SSL_R_HTTP_REQUEST = ERR_LIB_SSL, 156, c"http request";
    SSL_R_HTTPS_PROXY_REQUEST = ERR_LIB_SSL, 155, c"https proxy request";
    SSL_R_UNSAFE_LEGACY_RENEGOTIATION_DISABLED = ERR_LIB_SSL, 338, c"unsafe legacy renegotiation disabled";
    SSL_R_INAPPROPRIATE_FALLBACK = ERR_LIB_SSL, 373, c"inappropriate fallback";
    SSL_R_INVALID_COMMAND = ERR_LIB_SSL, 280, c"invalid command";
    SSL_R_INVALID_STATUS_RESPONSE = ERR_LIB_SSL, 328, c"invalid status response";
    SSL_R_INVALID_TICKET_KEYS_LENGTH = ERR_LIB_SSL, 325, c"invalid ticket keys length";
    SSL_R_LENGTH_MISMATCH = ERR_LIB_SSL, 159, c"length mismatch";
    SSL_R_MISSING_TMP_DH_KEY = ERR_LIB_SSL, 171, c"missing tmp dh key";
    SSL_R_NO_APPLICATION_PROTOCOL = ERR_LIB_SSL, 235, c"no application protocol";
    SSL_R_NO_CERTIFICATE_ASSIGNED = ERR_LIB_SSL, 177, c"no certificate assigned";
    SSL_R_NO_CERTIFICATE_SET = ERR_LIB_SSL, 179, c"no certificate set";
    SSL_R_NO_CIPHER_MATCH = ERR_LIB_SSL, 185, c"no cipher match";
    SSL_R_NO_CIPHERS_AVAILABLE = ERR_LIB_SSL, 181, c"no ciphers available";
    SSL_R_NO_CIPHERS_SPECIFIED = ERR_LIB_SSL, 183, c"no ciphers specified";
    SSL_R_NO_PRIVATE_KEY_ASSIGNED = ERR_LIB_SSL, 190, c"no private key assigned";
    SSL_R_NO_PROTOCOLS_AVAILABLE = ERR_LIB_SSL, 191, c"no protocols available";
    SSL_R_NO_RENEGOTIATION = ERR_LIB_SSL, 339, c"no renegotiation";
    SSL_R_NO_SHARED_CIPHER = ERR_LIB_SSL, 193, c"no shared cipher";
    SSL_R_NO_SHARED_SIGNATURE_ALGORITHMS = ERR_LIB_SSL, 376, c"no shared signature algorithms";
    SSL_R_NO_SUITABLE_KEY_SHARE = ERR_LIB_SSL, 101, c"no suitable key share";
    SSL_R_NO_SUITABLE_SIGNATURE_ALGORITHM = ERR_LIB_SSL, 118, c"no suitable signature algorithm";
    SSL_R_NULL_SSL_CTX = ERR_LIB_SSL, 195, c"null ssl ctx";
    SSL_R_NULL_SSL_METHOD_PASSED = ERR_LIB_SSL, 196, c"null ssl method passed";
    SSL_R_OCSP_CALLBACK_FAILURE = ERR_LIB_SSL, 305, c"ocsp callback failure";
    SSL_R_PACKET_LENGTH_TOO_LONG = ERR_LIB_SSL, 198, c"packet length too long";
    SSL_R_PEER_DID_NOT_RETURN_A_CERTIFICATE = ERR_LIB_SSL, 199, c"peer did not return a certificate";
    SSL_R_PROTOCOL_IS_SHUTDOWN = ERR_LIB_SSL, 207, c"protocol is shutdown";
    SSL_R_ATTEMPT_TO_REUSE_SESSION_IN_DIFFERENT_CONTEXT = ERR_LIB_SSL, 272, c"attempt to reuse session in different context";
    SSL_R_RENEGOTIATION_MISMATCH = ERR_LIB_SSL, 337, c"renegotiation mismatch";
    SSL_R_SHUTDOWN_WHILE_IN_INIT = ERR_LIB_SSL, 407, c"shutdown while in init";
    SSL_R_SSL_HANDSHAKE_FAILURE = ERR_LIB_SSL, 229, c"ssl handshake failure";
    SSL_R_SSL_SESSION_ID_CONTEXT_TOO_LONG = ERR_LIB_SSL, 273, c"ssl session id context too long";
    SSL_R_SSL3_EXT_INVALID_SERVERNAME = ERR_LIB_SSL, 319, c"ssl3 ext invalid servername";
    SSL_R_SSL3_EXT_INVALID_SERVERNAME_TYPE = ERR_LIB_SSL, 320, c"ssl3 ext invalid servername type";
    SSL_R_TLS_ILLEGAL_EXPORTER_LABEL = ERR_LIB_SSL, 367, c"tls illegal exporter label";
    SSL_R_UNEXPECTED_EOF_WHILE_READING = ERR_LIB_SSL, 294, c"unexpected eof while reading";
    SSL_R_UNEXPECTED_MESSAGE = ERR_LIB_SSL, 244, c"unexpected message";
    SSL_R_UNINITIALIZED = ERR_LIB_SSL, 276, c"uninitialized";
    SSL_R_UNKNOWN_CERTIFICATE_TYPE = ERR_LIB_SSL, 247, c"unknown certificate type";
    SSL_R_UNSUPPORTED_PROTOCOL = ERR_LIB_SSL, 258, c"unsupported protocol";
    SSL_R_WRONG_VERSION_NUMBER = ERR_LIB_SSL, 267, c"wrong version number";

    SSL_R_SSLV3_ALERT_UNEXPECTED_MESSAGE = ERR_LIB_SSL, 1010, c"sslv3 alert unexpected message";
    SSL_R_SSLV3_ALERT_BAD_RECORD_MAC = ERR_LIB_SSL, 1020, c"sslv3 alert bad record mac";
    SSL_R_TLSV1_ALERT_DECRYPTION_FAILED = ERR_LIB_SSL, 1021, c"tlsv1 alert decryption failed";
    SSL_R_TLSV1_ALERT_RECORD_OVERFLOW = ERR_LIB_SSL, 1022, c"tlsv1 alert record overflow";
    SSL_R_SSLV3_ALERT_DECOMPRESSION_FAILURE = ERR_LIB_SSL, 1030, c"sslv3 alert decompression failure";
    SSL_R_SSLV3_ALERT_HANDSHAKE_FAILURE = ERR_LIB_SSL, 1040, c"sslv3 alert handshake failure";
    SSL_R_SSLV3_ALERT_NO_CERTIFICATE = ERR_LIB_SSL, 1041, c"sslv3 alert no certificate";
    SSL_R_SSLV3_ALERT_BAD_CERTIFICATE = ERR_LIB_SSL, 1042, c"sslv3 alert bad certificate";
    SSL_R_SSLV3_ALERT_UNSUPPORTED_CERTIFICATE = ERR_LIB_SSL, 1043, c"sslv3 alert unsupported certificate";
    SSL_R_SSLV3_ALERT_CERTIFICATE_REVOKED = ERR_LIB_SSL, 1044, c"sslv3 alert certificate revoked";
    SSL_R_SSLV3_ALERT_CERTIFICATE_EXPIRED = ERR_LIB_SSL, 1045, c"sslv3 alert certificate expired";
    SSL_R_SSLV3_ALERT_CERTIFICATE_UNKNOWN = ERR_LIB_SSL, 1046, c"sslv3 alert certificate unknown";
    SSL_R_SSLV3_ALERT_ILLEGAL_PARAMETER = ERR_LIB_SSL, 1047, c"sslv3 alert illegal parameter";
    SSL_R_TLSV1_ALERT_UNKNOWN_CA = ERR_LIB_SSL, 1048, c"tlsv1 alert unknown ca";
    SSL_R_TLSV1_ALERT_ACCESS_DENIED = ERR_LIB_SSL, 1049, c"tlsv1 alert access denied";
    SSL_R_TLSV1_ALERT_DECODE_ERROR = ERR_LIB_SSL, 1050, c"tlsv1 alert decode error";
    SSL_R_TLSV1_ALERT_DECRYPT_ERROR = ERR_LIB_SSL, 1051, c"tlsv1 alert decrypt error";
    SSL_R_TLSV1_ALERT_EXPORT_RESTRICTION = ERR_LIB_SSL, 1060, c"tlsv1 alert export restriction";
    SSL_R_TLSV1_ALERT_PROTOCOL_VERSION = ERR_LIB_SSL, 1070, c"tlsv1 alert protocol version";
    SSL_R_TLSV1_ALERT_INSUFFICIENT_SECURITY = ERR_LIB_SSL, 1071, c"tlsv1 alert insufficient security";
    SSL_R_TLSV1_ALERT_INTERNAL_ERROR = ERR_LIB_SSL, 1080, c"tlsv1 alert internal error";
    SSL_R_TLSV1_ALERT_INAPPROPRIATE_FALLBACK = ERR_LIB_SSL, 1086, c"tlsv1 alert inappropriate fallback";
    SSL_R_TLSV1_ALERT_USER_CANCELLED = ERR_LIB_SSL, 1090, c"tlsv1 alert user cancelled";
    SSL_R_TLSV1_ALERT_NO_RENEGOTIATION = ERR_LIB_SSL, 1100, c"tlsv1 alert no renegotiation";
    SSL_R_TLSV13_ALERT_MISSING_EXTENSION = ERR_LIB_SSL, 1109, c"tlsv13 alert missing extension";
    SSL_R_TLSV1_UNSUPPORTED_EXTENSION = ERR_LIB_SSL, 1110, c"tlsv1 unsupported extension";
    SSL_R_TLSV1_CERTIFICATE_UNOBTAINABLE = ERR_LIB_SSL, 1111, c"tlsv1 certificate unobtainable";
    SSL_R_TLSV1_UNRECOGNIZED_NAME = ERR_LIB_SSL, 1112, c"tlsv1 unrecognized name";
    SSL_R_TLSV1_BAD_CERTIFICATE_STATUS_RESPONSE = ERR_LIB_SSL, 1113, c"tlsv1 bad certificate status response";
    SSL_R_TLSV1_BAD_CERTIFICATE_HASH_VALUE = ERR_LIB_SSL, 1114, c"tlsv1 bad certificate hash value";
    SSL_R_TLSV1_ALERT_UNKNOWN_PSK_IDENTITY = ERR_LIB_SSL, 1115, c"tlsv1 alert unknown psk identity";
    SSL_R_TLSV13_ALERT_CERTIFICATE_REQUIRED = ERR_LIB_SSL, 1116, c"tlsv13 alert certificate required";
    SSL_R_TLSV1_ALERT_NO_APPLICATION_PROTOCOL = ERR_LIB_SSL, 1120, c"tlsv1 alert no application protocol";

    PEM_R_BAD_DECRYPT = ERR_LIB_PEM, 101, c"bad decrypt";
    PEM_R_BAD_PASSWORD_READ = ERR_LIB_PEM, 104, c"bad password read";
    PEM_R_UNSUPPORTED_ENCRYPTION = ERR_LIB_PEM, 114, c"unsupported encryption";
    EVP_R_UNSUPPORTED_PRIVATE_KEY_ALGORITHM = ERR_LIB_EVP, 118, c"unsupported private key algorithm";
}

/// A reason that every library has, as this one's.
pub fn common(reason: Reason) -> Reason {
    Reason { library: ERR_LIB_SSL, ..reason }
}

pub fn unsupported(what: impl std::fmt::Display) -> Fault {
    common(ERR_R_UNSUPPORTED).with(what)
}

impl From<Misuse> for Fault {
    fn from(misuse: Misuse) -> Self {
        let untimely = |why| common(ERR_R_SHOULD_NOT_HAVE_BEEN_CALLED).with(why);
        match misuse {
            Misuse::NoRole => SSL_R_UNINITIALIZED.into(),
            Misuse::WrongRole => untimely("the method is for the other role"),
            Misuse::InsideCallback => untimely("a callback of this handshake has not returned"),
            Misuse::Cleared => untimely("a callback has cleared the connection"),
            Misuse::WriteAfterShutdown => SSL_R_PROTOCOL_IS_SHUTDOWN.into(),
            Misuse::ShutdownInHandshake => SSL_R_SHUTDOWN_WHILE_IN_INIT.into(),
        }
    }
}

impl From<Failure> for Fault {
    fn from(failure: Failure) -> Self {
        let reason = match failure {
            Failure::NoVersions => SSL_R_NO_PROTOCOLS_AVAILABLE,
            Failure::NoSuites => SSL_R_NO_CIPHERS_AVAILABLE,
            Failure::NoPsk => return unsupported("PSK, and the server's certificate would not be verified"),
            Failure::Lacking(check) => return unsupported(format_args!("{check}, which the program has asked for")),
            Failure::InvalidServerName => SSL_R_SSL3_EXT_INVALID_SERVERNAME,
            Failure::MissingDhGroup => SSL_R_MISSING_TMP_DH_KEY,
            Failure::DhGroupTooSmall => SSL_R_DH_KEY_TOO_SMALL,
            Failure::BadRetry => SSL_R_BAD_WRITE_RETRY,
            Failure::Internal(text) => return common(ERR_R_INTERNAL_ERROR).with(text),
            Failure::Unverified(error) => {
                return SSL_R_CERTIFICATE_VERIFY_FAILED.with(error.message().to_string_lossy());
            }
            Failure::SessionNotCovered => SSL_R_ATTEMPT_TO_REUSE_SESSION_IN_DIFFERENT_CONTEXT,
            Failure::StapleRefused => SSL_R_INVALID_STATUS_RESPONSE,
            Failure::StapleCheckFailed => SSL_R_OCSP_CALLBACK_FAILURE,
            Failure::StaplingFailed => SSL_R_CLIENTHELLO_TLSEXT,
            Failure::ClientRefused(_) | Failure::TicketCallbackFailed => SSL_R_CALLBACK_FAILED,
            Failure::CredentialCallbackFailed => SSL_R_CERT_CB_ERROR,
            Failure::RenegotiationMismatch => SSL_R_RENEGOTIATION_MISMATCH,
            Failure::SessionIdNotEchoed => return SSL_R_BAD_PACKET.with("the server has not echoed the session ID"),
            Failure::NoSharedProtocol => SSL_R_NO_APPLICATION_PROTOCOL,
            Failure::PeerAlert(alert) => {
                let number = super::constants::SSL_AD_REASON_OFFSET + c_int::from(alert.0);
                return Reason { number, ..SSL_R_SSL_HANDSHAKE_FAILURE }
                    .with(format_args!("SSL alert number {}", alert.0));
            }
            Failure::UnexpectedEof => SSL_R_UNEXPECTED_EOF_WHILE_READING,
            Failure::HttpRequest => SSL_R_HTTP_REQUEST,
            Failure::ProxyRequest => SSL_R_HTTPS_PROXY_REQUEST,
            Failure::NotTls => SSL_R_WRONG_VERSION_NUMBER,
            Failure::RecordTooLong => SSL_R_PACKET_LENGTH_TOO_LONG,
            Failure::MessageTooLong => SSL_R_EXCESSIVE_MESSAGE_SIZE,
            Failure::BadRecord => SSL_R_DECRYPTION_FAILED_OR_BAD_RECORD_MAC,
            Failure::UnexpectedMessage => SSL_R_UNEXPECTED_MESSAGE,
            Failure::MalformedMessage => SSL_R_LENGTH_MISMATCH,
            Failure::MalformedCertificate => return common(ERR_R_ASN1_LIB).with("the peer's certificate is malformed"),
            Failure::MalformedServerName => return SSL_R_CLIENTHELLO_TLSEXT.with("the SNI name is not a DNS name"),
            Failure::UnsupportedVersion => SSL_R_UNSUPPORTED_PROTOCOL,
            Failure::UnsafeRenegotiation => SSL_R_UNSAFE_LEGACY_RENEGOTIATION_DISABLED,
            Failure::InappropriateFallback => SSL_R_INAPPROPRIATE_FALLBACK,
            Failure::NoSharedSuite => SSL_R_NO_SHARED_CIPHER,
            Failure::NoSharedGroup => SSL_R_NO_SUITABLE_KEY_SHARE,
            Failure::NoSharedSignatureScheme => SSL_R_NO_SHARED_SIGNATURE_ALGORITHMS,
            Failure::NoSuitableCredential => SSL_R_NO_SUITABLE_SIGNATURE_ALGORITHM,
            Failure::NoCertificate => SSL_R_PEER_DID_NOT_RETURN_A_CERTIFICATE,
            Failure::BadSignature => SSL_R_BAD_SIGNATURE,
            Failure::KeyNotForSigning => SSL_R_ECC_CERT_NOT_FOR_SIGNING,
            Failure::DataAfterClose => SSL_R_APPLICATION_DATA_AFTER_CLOSE_NOTIFY,
            Failure::Protocol(text) => return SSL_R_BAD_PACKET.with(text),
        };
        reason.into()
    }
}
