//! Why an operation on a connection did not finish.

use std::io;

use rustls::{CertificateError, Error, PeerIncompatible, PeerMisbehaved};

use super::alert::Alert;
use super::suite::Version;
use crate::verify::VerifyError;

#[derive(Debug)]
pub enum Stop {
    /// The transport could not read, perhaps only for now.
    Read(io::Error),
    Write(io::Error),
    /// The application has put off an answer, and is asked again at the next call.
    Paused(Pause),
    /// The call does not fit the state of the connection, which is unharmed.
    Misuse(Misuse),
    /// The peer sent `close_notify`.
    Closed,
    /// The connection is over.
    Failed(Failure),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pause {
    Verdict,
    Credential,
    Hello,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Misuse {
    NoRole,
    /// The connection's method is for the other role.
    WrongRole,
    /// A callback of the handshake is running, or was left by `longjmp`.
    InsideCallback,
    /// A callback has cleared the connection.
    Cleared,
    WriteAfterShutdown,
    ShutdownInHandshake,
}

impl From<Misuse> for Stop {
    fn from(misuse: Misuse) -> Self {
        Self::Misuse(misuse)
    }
}

impl From<Failure> for Stop {
    fn from(failure: Failure) -> Self {
        Self::Failed(failure)
    }
}

/// What ended a connection.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Failure {
    // Our own settings.
    NoVersions,
    NoSuites,
    /// Only a pre-shared key would have authenticated the server.
    NoPsk,
    /// The application has asked for a check that we lack.
    Lacking(&'static str),
    InvalidServerName,
    MissingDhGroup,
    DhGroupTooSmall,
    BadRetry,
    Internal(String),

    // The application's decisions.
    Unverified(VerifyError),
    /// The names, the mode or the store changed after a session was offered.
    SessionNotCovered,
    StapleRefused,
    StapleCheckFailed,
    StaplingFailed,
    /// A callback has refused the client, with this alert.
    ClientRefused(Alert),
    CredentialCallbackFailed,
    TicketCallbackFailed,
    NoSharedProtocol,

    // The peer.
    PeerAlert(Alert),
    UnexpectedEof,
    HttpRequest,
    ProxyRequest,
    NotTls,
    RecordTooLong,
    MessageTooLong,
    BadRecord,
    UnexpectedMessage,
    MalformedMessage,
    MalformedCertificate,
    MalformedServerName,
    UnsupportedVersion,
    InappropriateFallback,
    UnsafeRenegotiation,
    RenegotiationMismatch,
    SessionIdNotEchoed,
    NoSharedSuite,
    NoSharedGroup,
    NoSharedSignatureScheme,
    /// None of our keys can sign with a scheme that the peer takes.
    NoSuitableCredential,
    NoCertificate,
    BadSignature,
    KeyNotForSigning,
    DataAfterClose,
    /// Any other breach of the protocol, in rustls's words.
    Protocol(String),
}

impl Failure {
    /// What to tell the peer. `None` leaves that to rustls, which may say nothing.
    pub(super) fn alert(&self, version: Option<Version>) -> Option<Alert> {
        Some(match self {
            Self::Unverified(error) => Alert::for_refusal(*error),
            Self::ClientRefused(alert) => *alert,
            Self::NoCertificate if version == Some(Version::Tls13) => Alert::CERTIFICATE_REQUIRED,
            Self::NoCertificate
            | Self::NoSharedSuite
            | Self::NoSharedGroup
            | Self::NoSharedSignatureScheme
            | Self::NoSuitableCredential
            | Self::DhGroupTooSmall
            | Self::KeyNotForSigning
            | Self::UnsafeRenegotiation
            | Self::RenegotiationMismatch
            | Self::SessionNotCovered => Alert::HANDSHAKE_FAILURE,
            Self::NoSuites
            | Self::MissingDhGroup
            | Self::BadRetry
            | Self::Internal(_)
            | Self::CredentialCallbackFailed
            | Self::TicketCallbackFailed
            | Self::StapleCheckFailed
            | Self::StaplingFailed => Alert::INTERNAL_ERROR,
            Self::StapleRefused => Alert::BAD_STATUS_RESPONSE,
            Self::NoSharedProtocol => Alert::NO_APPLICATION_PROTOCOL,
            Self::UnexpectedEof | Self::MalformedMessage | Self::MessageTooLong => Alert::DECODE_ERROR,
            Self::RecordTooLong => Alert::RECORD_OVERFLOW,
            Self::UnexpectedMessage => Alert::UNEXPECTED_MESSAGE,
            Self::MalformedCertificate => Alert::BAD_CERTIFICATE,
            Self::UnsupportedVersion | Self::NoVersions => Alert::PROTOCOL_VERSION,
            Self::InappropriateFallback => Alert::INAPPROPRIATE_FALLBACK,
            Self::SessionIdNotEchoed => Alert::ILLEGAL_PARAMETER,
            Self::BadRecord => Alert::BAD_RECORD_MAC,
            Self::Lacking(_) => Alert::INTERNAL_ERROR,
            Self::InvalidServerName
            | Self::MalformedServerName
            | Self::NoPsk
            | Self::PeerAlert(_)
            | Self::HttpRequest
            | Self::ProxyRequest
            | Self::NotTls
            | Self::BadSignature
            | Self::DataAfterClose
            | Self::Protocol(_) => return None,
        })
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::AlertReceived(alert) => Self::PeerAlert(Alert(alert.into())),
            Error::InappropriateMessage { .. } | Error::InappropriateHandshakeMessage { .. } => Self::UnexpectedMessage,
            Error::NoCertificatesPresented => Self::NoCertificate,
            Error::DecryptError => Self::BadRecord,
            Error::PeerSentOversizedRecord => Self::RecordTooLong,
            Error::NoApplicationProtocol => Self::NoSharedProtocol,
            Error::InvalidCertificate(CertificateError::BadSignature) => Self::BadSignature,
            Error::PeerIncompatible(
                PeerIncompatible::ServerDoesNotSupportTls12Or13
                | PeerIncompatible::ServerTlsVersionIsDisabledByOurConfig,
            ) => Self::UnsupportedVersion,
            Error::PeerMisbehaved(PeerMisbehaved::IllegalMiddleboxChangeCipherSpec) => Self::UnexpectedMessage,
            Error::PeerMisbehaved(PeerMisbehaved::ServerNameMustContainOneHostName) => Self::MalformedServerName,
            Error::General(text) => Self::Internal(text),
            other => Self::Protocol(other.to_string()),
        }
    }
}
