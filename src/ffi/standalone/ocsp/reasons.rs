//! The reasons of OCSP and HTTP, and which error of the core has which.

use crate::ffi::standalone::fault::reasons;
use crate::ffi::standalone::prelude::*;
use crate::ocsp::{self, http};

reasons! {
    OCSP_R_CERTIFICATE_VERIFY_ERROR = ERR_LIB_OCSP, 101, c"certificate verify error";
    OCSP_R_MISSING_OCSPSIGNING_USAGE = ERR_LIB_OCSP, 103, c"missing ocspsigning usage";
    OCSP_R_NOT_BASIC_RESPONSE = ERR_LIB_OCSP, 104, c"not basic response";
    OCSP_R_NO_RESPONSE_DATA = ERR_LIB_OCSP, 108, c"no response data";
    OCSP_R_RESPONSE_CONTAINS_NO_REVOCATION_DATA = ERR_LIB_OCSP, 111, c"response contains no revocation data";
    OCSP_R_ROOT_CA_NOT_TRUSTED = ERR_LIB_OCSP, 112, c"root ca not trusted";
    OCSP_R_SIGNATURE_FAILURE = ERR_LIB_OCSP, 117, c"signature failure";
    OCSP_R_SIGNER_CERTIFICATE_NOT_FOUND = ERR_LIB_OCSP, 118, c"signer certificate not found";
    OCSP_R_UNKNOWN_MESSAGE_DIGEST = ERR_LIB_OCSP, 119, c"unknown message digest";
    OCSP_R_ERROR_IN_NEXTUPDATE_FIELD = ERR_LIB_OCSP, 122, c"error in nextupdate field";
    OCSP_R_ERROR_IN_THISUPDATE_FIELD = ERR_LIB_OCSP, 123, c"error in thisupdate field";
    OCSP_R_NEXTUPDATE_BEFORE_THISUPDATE = ERR_LIB_OCSP, 124, c"nextupdate before thisupdate";
    OCSP_R_STATUS_EXPIRED = ERR_LIB_OCSP, 125, c"status expired";
    OCSP_R_STATUS_NOT_YET_VALID = ERR_LIB_OCSP, 126, c"status not yet valid";
    OCSP_R_STATUS_TOO_OLD = ERR_LIB_OCSP, 127, c"status too old";
    OCSP_R_NO_SIGNER_KEY = ERR_LIB_OCSP, 130, c"no signer key";

    HTTP_R_CONNECT_FAILURE = ERR_LIB_HTTP, 100, c"connect failure";
    HTTP_R_ERROR_PARSING_URL = ERR_LIB_HTTP, 101, c"error parsing url";
    HTTP_R_ERROR_SENDING = ERR_LIB_HTTP, 102, c"error sending";
    HTTP_R_ERROR_RECEIVING = ERR_LIB_HTTP, 103, c"error receiving";
    HTTP_R_RESPONSE_PARSE_ERROR = ERR_LIB_HTTP, 104, c"response parse error";
    HTTP_R_RECEIVED_ERROR = ERR_LIB_HTTP, 105, c"received error";
    HTTP_R_ERROR_PARSING_ASN1_LENGTH = ERR_LIB_HTTP, 109, c"error parsing asn1 length";
    HTTP_R_MISSING_ASN1_ENCODING = ERR_LIB_HTTP, 110, c"missing asn1 encoding";
    HTTP_R_RESPONSE_LINE_TOO_LONG = ERR_LIB_HTTP, 113, c"response line too long";
    HTTP_R_STATUS_CODE_UNSUPPORTED = ERR_LIB_HTTP, 114, c"status code unsupported";
    HTTP_R_REDIRECTION_NOT_ENABLED = ERR_LIB_HTTP, 116, c"redirection not enabled";
    HTTP_R_MAX_RESP_LEN_EXCEEDED = ERR_LIB_HTTP, 117, c"max resp len exceeded";
    HTTP_R_UNEXPECTED_CONTENT_TYPE = ERR_LIB_HTTP, 118, c"unexpected content type";
    HTTP_R_ERROR_PARSING_CONTENT_LENGTH = ERR_LIB_HTTP, 119, c"error parsing content length";
    HTTP_R_INCONSISTENT_CONTENT_LENGTH = ERR_LIB_HTTP, 120, c"inconsistent content length";
    HTTP_R_MISSING_CONTENT_TYPE = ERR_LIB_HTTP, 121, c"missing content type";
    HTTP_R_INVALID_PORT_NUMBER = ERR_LIB_HTTP, 123, c"invalid port number";
    HTTP_R_INVALID_URL_SCHEME = ERR_LIB_HTTP, 124, c"invalid url scheme";
    HTTP_R_HEADER_PARSE_ERROR = ERR_LIB_HTTP, 126, c"header parse error";
    HTTP_R_FAILED_READING_DATA = ERR_LIB_HTTP, 128, c"failed reading data";
}

