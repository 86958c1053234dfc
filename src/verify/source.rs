//! What the verifier asks of a store.

use std::path::PathBuf;
use std::sync::Arc;

use super::VerifyError;
use super::memory::SignatureMemory;
use crate::cert::name::CanonicalName;
use crate::cert::{Certificate, Crl};
use crate::identity::log::Mode;

/// Where the verifier finds trusted issuers and CRLs.
pub trait TrustSource {
    fn certificates(&self, subject: &CanonicalName) -> Vec<Arc<Certificate>>;

    fn crls(&self, issuer: &CanonicalName) -> Vec<Arc<Crl>>;

    /// For a lookup that OpenSSL would not make. Nothing may stay in memory because of it, or a file
    /// that is later deleted would vouch here and not there.
    fn peek_certificates(&self, subject: &CanonicalName) -> Vec<Arc<Certificate>> {
        self.certificates(subject)
    }

    /// Those in directories that a namesake hides from every lookup. They can only refuse a chain.
    fn shadowed_certificates(&self, _subject: &CanonicalName) -> Vec<Arc<Certificate>> {
        Vec::new()
    }

    /// As [`Self::peek_certificates`], for CRLs.
    fn peek_crls(&self, issuer: &CanonicalName) -> Vec<Arc<Crl>> {
        self.crls(issuer)
    }

    /// Reasons not to take [`Self::crls`] for the issuer's last word.
    fn crl_doubts(&self, _issuer: &CanonicalName) -> CrlDoubts {
        CrlDoubts::default()
    }

    /// The files and directories that the application named, in order.
    fn origins(&self) -> Vec<Origin> {
        Vec::new()
    }

    fn signature_memory(&self) -> Option<&SignatureMemory> {
        None
    }

    /// Whose objects these are, for the log.
    fn mode(&self) -> Mode {
        Mode::Standalone
    }

    /// Whether the signature is good, if it is one for a host to check.
    fn judge_certificate(&self, _subject: &Arc<Certificate>, _issuer: &Arc<Certificate>) -> Option<bool> {
        None
    }

    /// The same for a CRL.
    fn judge_crl(&self, _crl: &Arc<Crl>, _signer: &Arc<Certificate>) -> Option<bool> {
        None
    }

    /// What the operator's own CRLs hold against `path`, whatever the flags: a depth, an error and the CRL.
    /// Nothing may be logged when `silent`.
    fn revoked(
        &self,
        _path: &[Arc<Certificate>],
        _time: Option<i64>,
        _silent: bool,
    ) -> Option<(usize, VerifyError, Option<Arc<Crl>>)> {
        None
    }
}

/// What the directories hold for an issuer and OpenSSL would miss. It can only refuse a certificate.
#[derive(Debug, Default)]
pub struct CrlDoubts {
    /// CRLs that replaced a file in place, or that lie behind a damaged file or an earlier directory.
    pub unseen: Vec<Arc<Crl>>,
    /// A file that may hold a newer CRL, and cannot be read whole.
    pub unreadable: Option<PathBuf>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Origin {
    File { path: PathBuf, certificates: usize, crls: usize },
    FailedFile(PathBuf),
    Directory(PathBuf),
}

impl Origin {
    pub(super) fn file(&self) -> Option<&PathBuf> {
        match self {
            Self::File { path, .. } | Self::FailedFile(path) => Some(path),
            Self::Directory(_) => None,
        }
    }
}
