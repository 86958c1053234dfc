//! The leaf's status by OCSP, from a saved response or from a responder.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use x509check::cert::algorithm::Hash;
use x509check::cert::text::printable_prefix;
use x509check::cert::{Certificate, time};
use x509check::explain::Failure;
use x509check::explain::addresses::crl_urls;
use x509check::explain::words::{self, title};
use x509check::ocsp::{self, CertId, Error, Good, Question, Response, http};
use x509check::verify::{Chain, Request, VerifyError, VerifyFlags};

use super::fetch::by_preference;
use crate::input::{self, MAX_FILE_BYTES};
use crate::output::Result;
use crate::{moment, saved};

#[derive(Args)]
pub struct Ocsp {
    /// Require this saved OCSP response to say that the leaf is good
    #[arg(long, value_name = "FILE", conflicts_with_all = ["ocsp_fetch", "ocsp_url", "ocsp_timeout", "ocsp_no_nonce"])]
    pub ocsp_response: Option<PathBuf>,
    /// Ask the leaf's OCSP responder
    #[arg(long)]
    pub ocsp_fetch: bool,
    /// Ask this responder instead of the one that the certificate names
    #[arg(long, value_name = "URL", requires = "ocsp_fetch", value_parser = parse_url)]
    pub ocsp_url: Option<String>,
    /// Give up on the responder after this long
    #[arg(long, value_name = "SECONDS", requires = "ocsp_fetch", default_value = "10", value_parser = moment::timeout())]
    pub ocsp_timeout: Duration,
    /// Send no nonce, for a responder that serves prepared answers
    #[arg(long, requires = "ocsp_fetch")]
    pub ocsp_no_nonce: bool,
}

/// What OpenSSL sends, and so what every responder that knows nonces accepts.
const NONCE_BYTES: usize = 16;
const SHOWN_URL_BYTES: usize = 512;

pub enum Source<'a> {
    Saved { label: String, der: Vec<u8> },
    Responder(&'a Ocsp),
}

pub struct Status {
    /// The file or the URL, if there is one.
    pub source: Option<String>,
    pub verdict: std::result::Result<Good, Refusal>,
}

pub enum Refusal {
    NoResponse(String),
    Response(Error),
}

/// For `--ocsp-url`.
fn parse_url(text: &str) -> std::result::Result<String, http::Error> {
    match http::Url::parse(text.as_bytes())? {
        url if url.is_https || url.user.is_some() => Err(http::Error::NotPlainHttp),
        url if url.host.is_empty() => Err(http::Error::MalformedUrl),
        _ => Ok(text.to_owned()),
    }
}

impl<'a> Source<'a> {
    /// `None` if OCSP was not asked for.
    pub fn choose(arguments: &'a Ocsp) -> Result<Option<Self>> {
        match &arguments.ocsp_response {
            Some(path) => Ok(Some(Self::Saved { label: input::label(path), der: read_response(path)? })),
            None => Ok(arguments.ocsp_fetch.then_some(Self::Responder(arguments))),
        }
    }

    /// `chain` must be valid, so that no stranger's certificate chooses where a request goes.
    pub fn check(&self, request: Request, chain: &Chain) -> Status {
        let path = &chain.certificates;
        let question = Question {
            certificate: request.leaf,
            issuer: path.get(1).unwrap_or(request.leaf),
            untrusted: request.untrusted,
            trust: request.trust,
            crls: request.crls,
            partial_chain: request.params.has(VerifyFlags::PARTIAL_CHAIN),
            time: request.params.check_time().unwrap_or_else(time::now),
            nonce: None,
        };
        match self {
            Self::Saved { label, der } => {
                Status { source: Some(label.clone()), verdict: ocsp::judge(der, &question).map_err(Refusal::Response) }
            }
            Self::Responder(arguments) => {
                let url = arguments.ocsp_url.clone().map(Vec::from).or_else(|| responder_of(request.leaf));
                let nowhere = || Refusal::NoResponse(no_responder(request.leaf));
                Status {
                    source: url.as_ref().map(|url| printable_prefix(url, SHOWN_URL_BYTES)),
                    verdict: url.ok_or_else(nowhere).and_then(|url| ask(&url, question, arguments)),
                }
            }
        }
    }
}

