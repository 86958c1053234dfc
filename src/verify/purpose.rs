//! What a certificate may be used for.

use super::trust::Trust;
use crate::cert::profile::{ExtendedUsage, KeyUsage};
use crate::cert::{Certificate, oid};

// Bits of the Netscape certificate type.
const NS_CLIENT: u8 = 0x80;
const NS_SERVER: u8 = 0x40;
const NS_MAIL: u8 = 0x20;
const NS_TLS_CA: u8 = 0x04;
const NS_MAIL_CA: u8 = 0x02;
const NS_ANY_CA: u8 = 0x07;

/// OpenSSL's `X509_PURPOSE_*`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    SslClient = 1,
    SslServer,
    NsSslServer,
    SmimeSign,
    SmimeEncrypt,
    CrlSign,
    Any,
    OcspHelper,
    TimestampSign,
}

/// How well a certificate fits a role, numbered as `X509_check_ca` and `X509_check_purpose` return it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fit {
    Malformed = -1,
    No = 0,
    Yes = 1,
    /// A Netscape TLS client certificate used for mail.
    MislabelledMail = 2,
    Version1Root = 3,
    /// No basic constraints, but key usage allows certificate signing.
    CaByKeyUsage = 4,
    CaByNetscapeType = 5,
}

/// Why a certificate does not serve a purpose.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unmet {
    /// It needs one of these.
    ExtendedUsage(ExtendedUsage),
    /// It needs one of these.
    KeyUsage(KeyUsage),
    NetscapeType,
    NotCa(Fit),
    /// RFC 3161, 2.3.
    TimestampProfile,
    Malformed,
    /// The store's trust settings for it exclude this use.
    TrustSettings(Option<Trust>),
}

impl From<bool> for Fit {
    fn from(fits: bool) -> Self {
        if fits { Self::Yes } else { Self::No }
    }
}

/// Whether, and on what grounds, `certificate` is a CA.
pub fn ca_fit(certificate: &Certificate) -> Fit {
    let profile = certificate.profile();
    if profile.invalid || !profile.allows(KeyUsage::CERT_SIGN) {
        Fit::No
    } else if let Some(constraints) = profile.basic_constraints {
        constraints.ca.into()
    } else if certificate.version() == 0 && profile.self_signed {
        Fit::Version1Root
    } else if profile.key_usage.is_some() {
        Fit::CaByKeyUsage
    } else if profile.netscape_type.is_some_and(|bits| bits & NS_ANY_CA != 0) {
        Fit::CaByNetscapeType
    } else {
        Fit::No
    }
}

impl Purpose {
    pub fn from_id(id: i32) -> Option<Self> {
        use Purpose::*;
        [SslClient, SslServer, NsSslServer, SmimeSign, SmimeEncrypt, CrlSign, Any, OcspHelper, TimestampSign]
            .into_iter()
            .find(|purpose| *purpose as i32 == id)
    }

    /// The trust setting that goes with this purpose.
    pub fn trust(self) -> Option<Trust> {
        match self {
            Self::SslClient => Some(Trust::SslClient),
            Self::SslServer | Self::NsSslServer => Some(Trust::SslServer),
            Self::SmimeSign | Self::SmimeEncrypt => Some(Trust::Email),
            Self::CrlSign | Self::OcspHelper => Some(Trust::Compat),
            Self::TimestampSign => Some(Trust::Tsa),
            Self::Any => None,
        }
    }

    /// The extended key usages of which each certificate on the path needs one, if it has any.
    fn extended_usage(self) -> Option<ExtendedUsage> {
        match self {
            Self::SslClient => Some(ExtendedUsage::CLIENT),
            Self::SslServer | Self::NsSslServer => Some(ExtendedUsage::SERVER | ExtendedUsage::GATED_CRYPTO),
            Self::SmimeSign | Self::SmimeEncrypt => Some(ExtendedUsage::MAIL),
            _ => None,
        }
    }

