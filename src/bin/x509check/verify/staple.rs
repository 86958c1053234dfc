//! The OCSP response that a server sent with its certificate.

use x509check::cert::Certificate;
use x509check::cert::der::{self, Reader};
use x509check::explain::Failure;
use x509check::ocsp::Error;
use x509check::verify::{Chain, Request};

use super::ocsp::{Refusal, Source, Status};
use crate::remarks::{Concern, Remarks};

x509check::oids! {
    TLS_FEATURE = "1.3.6.1.5.5.7.1.24";
}
const STATUS_REQUEST: i64 = 5;

pub enum Staple {
    Absent,
    /// Without a trusted issuer, nobody could vouch.
    Unchecked,
    Checked(Status),
}

impl Staple {
    /// Only a revocation decides, as in most clients. Any other fault is a warning.
    pub fn judge(
        response: Option<&[u8]>,
        request: Request,
        chain: &Chain,
        failures: &[Failure],
        remarks: &mut Remarks,
    ) -> Self {
        let Some(der) = response else {
            if requires_staple(request.leaf) {
                let sentence =
                    "the certificate is marked must-staple, and the server staples nothing, so some clients refuse";
                remarks.warn(Concern::Staple, sentence.to_owned());
            }
            return Self::Absent;
        };
        if failures.iter().any(|failure| failure.lack.is_some()) && chain.untrusted == chain.certificates.len() {
            return Self::Unchecked;
        }
        let staple =
            Self::Checked(Source::Saved { label: "the staple".to_owned(), der: der.to_vec() }.check(request, chain));
        if !staple.is_conclusive() {
            remarks
                .warn(Concern::Staple, format!("a client that checks the staple would refuse: {}", staple.sentence()));
        }
        staple
    }

    /// It says good or revoked, with authority.
    pub fn is_conclusive(&self) -> bool {
        matches!(self, Self::Checked(Status { verdict: Ok(_) | Err(Refusal::Response(Error::Revoked { .. })), .. }))
    }

    pub fn failure(&self) -> Option<Failure> {
        match self {
            Self::Checked(status) if self.is_conclusive() => status.failure(),
            _ => None,
        }
    }

    /// The stable name that JSON output uses.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Absent => "none",
            Self::Unchecked => "unchecked",
            Self::Checked(status) => status.name(),
        }
    }

    pub fn sentence(&self) -> String {
        match self {
            Self::Absent => "the server sent no OCSP response".to_owned(),
            Self::Unchecked => "the chain reaches no trusted CA".to_owned(),
            Self::Checked(status) => status.sentence(),
        }
    }
}

/// RFC 7633.
fn requires_staple(certificate: &Certificate) -> bool {
    let read = |value: &mut Reader| value.list(der::SEQUENCE)?.collect(|list| Ok(list.integer()?.to_i64()));
    let features = certificate.extensions().decode(TLS_FEATURE, read);
    features.ok().flatten().is_some_and(|features| features.contains(&Some(STATUS_REQUEST)))
}
