//! One error, in words.

use crate::verify::VerifyError;

/// What the caller could supply to get past a failure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lack {
    /// The issuer's certificate, as an intermediate or as a trusted CA.
    Issuer,
    /// The root above a trusted certificate, or leave to end the chain there.
    RootAboveTrusted,
    /// Trust in a root that is at hand.
    Trust,
    Crl,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    /// The certificate's place in the chain; the leaf is 0.
    pub depth: usize,
    pub error: VerifyError,
    pub subject: String,
    /// What was found, and what was needed.
    pub detail: String,
    /// What the owner of the certificate, or of the store, can do.
    pub advice: String,
    pub lack: Option<Lack>,
}

impl Failure {
    /// A failure that does not come from the verifier.
    pub fn new(depth: usize, error: VerifyError, detail: String) -> Self {
        Self { depth, error, subject: String::new(), detail, advice: String::new(), lack: None }
    }

    /// The error's name after `X509_V_ERR_`, in lower case.
    pub fn name(&self) -> Option<String> {
        VerifyError::all().into_iter().find(|known| known.1 == self.error).map(|known| known.0.to_lowercase())
    }

    /// OpenSSL's message, and then the facts.
    pub fn sentence(&self) -> String {
        format!("{}: {}", self.error.message().to_string_lossy(), self.detail)
    }
}

/// The words for one refusal.
pub(super) struct Account {
    pub detail: String,
    pub advice: String,
    pub lack: Option<Lack>,
}

impl Account {
    pub fn new(detail: impl Into<String>, advice: impl Into<String>) -> Self {
        Self { detail: detail.into(), advice: advice.into(), lack: None }
    }

    pub fn lacking(self, lack: Lack) -> Self {
        Self { lack: Some(lack), ..self }
    }
}
