//! Who signed a response, and whether they may speak for the CA (RFC 6960, 4.2.2.2).

use std::sync::Arc;

use super::id::IssuerId;
use super::{BasicResponse, Error};
use crate::cert::algorithm::Hash;
use crate::cert::profile::ExtendedUsage;
use crate::cert::{Certificate, oid};
use crate::verify::signature;
use crate::verify::trust::{Standing, Trust, explicit_standing};

/// The first candidate that the response names as its signer.
pub fn find<'a>(response: &BasicResponse, candidates: &'a [Arc<Certificate>]) -> Option<&'a Arc<Certificate>> {
    candidates.iter().find(|candidate| response.responder.names(candidate))
}

pub fn check_signature(response: &BasicResponse, signer: &Certificate) -> Result<(), Error> {
    let key = signer.public_key().ok_or(Error::UnusableSignerKey)?;
    if signature::verify(response.signed()?, key) { Ok(()) } else { Err(Error::BadSignature) }
}

/// Whether the CA has said that nobody need ask if this signer is revoked (RFC 6960, 4.2.2.2.1).
pub fn is_exempt_from_revocation(signer: &Certificate) -> bool {
    signer.extensions().iter().any(|extension| extension.oid == oid::OCSP_NO_CHECK)
}

/// Checks that the signer, first in its verified `chain`, is the issuer in every entry or its delegate.
pub fn check_authority(response: &BasicResponse, chain: &[Arc<Certificate>]) -> Result<(), Error> {
    let issuers = || response.singles.iter().map(|single| single.id.issuer());
    if response.singles.is_empty() {
        return Err(Error::NoEntries);
    }
    if issuers().any(|issuer| Hash::from_oid(&issuer.algorithm).is_none()) {
        return Err(Error::UnknownHash);
    }
    let issued_all = |certificate: &Certificate| {
        let ids = IssuerId::all_of(certificate);
        issuers().all(|issuer| ids.contains(issuer))
    };
    match chain {
        [signer, parent, ..] if issued_all(parent) => {
            let usage = signer.profile().extended_usage.filter(|usage| usage.contains(ExtendedUsage::OCSP_SIGNING));
            usage.map(drop).ok_or(Error::MissingSigningUsage)
        }
        [signer, ..] if issued_all(signer) => Ok(()),
        _ => Err(Error::UnauthorizedSigner),
    }
}

/// Whether local trust settings let the chain's anchor sign for any CA.
pub fn has_local_authority(chain: &[Arc<Certificate>]) -> bool {
    chain.last().is_some_and(|anchor| explicit_standing(anchor, Some(Trust::OcspSign)) == Standing::Trusted)
}
