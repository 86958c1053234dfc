//! What there is to go on when a refusal is put into words.

use std::path::PathBuf;
use std::sync::Arc;

use super::words::title;
use crate::cert::Certificate;
use crate::verify::store::Origin;
use crate::verify::{Refused, Request};

/// Where trust came from, beyond what the trust source says of itself.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    pub files: Vec<PathBuf>,
    /// They are searched for a CA that is there but not hashed.
    pub directories: Vec<PathBuf>,
    /// CAs that the user named, among which one may be a near miss.
    pub given: Vec<Arc<Certificate>>,
}

impl Sources {
    pub(super) fn origins(&self, request: Request) -> Vec<Origin> {
        let mut origins = request.trust.origins();
        for directory in &self.directories {
            if !origins.iter().any(|origin| matches!(origin, Origin::Directory(known) if known == directory)) {
                origins.push(Origin::Directory(directory.clone()));
            }
        }
        origins
    }
}

#[derive(Clone, Copy)]
pub(super) struct Case<'a> {
    pub request: Request<'a>,
    pub sources: &'a Sources,
    pub refused: &'a Refused,
    /// False for a log line, which any peer can cause and so must be cheap.
    pub may_read_files: bool,
}

impl<'a> Case<'a> {
    pub fn certificate(self) -> &'a Certificate {
        &self.refused.certificate
    }

    pub fn is_leaf(self) -> bool {
        self.refused.depth == 0
    }

    pub fn is_in_store(self) -> bool {
        self.refused.depth >= self.refused.chain.untrusted
    }

    /// The next certificate up, or the top one again.
    pub fn issuer(self) -> &'a Certificate {
        self.refused.chain.certificates.get(self.refused.depth + 1).unwrap_or(&self.refused.certificate)
    }

    /// Names the certificate at `depth`.
    pub fn mention(self, depth: usize) -> String {
        let name = self.refused.chain.certificates.get(depth).map(|certificate| title(certificate));
        format!("certificate {depth} ({})", name.unwrap_or_default())
    }

    /// The advice for a certificate that is wrong in itself; `how` completes the sentence.
    pub fn reissue(self, how: &str) -> String {
        let whose = if self.is_leaf() { "the certificate" } else { "this CA certificate" };
        format!("have {whose} reissued {how}")
    }
}
