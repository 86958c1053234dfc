//! Whether an answer is authentic by the rules of `OCSP_basic_verify`, whose flags switch steps off.

use std::sync::Arc;

use super::{BasicResponse, Error, signer};
use crate::cert::Certificate;

type Certificates = Vec<Arc<Certificate>>;

/// Which steps are left out. The default leaves out none.
#[derive(Clone, Copy, Debug, Default)]
pub struct Skipped {
    /// Looking for the signer among the answer's own certificates.
    pub enclosed_signer: bool,
    pub signature: bool,
    /// Building the signer's chain from the answer's certificates and the given ones.
    pub untrusted_issuers: bool,
    /// Verifying the signer's chain, and all that follows.
    pub chain: bool,
    /// The same, for a signer that is among the given certificates.
    pub chain_of_given_signer: bool,
    /// Asking whether the signer may speak for the certificates' issuer.
    pub authority: bool,
    /// Letting a root that is trusted for OCSP stand in for that authority.
    pub local_authority: bool,
}

pub struct Refusal {
    pub error: Error,
    /// What led to it, if that says more.
    pub cause: Option<Error>,
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self { error, cause: None }
    }
}

/// `enclosed` stands for the answer's own certificates.
/// `verify_chain` gets the signer and the untrusted certificates, and gives the signer's verified chain.
pub fn check(
    answer: &BasicResponse,
    enclosed: &[Arc<Certificate>],
    given: &[Arc<Certificate>],
    skipped: Skipped,
    verify_chain: impl FnOnce(&Arc<Certificate>, Certificates) -> Result<Certificates, Error>,
) -> Result<(), Refusal> {
    let given_signer = signer::find(answer, given);
    let enclosed_signer = || signer::find(answer, enclosed).filter(|_| !skipped.enclosed_signer);
    let leaf = given_signer.or_else(enclosed_signer).ok_or(Error::SignerNotFound)?;
    if !skipped.signature {
        signer::check_signature(answer, leaf)?;
    }
    if skipped.chain || (skipped.chain_of_given_signer && given_signer.is_some()) {
        return Ok(());
    }
    let untrusted = if skipped.untrusted_issuers { Vec::new() } else { [enclosed, given].concat() };
    let chain = verify_chain(leaf, untrusted)?;
    if skipped.authority {
        return Ok(());
    }
    match signer::check_authority(answer, &chain) {
        Err(error @ (Error::MissingSigningUsage | Error::UnauthorizedSigner)) if !skipped.local_authority => {
            if signer::has_local_authority(&chain) {
                return Ok(());
            }
            Err(Refusal {
                cause: (error == Error::MissingSigningUsage).then_some(error),
                error: Error::UnauthorizedSigner,
            })
        }
        verdict => Ok(verdict?),
    }
}