fn read_response(path: &Path) -> Result<Vec<u8>> {
    input::read(path, MAX_FILE_BYTES, |bytes| {
        let contents = saved::read(bytes)?;
        match &contents.responses[..] {
            [] => Err(contents.instead_of("an OCSP response")),
            [der] => Response::parse(der).map(|_| der.clone()).map_err(|error| Error::from(error).to_string()),
            _ => Err("this holds more than one OCSP response".to_owned()),
        }
    })
}

/// The first responder that speaks plain HTTP, or else the first, whose refusal then says why.
fn responder_of(certificate: &Certificate) -> Option<Vec<u8>> {
    by_preference(ocsp::responder_urls(certificate)).into_iter().next()
}

/// Large CAs have given up OCSP for CRLs.
fn no_responder(certificate: &Certificate) -> String {
    match by_preference(crl_urls(certificate)).first() {
        Some(url) => {
            format!("the certificate names no responder, but a CRL at {}; use --crl-fetch, or --crl", words::text(url))
        }
        None => "the certificate names no responder; give --ocsp-url".to_owned(),
    }
}

fn ask(url: &[u8], question: Question, arguments: &Ocsp) -> std::result::Result<Good, Refusal> {
    let no_randomness = || Refusal::NoResponse("the system has no randomness for a nonce".to_owned());
    let nonce = (!arguments.ocsp_no_nonce).then(|| ocsp::random_nonce(NONCE_BYTES).ok_or_else(no_randomness));
    let nonce = nonce.transpose()?;
    let id = CertId::new(Hash::Sha1, question.certificate, question.issuer);
    let request = ocsp::Request::new(id.ok_or(Refusal::Response(Error::WrongIssuer))?, nonce.as_deref());
    let response = ocsp::fetch(url, &request, arguments.ocsp_timeout);
    let response = response.map_err(|error| Refusal::NoResponse(error.to_string()))?;
    ocsp::judge(&response, &Question { nonce: nonce.as_deref(), ..question }).map_err(Refusal::Response)
}

impl Status {
    /// The stable name that JSON output uses.
    pub fn name(&self) -> &'static str {
        match self.verdict {
            Ok(_) => "good",
            Err(Refusal::Response(Error::Revoked { .. })) => "revoked",
            Err(Refusal::Response(Error::UnknownCertificate)) => "unknown",
            Err(Refusal::Response(_)) => "invalid",
            Err(Refusal::NoResponse(_)) => "unavailable",
        }
    }

    pub fn sentence(&self) -> String {
        match &self.verdict {
            Ok(Good { this_update, next_update, signer }) => {
                let until = next_update.map_or(String::new(), |end| format!(" until {}", words::moment(end)));
                format!("{} vouches for it from {}{until}", title(signer), words::moment(*this_update))
            }
            Err(Refusal::Response(error @ Error::MissingNonce)) => format!("{error}; --ocsp-no-nonce asks without one"),
            Err(Refusal::Response(error)) => error.to_string(),
            Err(Refusal::NoResponse(cause)) => cause.clone(),
        }
    }

    pub fn failure(&self) -> Option<Failure> {
        let error = match self.verdict.as_ref().err()? {
            Refusal::Response(Error::Revoked { .. }) => VerifyError::CERT_REVOKED,
            Refusal::Response(Error::UnknownCertificate) => VerifyError::OCSP_CERT_UNKNOWN,
            Refusal::Response(_) => VerifyError::OCSP_VERIFY_FAILED,
            Refusal::NoResponse(_) => VerifyError::OCSP_VERIFY_NEEDED,
        };
        Some(Failure::new(0, error, self.sentence()))
    }
}
