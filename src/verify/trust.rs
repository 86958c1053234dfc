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

/// One question to a certificate's trust settings.
#[derive(Clone, Copy, Debug)]
pub struct Demand {
    /// The OID of a use; `None` leaves the settings unread.
    pub usage: Option<&'static [u8]>,
    /// `anyExtendedKeyUsage` in the settings stands for that use too.
    pub takes_any: bool,
    /// Where the settings say nothing, a self-signed certificate is trusted.
    pub takes_self_signed: bool,
}

impl Demand {
    pub fn of(trust: Option<Trust>) -> Self {
        let usage = match trust {
            None => Some(oid::ANY_EXTENDED_KEY_USAGE),
            Some(Trust::Compat) => None,
            Some(Trust::SslClient) => Some(oid::CLIENT_AUTH),
            Some(Trust::SslServer) => Some(oid::SERVER_AUTH),
            Some(Trust::Email) => Some(oid::EMAIL_PROTECTION),
            Some(Trust::ObjectSign) => Some(oid::CODE_SIGNING),
            Some(Trust::OcspSign) => Some(oid::OCSP_SIGNING),
            Some(Trust::OcspRequest) => Some(oid::AD_OCSP),
            Some(Trust::Tsa) => Some(oid::TIME_STAMPING),
        };
        // The OCSP uses must be granted by name.
        let is_lenient = !matches!(trust, Some(Trust::OcspSign | Trust::OcspRequest));
        Self { usage, takes_any: is_lenient, takes_self_signed: is_lenient }
    }

    pub fn standing(self, certificate: &Certificate) -> Standing {
        let explicit = self.usage.and_then(|wanted| {
            let covers =
                |listed: &Vec<u8>| listed == wanted || (self.takes_any && listed == oid::ANY_EXTENDED_KEY_USAGE);
            certificate.read_trust(|settings| match &settings.trusted {
                _ if settings.rejected.iter().flatten().any(covers) => Some(Standing::Rejected),
                Some(uses) => Some(if uses.iter().any(covers) { Standing::Trusted } else { Standing::Rejected }),
                None => None,
            })?
        });
        let is_root = || self.takes_self_signed && certificate.profile().self_signed;
        explicit.unwrap_or_else(|| if is_root() { Standing::Trusted } else { Standing::Undecided })
    }
}

/// What the certificate's own trust settings say.
pub fn explicit_standing(certificate: &Certificate, trust: Option<Trust>) -> Standing {
    Demand { takes_self_signed: false, ..Demand::of(trust) }.standing(certificate)
}

/// The explicit standing, or else trust for a self-signed certificate.
pub fn standing(certificate: &Certificate, trust: Option<Trust>) -> Standing {
    Demand::of(trust).standing(certificate)
}
