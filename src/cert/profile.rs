//! The certificate extensions that verification acts on (RFC 5280, 4.2.1), decoded.

use bitflags::bitflags;

use super::algorithm::SignatureAlgorithm;
use super::der::{self, Integer, Reader, Result, constructed, implicit};
use super::distribution::DistributionPoint;
use super::extension::Extension;
use super::general_name::{GeneralName, GeneralNames};
use super::key_id::AuthorityKeyId;
use super::{Certificate, oid, resources};

bitflags! {
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct KeyUsage: u16 {
        const DIGITAL_SIGNATURE = 0x80;
        const NON_REPUDIATION = 0x40;
        const KEY_ENCIPHERMENT = 0x20;
        const KEY_AGREEMENT = 0x08;
        const CERT_SIGN = 0x04;
        const CRL_SIGN = 0x02;
        const _ = !0;
    }

    /// The extended key usages that OpenSSL knows, with the values of its `XKU_*` constants.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct ExtendedUsage: u16 {
        const SERVER = 0x1;
        const CLIENT = 0x2;
        const MAIL = 0x4;
        const CODE_SIGNING = 0x8;
        const GATED_CRYPTO = 0x10;
        const OCSP_SIGNING = 0x20;
        const TIME_STAMPING = 0x40;
        const DVCS = 0x80;
        const ANY = 0x100;
    }
}

#[derive(Clone, Copy, Debug)]
pub struct BasicConstraints {
    pub ca: bool,
    /// -1 if it is negative or malformed, which makes the profile invalid.
    pub path_len: Option<i64>,
    pub critical: bool,
}

#[derive(Clone, Debug)]
pub struct Subtree {
    /// Holds exactly one name.
    base: GeneralNames,
    /// A minimum or maximum distance is set, which RFC 5280 forbids.
    pub bounded: bool,
}

impl Subtree {
    fn read(list: &mut Reader) -> Result<Self> {
        der::read_all(list.value(der::SEQUENCE)?, |fields| {
            let base = GeneralNames::new(Reader::new(fields.element()?.raw))?;
            let minimum = fields.optional_integer(implicit(0))?.is_some_and(|minimum| minimum.0 != [0]);
            let maximum = fields.optional_integer(implicit(1))?.is_some();
            Ok(Self { base, bounded: minimum || maximum })
        })
    }

    pub fn base(&self) -> Option<GeneralName<'_>> {
        self.base.iter().next()
    }
}

#[derive(Clone, Debug)]
pub struct NameConstraints {
    pub permitted: Option<Vec<Subtree>>,
    pub excluded: Option<Vec<Subtree>>,
}

/// RFC 3820.
#[derive(Clone, Copy, Debug)]
pub struct Proxy {
    pub path_len: Option<i64>,
}

#[derive(Debug, Default)]
pub struct Profile {
    /// One of the extensions here is malformed, repeated or contradictory.
    pub invalid: bool,
    pub unhandled_critical: bool,
    pub self_issued: bool,
    /// Self-issued, with a key and key id that fit. The signature is not checked.
    pub claims_self_signature: bool,
    /// That, and no extension is invalid.
    pub self_signed: bool,
    pub basic_constraints: Option<BasicConstraints>,
    pub key_usage: Option<KeyUsage>,
    pub extended_usage: Option<ExtendedUsage>,
    pub netscape_type: Option<u8>,
    pub subject_key_id: Option<Vec<u8>>,
    pub authority_key_id: Option<AuthorityKeyId>,
    pub alt_names: Option<GeneralNames>,
    pub alt_names_critical: bool,
    pub name_constraints: Option<NameConstraints>,
    pub distribution_points: Option<Vec<DistributionPoint>>,
    pub proxy: Option<Proxy>,
    pub has_freshest_crl: bool,
    /// It claims RFC 3779 address or AS resources, which we do not validate.
    pub has_resources: bool,
}