    /// The key usages of which the leaf needs one, if it has any.
    fn key_usage(self) -> KeyUsage {
        let tls = KeyUsage::DIGITAL_SIGNATURE | KeyUsage::KEY_AGREEMENT;
        match self {
            Self::SslClient => tls,
            Self::SslServer => tls | KeyUsage::KEY_ENCIPHERMENT,
            Self::NsSslServer | Self::SmimeEncrypt => KeyUsage::KEY_ENCIPHERMENT,
            Self::SmimeSign | Self::TimestampSign => KeyUsage::DIGITAL_SIGNATURE | KeyUsage::NON_REPUDIATION,
            Self::CrlSign => KeyUsage::CRL_SIGN,
            Self::Any | Self::OcspHelper => KeyUsage::all(),
        }
    }

    /// What stands in the way, for a certificate whose [`Self::fit`] is not enough.
    pub fn unmet(self, certificate: &Certificate, as_ca: bool) -> Unmet {
        let profile = certificate.profile();
        match self.extended_usage() {
            _ if profile.invalid => Unmet::Malformed,
            Some(needed) if !profile.allows_extended(needed) => Unmet::ExtendedUsage(needed),
            _ if as_ca => Unmet::NotCa(ca_fit(certificate)),
            _ if self == Self::TimestampSign => Unmet::TimestampProfile,
            _ if !profile.allows(self.key_usage()) => Unmet::KeyUsage(self.key_usage()),
            _ => Unmet::NetscapeType,
        }
    }

    /// Whether `certificate` serves this purpose, as an issuer or as the leaf.
    pub fn fit(self, certificate: &Certificate, as_ca: bool) -> Fit {
        let profile = certificate.profile();
        if profile.invalid {
            Fit::Malformed
        } else if self.extended_usage().is_some_and(|needed| !profile.allows_extended(needed)) {
            Fit::No
        } else if as_ca {
            self.issuer_fit(certificate)
        } else {
            self.leaf_fit(certificate)
        }
    }

    fn issuer_fit(self, certificate: &Certificate) -> Fit {
        let fit = ca_fit(certificate);
        let netscape_allows =
            |bit| fit != Fit::CaByNetscapeType || certificate.profile().netscape_type.unwrap_or(0) & bit != 0;
        match self {
            Self::Any => Fit::Yes,
            Self::SslClient | Self::SslServer | Self::NsSslServer => {
                (fit != Fit::No && netscape_allows(NS_TLS_CA)).into()
            }
            Self::SmimeSign | Self::SmimeEncrypt if !netscape_allows(NS_MAIL_CA) => Fit::No,
            _ => fit,
        }
    }

    fn leaf_fit(self, certificate: &Certificate) -> Fit {
        let profile = certificate.profile();
        let netscape_allows = |bit| profile.netscape_type.is_none_or(|bits| bits & bit != 0);
        match self {
            Self::Any | Self::OcspHelper => Fit::Yes,
            _ if !profile.allows(self.key_usage()) => Fit::No,
            Self::SslClient => netscape_allows(NS_CLIENT).into(),
            Self::SslServer | Self::NsSslServer => netscape_allows(NS_SERVER).into(),
            Self::SmimeSign | Self::SmimeEncrypt if netscape_allows(NS_MAIL) => Fit::Yes,
            Self::SmimeSign | Self::SmimeEncrypt if netscape_allows(NS_CLIENT) => Fit::MislabelledMail,
            Self::SmimeSign | Self::SmimeEncrypt => Fit::No,
            Self::CrlSign => Fit::Yes,
            // RFC 3161, 2.3.
            Self::TimestampSign => (profile.key_usage.is_none_or(|usage| self.key_usage().contains(usage))
                && profile.extended_usage == Some(ExtendedUsage::TIME_STAMPING)
                && certificate.extensions().is_critical(oid::EXTENDED_KEY_USAGE))
            .into(),
        }
    }
}