impl From<ocsp::Error> for Fault {
    fn from(error: ocsp::Error) -> Self {
        use ocsp::Error::*;
        let reason = match error {
            Malformed(error) => return error.into(),
            NoAnswer | Unsuccessful(_) => OCSP_R_NO_RESPONSE_DATA,
            NotBasic | UnknownVersion => OCSP_R_NOT_BASIC_RESPONSE,
            SignerNotFound => OCSP_R_SIGNER_CERTIFICATE_NOT_FOUND,
            UnusableSignerKey => OCSP_R_NO_SIGNER_KEY,
            BadSignature => OCSP_R_SIGNATURE_FAILURE,
            NoEntries | OtherCertificate => OCSP_R_RESPONSE_CONTAINS_NO_REVOCATION_DATA,
            UnknownHash => OCSP_R_UNKNOWN_MESSAGE_DIGEST,
            MissingSigningUsage => OCSP_R_MISSING_OCSPSIGNING_USAGE,
            UnauthorizedSigner => OCSP_R_ROOT_CA_NOT_TRUSTED,
            BadThisUpdate => OCSP_R_ERROR_IN_THISUPDATE_FIELD,
            BadNextUpdate => OCSP_R_ERROR_IN_NEXTUPDATE_FIELD,
            NotYetValid => OCSP_R_STATUS_NOT_YET_VALID,
            TooOld => OCSP_R_STATUS_TOO_OLD,
            Expired => OCSP_R_STATUS_EXPIRED,
            EndsBeforeItStarts => OCSP_R_NEXTUPDATE_BEFORE_THISUPDATE,
            UntrustedSigner(_)
            | UnhandledCriticalExtension
            | MissingNonce
            | WrongNonce
            | WrongIssuer
            | Revoked { .. }
            | UnknownCertificate => OCSP_R_CERTIFICATE_VERIFY_ERROR,
        };
        reason.with(error)
    }
}

impl From<http::Error> for Fault {
    fn from(error: http::Error) -> Self {
        use http::Error::*;
        let reason = match error {
            MalformedUrl => HTTP_R_ERROR_PARSING_URL,
            UnknownScheme | NotPlainHttp => HTTP_R_INVALID_URL_SCHEME,
            BadPort => HTTP_R_INVALID_PORT_NUMBER,
            UnsafeText(_) => ERR_R_PASSED_INVALID_ARGUMENT,
            Connect(_) => HTTP_R_CONNECT_FAILURE,
            Send(_) => HTTP_R_ERROR_SENDING,
            Receive(_) => HTTP_R_ERROR_RECEIVING,
            TimedOut => BIO_R_TRANSFER_TIMEOUT,
            LineTooLong(_) => HTTP_R_RESPONSE_LINE_TOO_LONG,
            TooManyHeaders | TransferEncoding => HTTP_R_RESPONSE_PARSE_ERROR,
            MalformedHead(_) => HTTP_R_HEADER_PARSE_ERROR,
            Status(301 | 302) => HTTP_R_REDIRECTION_NOT_ENABLED,
            Status(..400) => HTTP_R_STATUS_CODE_UNSUPPORTED,
            Status(_) => HTTP_R_RECEIVED_ERROR,
            MissingContentType => HTTP_R_MISSING_CONTENT_TYPE,
            WrongContentType(_) => HTTP_R_UNEXPECTED_CONTENT_TYPE,
            BadContentLength => HTTP_R_ERROR_PARSING_CONTENT_LENGTH,
            BodyTooLarge(_) | MessageTooLarge(_) => HTTP_R_MAX_RESP_LEN_EXCEEDED,
            LengthsDisagree => HTTP_R_INCONSISTENT_CONTENT_LENGTH,
            NotDer => HTTP_R_MISSING_ASN1_ENCODING,
            BadDerLength => HTTP_R_ERROR_PARSING_ASN1_LENGTH,
            EmptyBody | Truncated => HTTP_R_FAILED_READING_DATA,
        };
        reason.with(error)
    }
}