impl Profile {
    pub(super) fn of(certificate: &Certificate) -> Self {
        let mut profile = Self::default();
        for extension in certificate.extensions().iter() {
            profile.invalid |= profile.absorb(extension).is_err();
        }
        if profile.has_resources {
            let extensions = certificate.extensions();
            profile.invalid |= extensions.decode(oid::IP_ADDRESS_BLOCKS, resources::read_addresses).is_err()
                || extensions.decode(oid::AS_IDENTIFIERS, resources::read_systems).is_err();
        }
        if profile.proxy.is_some() {
            let has_issuer_alt_name = certificate.extensions().iter().any(|e| e.oid == oid::ISSUER_ALT_NAME);
            profile.invalid |= profile.is_ca() || profile.alt_names.is_some() || has_issuer_alt_name;
        }
        profile.self_issued = certificate.canonical_subject() == certificate.canonical_issuer();
        profile.claims_self_signature = profile.self_issued && profile.could_sign_itself(certificate).is_some();
        profile.self_signed = profile.claims_self_signature && !profile.invalid;
        profile
    }

    fn could_sign_itself(&self, certificate: &Certificate) -> Option<()> {
        if let Some(authority) = &self.authority_key_id {
            authority.compare(certificate, self.subject_key_id.as_deref()).ok()?;
        }
        let (key, algorithm) = (certificate.public_key(), SignatureAlgorithm::identify(certificate.inner_algorithm()?));
        let is_foreign = (key.is_none() && certificate.foreign.key_bits.is_some())
            || (algorithm.is_none() && certificate.foreign.signature_bits.is_some());
        (is_foreign || key?.suits(algorithm?)).then_some(())
    }

    fn absorb(&mut self, extension: Extension) -> Result<()> {
        fn once<T>(slot: &mut Option<T>, value: Result<T>) -> Result<()> {
            der::ensure(slot.replace(value?).is_none())
        }
        // OpenSSL stops noting marks at the first critical extension that it does not handle.
        let critical = extension.critical && !self.unhandled_critical;
        let named_bits = || extension.decode(|value| Ok(value.bits()?.named()));
        match extension.oid {
            oid::BASIC_CONSTRAINTS => {
                once(&mut self.basic_constraints, extension.decode(|value| read_basic(value, critical)))?;
                der::ensure(self.basic_constraints.is_some_and(|basic| basic.path_len != Some(-1)))
            }
            oid::KEY_USAGE => {
                once(&mut self.key_usage, named_bits().map(KeyUsage::from_bits_retain))?;
                der::ensure(self.key_usage != Some(KeyUsage::empty()))
            }
            oid::EXTENDED_KEY_USAGE => once(&mut self.extended_usage, extension.decode(read_extended_usage)),
            oid::NETSCAPE_CERT_TYPE => once(&mut self.netscape_type, named_bits().map(|bits| bits as u8)),
            oid::SUBJECT_ALT_NAME => {
                self.alt_names_critical = critical;
                once(&mut self.alt_names, GeneralNames::from_extension(extension.value))
            }
            oid::NAME_CONSTRAINTS => once(&mut self.name_constraints, extension.decode(read_name_constraints)),
            oid::PROXY_CERT_INFO => once(&mut self.proxy, extension.decode(read_proxy)),
            oid::CRL_DISTRIBUTION_POINTS => {
                once(&mut self.distribution_points, extension.decode(DistributionPoint::read_list))?;
                der::ensure(!self.distribution_points.iter().flatten().any(|point| point.is_blank))
            }
            // Path validation reads the policy extensions when it is asked to.
            oid::CERTIFICATE_POLICIES
            | oid::POLICY_MAPPINGS
            | oid::POLICY_CONSTRAINTS
            | oid::INHIBIT_ANY_POLICY
            | oid::OCSP_NO_CHECK => Ok(()),
            other => {
                self.unhandled_critical |= extension.critical;
                self.has_freshest_crl |= other == oid::FRESHEST_CRL;
                self.has_resources |= matches!(other, oid::IP_ADDRESS_BLOCKS | oid::AS_IDENTIFIERS);
                match other {
                    oid::SUBJECT_KEY_ID => {
                        once(&mut self.subject_key_id, extension.decode(|id| Ok(id.value(der::OCTET_STRING)?.to_vec())))
                    }
                    oid::AUTHORITY_KEY_ID => once(&mut self.authority_key_id, extension.decode(AuthorityKeyId::read)),
                    _ => Ok(()),
                }
            }
        }
    }

