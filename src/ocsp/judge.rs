//! Every check of RFC 6960, 3.2 on one response, for one certificate.

use std::sync::Arc;

use super::id::IssuerId;
use super::response::{CertStatus, Moment, SUCCESSFUL, SingleResponse};
use super::validity::{self, Clock};
use super::{BasicResponse, Error, Response, message, signer};
use crate::cert::time::SECONDS_PER_DAY;
use crate::cert::{Certificate, Crl};
use crate::identity::settings::Settings;
use crate::verify::purpose::Purpose;
use crate::verify::{self, Chain, Params, Status, StopAtFirstError, TrustSource, VerifyError, VerifyFlags, signature};

/// Five minutes, as the `openssl ocsp` command allows.
const LEEWAY: i64 = 300;

/// Without a bound, an entry that has no nextUpdate could be replayed for ever.
const MAX_AGE_WITHOUT_NEXT_UPDATE: i64 = SECONDS_PER_DAY;

/// What a response has to answer.
#[derive(Clone, Copy)]
pub struct Question<'a> {
    pub certificate: &'a Certificate,
    pub issuer: &'a Arc<Certificate>,
    /// More certificates for the signer's path, such as the rest of the verified chain.
    pub untrusted: &'a [Arc<Certificate>],
    pub trust: &'a dyn TrustSource,
    /// With the trust source's, they can revoke a delegated signer. None has to cover it.
    pub crls: &'a [Arc<Crl>],
    /// Whether a trusted certificate that is not self-signed can end the signer's path.
    pub partial_chain: bool,
    /// In seconds since 1970.
    pub time: i64,
    /// The nonce of the request, which the response must then repeat.
    pub nonce: Option<&'a [u8]>,
}

/// An authorized, fresh statement that the certificate is not revoked.
#[derive(Clone, Debug)]
pub struct Good {
    pub this_update: i64,
    pub next_update: Option<i64>,
    pub signer: Arc<Certificate>,
}

/// Judges a DER response. Only the status "good" gives `Ok`.
///
/// [`Error::Revoked`] and [`Error::UnknownCertificate`] come only from an authorized signer.
pub fn judge(response: &[u8], question: &Question) -> Result<Good, Error> {
    let Question { certificate, issuer, .. } = *question;
    let is_issuer =
        issuer.canonical_subject() == certificate.canonical_issuer() && signature::is_signed_by(certificate, issuer);
    require(is_issuer, Error::WrongIssuer)?;

    let response = Response::parse(response)?;
    require(response.status == SUCCESSFUL, Error::Unsuccessful(response.status))?;
    let response = response.basic()?;
    require(response.version == 0, Error::UnknownVersion)?;
    let signer = authorized_signer(&response, question)?;
    require(!response.unhandled_critical, Error::UnhandledCriticalExtension)?;
    if let Some(nonce) = question.nonce {
        require(
            *response.nonce.as_ref().ok_or(Error::MissingNonce)? == message::encode_nonce(nonce),
            Error::WrongNonce,
        )?;
    }

    let issuer_ids = IssuerId::all_of(issuer);
    let is_about_it = |single: &&SingleResponse| {
        single.id.serial() == certificate.serial() && issuer_ids.contains(single.id.issuer())
    };
    let mut entries: Vec<_> = response.singles.iter().filter(is_about_it).collect();
    // Every entry about the certificate must be good, and a revocation is the most telling failure.
    entries.sort_by_key(|single| !matches!(single.status, CertStatus::Revoked { .. }));
    entries.iter().try_for_each(|single| check_entry(single, question.time))?;
    let entry = entries.first().ok_or(Error::OtherCertificate)?;
    let this_update = entry.this_update.time().seconds().ok_or(Error::BadThisUpdate)?;
    Ok(Good { this_update, next_update: entry.next_update.as_ref().and_then(|end| end.time().seconds()), signer })
}

fn require(condition: bool, error: Error) -> Result<(), Error> {
    if condition { Ok(()) } else { Err(error) }
}

fn authorized_signer(response: &BasicResponse, question: &Question) -> Result<Arc<Certificate>, Error> {
    let untrusted = [std::slice::from_ref(question.issuer), response.certificates(), question.untrusted].concat();
    let leaf = signer::find(response, &untrusted).ok_or(Error::SignerNotFound)?;
    signer::check_signature(response, leaf)?;

    let purpose = Purpose::OcspHelper;
    let mut params = Params { purpose: Some(purpose), trust: purpose.trust(), ..Params::standard() };
    params.set_time(question.time);
    params.flags.set(VerifyFlags::PARTIAL_CHAIN, question.partial_chain);
    let (trust, settings) = (question.trust, &Settings::default());
    let request =
        verify::Request { leaf, untrusted: &untrusted, crls: &[], trust, params: &params, settings, client: None };
    let mut observer = StopAtFirstError::default();
    let outcome = verify::verify(request, &mut observer);
    let error = observer.error.map_or(VerifyError::UNSPECIFIED, |(error, _)| error);
    require(outcome.status == Status::Accepted, Error::UntrustedSigner(error))?;

    let chain = &outcome.chain.certificates;
    match signer::check_authority(response, chain) {
        Err(Error::MissingSigningUsage | Error::UnauthorizedSigner) if signer::has_local_authority(chain) => {}
        verdict => verdict?,
    }
    require(!is_revoked_delegate(&outcome.chain, question), Error::UntrustedSigner(VerifyError::CERT_REVOKED))?;
    Ok(leaf.clone())
}

/// RFC 6960, 4.2.2.2.1.
fn is_revoked_delegate(chain: &Chain, question: &Question) -> bool {
    let delegate = &chain.certificates[0];
    if delegate == question.issuer || signer::is_exempt_from_revocation(delegate) {
        return false;
    }
    let crls = [question.crls, &question.trust.every_crl(delegate.canonical_issuer())].concat();
    verify::revoked_by(chain, &crls, Some(question.time)).is_some_and(|refused| refused.depth == 0)
}

fn check_entry(single: &SingleResponse, now: i64) -> Result<(), Error> {
    match &single.status {
        CertStatus::Good => require(!single.unhandled_critical, Error::UnhandledCriticalExtension)?,
        CertStatus::Revoked { time, reason } => {
            return Err(Error::Revoked { time: time.time().seconds(), reason: *reason });
        }
        CertStatus::Unknown => return Err(Error::UnknownCertificate),
    }
    let end = single.next_update.as_ref().map(Moment::time);
    let clock = Clock { now, leeway: LEEWAY, max_age: end.is_none().then_some(MAX_AGE_WITHOUT_NEXT_UPDATE) };
    validity::errors(single.this_update.time(), end, clock).next().map_or(Ok(()), Err)
}
