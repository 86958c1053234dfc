//! The verifier's errors, each with the facts that its message leaves out.

use x509check::cert::{Certificate, Crl};
use x509check::verify::{Chain, Event, Observer, Request, Stage, Status, VerifyError, verify};

use crate::describe::date;

#[derive(Debug, PartialEq, Eq)]
pub struct Failure {
    /// The certificate's place in the chain; the leaf is 0.
    pub depth: usize,
    pub error: VerifyError,
    pub detail: Option<String>,
}

impl Failure {
    pub fn about(certificate: &Certificate, depth: usize, error: VerifyError) -> Self {
        let issuer = || certificate.issuer().display();
        let detail = match error {
            VerifyError::CERT_HAS_EXPIRED => date(certificate.not_after()).map(|end| format!("it ended at {end}")),
            VerifyError::CERT_NOT_YET_VALID => {
                date(certificate.not_before()).map(|start| format!("it starts at {start}"))
            }
            VerifyError::UNABLE_TO_GET_ISSUER_CERT_LOCALLY => {
                Some(format!("it needs {}, from --intermediate or --ca", issuer()))
            }
            VerifyError::UNABLE_TO_GET_ISSUER_CERT => {
                Some(format!("it is trusted but no root; give {} with --ca, or use --partial-chain", issuer()))
            }
            VerifyError::DEPTH_ZERO_SELF_SIGNED_CERT | VerifyError::SELF_SIGNED_CERT_IN_CHAIN => {
                Some("it is not among the trusted CAs".to_owned())
            }
            VerifyError::UNABLE_TO_GET_CRL => Some(format!("no CRL of {} covers it", issuer())),
            _ => None,
        };
        Self { depth, error, detail }
    }

    /// The error's name after `X509_V_ERR_`, in lower case.
    pub fn name(&self) -> Option<String> {
        VerifyError::all().into_iter().find(|known| known.1 == self.error).map(|known| known.0.to_lowercase())
    }

    pub fn sentence(&self) -> String {
        let message = self.error.message().to_string_lossy();
        self.detail.as_ref().map_or(message.to_string(), |detail| format!("{message}: {detail}"))
    }
}

fn crl_detail(crl: &Crl, certificate: &Certificate, error: VerifyError) -> Option<String> {
    match error {
        VerifyError::CERT_REVOKED => {
            let entry = crl.find(certificate.canonical_issuer(), certificate.serial())?;
            Some(format!("a CRL lists it since {}", date(entry.date)?))
        }
        VerifyError::CRL_HAS_EXPIRED => Some(format!("the next was due at {}", date(crl.next_update()?)?)),
        VerifyError::CRL_NOT_YET_VALID => Some(format!("it starts at {}", date(crl.this_update())?)),
        _ => None,
    }
}

struct Collector(Vec<Failure>);

impl Observer for Collector {
    fn observe(&mut self, event: &Event) -> bool {
        let Stage::Failed(error) = event.stage else { return true };
        // An error in the chain of a CRL's signer comes back as one of the main chain.
        if event.nested {
            return false;
        }
        let failure = match (event.certificate, event.crl) {
            (Some(certificate), Some(crl)) => {
                Failure { depth: event.depth, error, detail: crl_detail(crl, certificate, error) }
            }
            (Some(certificate), None) => Failure::about(certificate, event.depth, error),
            (None, _) => Failure { depth: 0, error, detail: None },
        };
        if !self.0.contains(&failure) {
            self.0.push(failure);
        }
        true
    }
}

/// The chain and its failures, in the verifier's order: the first is the one that a program would get.
pub fn collect(request: Request) -> (Chain, Vec<Failure>) {
    let mut collector = Collector(Vec::new());
    let outcome = verify(request, &mut collector);
    let mut failures = collector.0;
    if let Some((rule, depth)) = outcome.broken_rule
        && let Some(failure) = failures.iter_mut().rfind(|found| (found.error, found.depth) == (rule.error(), depth))
    {
        failure.detail = Some(format!("under the webpki policy, {} ({})", rule.summary(), rule.name()));
    }
    if outcome.status != Status::Accepted {
        let detail =
            outcome.limit.map_or("the certificate's public key is unusable".to_owned(), |limit| limit.to_string());
        failures.push(Failure { depth: 0, error: VerifyError::UNSPECIFIED, detail: Some(detail) });
    }
    (outcome.chain, failures)
}

/// Puts `why` on the verifier's name error, or adds one for a kind of name that only applications check.
pub fn explain_name(failures: &mut Vec<Failure>, why: String) {
    let errors = [VerifyError::HOSTNAME_MISMATCH, VerifyError::EMAIL_MISMATCH, VerifyError::IP_ADDRESS_MISMATCH];
    match failures.iter_mut().find(|failure| errors.contains(&failure.error)) {
        Some(failure) => failure.detail = Some(why),
        None => failures.push(Failure { depth: 0, error: VerifyError::APPLICATION_VERIFICATION, detail: Some(why) }),
    }
}
