//! What is worth saying beside a verdict, and does not change it.

use serde_json::{Value, json};
use x509check::explain::Failure;

use crate::output;

/// Why a program may fail although the command does not.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Concern {
    Strict,
    SecurityLevel,
    Backtracking,
    Algorithm,
    Expiry,
    FileForm,
    Fetch,
    #[cfg(feature = "tls")]
    ChainAsSent,
    Staple,
    #[cfg(feature = "tls")]
    ClientCertificate,
}

impl Concern {
    /// The stable name that JSON output uses.
    fn name(self) -> &'static str {
        match self {
            Self::Strict => "strict",
            Self::SecurityLevel => "security_level",
            Self::Backtracking => "backtracking",
            Self::Algorithm => "algorithm",
            Self::Expiry => "expiry",
            Self::FileForm => "file_form",
            Self::Fetch => "fetch",
            #[cfg(feature = "tls")]
            Self::ChainAsSent => "chain_as_sent",
            Self::Staple => "staple",
            #[cfg(feature = "tls")]
            Self::ClientCertificate => "client_certificate",
        }
    }
}

struct Warning {
    concern: Concern,
    sentence: String,
    depth: Option<usize>,
    /// The error that such a program would get.
    code: Option<i32>,
}

#[derive(Default)]
pub struct Remarks {
    warnings: Vec<Warning>,
    pub notes: Vec<String>,
}

impl Remarks {
    pub fn warn(&mut self, concern: Concern, sentence: String) {
        self.warn_at(concern, None, sentence);
    }

    pub fn warn_at(&mut self, concern: Concern, depth: Option<usize>, sentence: String) {
        // One file may be given in two roles.
        if !self.warnings.iter().any(|known| known.sentence == sentence) {
            self.warnings.push(Warning { concern, sentence, depth, code: None });
        }
    }

    /// `who` would refuse with `failure`.
    pub fn foresee(&mut self, concern: Concern, who: &str, failure: &Failure) {
        let Failure { depth, error, advice, .. } = failure;
        let advice = if advice.is_empty() { String::new() } else { format!("; {advice}") };
        let sentence =
            format!("{who} would refuse certificate {depth}, with error {}: {}{advice}", error.0, failure.sentence());
        self.warnings.push(Warning { concern, sentence, depth: Some(*depth), code: Some(error.0) });
    }

    fn warning_lines(&self) -> impl Iterator<Item = String> {
        self.warnings.iter().map(|warning| format!("{}: {}", output::caution("warning"), warning.sentence))
    }

    /// The warnings, then the notes.
    pub fn lines(&self) -> impl Iterator<Item = String> {
        self.warning_lines().chain(output::note_lines(&self.notes))
    }

    pub fn warnings_json(&self) -> Value {
        let json = |Warning { concern, sentence, depth, code }: &Warning| json!({ "warning": concern.name(), "depth": depth, "code": code, "sentence": sentence });
        self.warnings.iter().map(json).collect()
    }
}