    /// Basic constraints say `CA:TRUE`.
    pub fn is_ca(&self) -> bool {
        self.basic_constraints.is_some_and(|constraints| constraints.ca)
    }

    pub fn path_len(&self) -> Option<i64> {
        self.basic_constraints?.path_len.filter(|length| *length >= 0)
    }

    /// Whether key usage, if present, has one of these bits.
    pub fn allows(&self, any_of: KeyUsage) -> bool {
        self.key_usage.is_none_or(|usage| usage.intersects(any_of))
    }

    /// Whether extended key usage, if present, has one of these.
    pub fn allows_extended(&self, any_of: ExtendedUsage) -> bool {
        self.extended_usage.is_none_or(|usage| usage.intersects(any_of))
    }
}

/// A count of certificates, which cannot be negative. A huge one limits nothing.
pub fn read_count(fields: &mut Reader, tag: u8) -> Result<Option<i64>> {
    let count = fields.optional_integer(tag)?;
    der::ensure(!count.is_some_and(Integer::is_negative))?;
    Ok(count.map(|count| count.to_i64().unwrap_or(i64::MAX)))
}

fn read_basic(value: &mut Reader, critical: bool) -> Result<BasicConstraints> {
    der::read_all(value.value(der::SEQUENCE)?, |fields| {
        let ca = fields.flag(der::BOOLEAN)?;
        Ok(BasicConstraints { ca, path_len: read_count(fields, der::INTEGER).unwrap_or(Some(-1)), critical })
    })
}

fn read_extended_usage(value: &mut Reader) -> Result<ExtendedUsage> {
    let mut list = value.list(der::SEQUENCE)?;
    let mut usage = ExtendedUsage::empty();
    while !list.is_empty() {
        usage |= match list.oid()? {
            oid::SERVER_AUTH => ExtendedUsage::SERVER,
            oid::CLIENT_AUTH => ExtendedUsage::CLIENT,
            oid::EMAIL_PROTECTION => ExtendedUsage::MAIL,
            oid::CODE_SIGNING => ExtendedUsage::CODE_SIGNING,
            oid::MICROSOFT_SGC | oid::NETSCAPE_SGC => ExtendedUsage::GATED_CRYPTO,
            oid::OCSP_SIGNING => ExtendedUsage::OCSP_SIGNING,
            oid::TIME_STAMPING => ExtendedUsage::TIME_STAMPING,
            oid::DVCS => ExtendedUsage::DVCS,
            oid::ANY_EXTENDED_KEY_USAGE => ExtendedUsage::ANY,
            _ => ExtendedUsage::empty(),
        };
    }
    Ok(usage)
}

fn read_name_constraints(value: &mut Reader) -> Result<NameConstraints> {
    der::read_all(value.value(der::SEQUENCE)?, |fields| {
        let mut subtrees =
            |number| fields.optional_list(constructed(number))?.map(|l| l.collect(Subtree::read)).transpose();
        Ok(NameConstraints { permitted: subtrees(0)?, excluded: subtrees(1)? })
    })
}

fn read_proxy(value: &mut Reader) -> Result<Proxy> {
    der::read_all(value.value(der::SEQUENCE)?, |fields| {
        let path_len = read_count(fields, der::INTEGER)?;
        let mut policy = fields.sequence()?;
        policy.oid()?;
        policy.optional(der::OCTET_STRING)?;
        policy.finish()?;
        Ok(Proxy { path_len })
    })
}

/// The methods and locations in an authority information access extension.
pub fn read_access_descriptions<'a>(value: &mut Reader<'a>) -> Result<Vec<(&'a [u8], GeneralName<'a>)>> {
    value.list(der::SEQUENCE)?.collect(|list| {
        der::read_all(list.value(der::SEQUENCE)?, |fields| Ok((fields.oid()?, GeneralName::read(fields)?)))
    })
}
