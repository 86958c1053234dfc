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

    /// What the lookups so far have met behind damage in a directory. It can only refuse a chain.
    fn hidden_certificates(&self) -> Vec<Hidden> {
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

    /// All that could revoke a certificate of `issuer`, whether or not a lookup would give them.
    fn every_crl(&self, issuer: &CanonicalName) -> Vec<Arc<Crl>> {
        [self.peek_crls(issuer), self.crl_doubts(issuer).unseen].concat()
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

    /// What the operator's own CRLs hold against `path`, whatever the flags. Nothing may be logged when `silent`.
    fn revoked(&self, _path: &[Arc<Certificate>], _time: Option<i64>, _silent: bool) -> Option<Revocation> {
        None
    }
}

/// A depth in a path, the error there, and the CRL that causes it.
pub type Revocation = (usize, VerifyError, Option<Arc<Crl>>);

/// A certificate that a damaged file keeps out of the store. OpenSSL 3.0.22 reads on, and may find it.
#[derive(Clone, Debug)]
pub struct Hidden {
    pub subject: CanonicalName,
    /// `None` for a block that only we cannot read.
    pub certificate: Option<Arc<Certificate>>,
    pub damaged_file: PathBuf,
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
