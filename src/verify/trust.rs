//! Whether a certificate in the store is trusted for a use.

use crate::cert::{Certificate, oid};

/// OpenSSL's `X509_TRUST_*`; its default is `None`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trust {
    Compat = 1,
    SslClient,
    SslServer,
    Email,
    ObjectSign,
    OcspSign,
    OcspRequest,
    Tsa,
}

/// Numbered as `X509_check_trust` returns it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    Trusted = 1,
    Rejected,
    Undecided,
}

impl Trust {
    pub fn from_id(id: i32) -> Option<Self> {
        use Trust::*;
        [Compat, SslClient, SslServer, Email, ObjectSign, OcspSign, OcspRequest, Tsa]
            .into_iter()
            .find(|trust| *trust as i32 == id)
    }
}

/// The OCSP uses must be granted by name.
fn needs_explicit_grant(trust: Option<Trust>) -> bool {
    matches!(trust, Some(Trust::OcspSign | Trust::OcspRequest))
}

/// What the certificate's own trust settings say.
pub fn explicit_standing(certificate: &Certificate, trust: Option<Trust>) -> Standing {
    let wanted = match trust {
        None => oid::ANY_EXTENDED_KEY_USAGE,
        Some(Trust::Compat) => return Standing::Undecided,
        Some(Trust::SslClient) => oid::CLIENT_AUTH,
        Some(Trust::SslServer) => oid::SERVER_AUTH,
        Some(Trust::Email) => oid::EMAIL_PROTECTION,
        Some(Trust::ObjectSign) => oid::CODE_SIGNING,
        Some(Trust::OcspSign) => oid::OCSP_SIGNING,
        Some(Trust::OcspRequest) => oid::AD_OCSP,
        Some(Trust::Tsa) => oid::TIME_STAMPING,
    };
    let covers =
        |listed: &Vec<u8>| listed == wanted || (listed == oid::ANY_EXTENDED_KEY_USAGE && !needs_explicit_grant(trust));
    let standing = certificate.read_trust(|settings| match &settings.trusted {
        _ if settings.rejected.iter().flatten().any(covers) => Standing::Rejected,
        Some(uses) if uses.iter().any(covers) => Standing::Trusted,
        Some(_) => Standing::Rejected,
        None => Standing::Undecided,
    });
    standing.unwrap_or(Standing::Undecided)
}

/// The explicit standing, or else trust for a self-signed certificate.
pub fn standing(certificate: &Certificate, trust: Option<Trust>) -> Standing {
    match explicit_standing(certificate, trust) {
        Standing::Undecided if !needs_explicit_grant(trust) && certificate.profile().self_signed => Standing::Trusted,
        explicit => explicit,
    }
}
