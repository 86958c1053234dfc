//! The certificate rules of the `webpki` policy: the CA/Browser Forum's Baseline
//! Requirements (BR), and the parts of RFC 5280's profile that they take over.

use super::context::Run;
use super::purpose::Purpose;
use super::report::{Checked, Report};
pub use super::webpki_rule::Rule;
use super::{Chain, Refusal};
use crate::cert::extension::Extensions;
use crate::cert::general_name::GeneralName;
use crate::cert::key::PublicKey;
use crate::cert::name::Name;
use crate::cert::profile::{ExtendedUsage, read_access_descriptions};
use crate::cert::{Certificate, Crl, oid};
use crate::identity::dns::is_host_name;
use crate::identity::{Policy, ip};

/// Reports each broken rule; under audit, only logs them.
pub(super) fn check(run: &Run, report: &mut Report) -> Checked {
    if run.request.settings.policy != Policy::WebPki || report.nested {
        return Ok(());
    }
    for (depth, certificate) in report.chain.certificates.iter().enumerate() {
        for rule in broken_rules(report.chain, depth, run.params.purpose) {
            if !report.silent {
                run.broken_rule.set(run.broken_rule.get().or(Some((rule, depth))));
            }
            report.fail_if(refuses(run, report, rule, certificate.subject()), depth, || Refusal::WebPki(rule))?;
        }
    }
    Ok(())
}

pub(super) fn refuses_unnumbered_crl(run: &Run, report: &Report, crl: &Crl) -> bool {
    run.request.settings.policy == Policy::WebPki && refuses(run, report, Rule::CrlNumber, crl.issuer())
}

/// Logs that the certificate or CRL of `owner` breaks `rule`, and tells whether that refuses it.
fn refuses(run: &Run, report: &Report, rule: Rule, owner: Name) -> bool {
    let settings = run.request.settings;
    if !report.silent {
        settings.waives(run.request.trust.mode(), "chain", Some(owner.display().as_bytes()), rule.name());
    }
    !settings.audit
}

fn broken_rules(chain: &Chain, depth: usize, purpose: Option<Purpose>) -> Vec<Rule> {
    let (certificate, mut broken) = (&chain.certificates[depth], Broken::default());
    check_any(certificate, &mut broken);
    // A leaf that is trusted directly is an anchor, and no CA's subscriber.
    if depth + 1 == chain.certificates.len() && depth >= chain.untrusted {
        check_anchor(certificate, &mut broken);
        return broken.0;
    }
    check_issued(certificate, &mut broken);
    if depth == 0 {
        check_names(chain, &mut broken);
    }
    if depth == 0 && matches!(purpose, None | Some(Purpose::SslServer | Purpose::NsSslServer | Purpose::Any)) {
        check_server(certificate, &mut broken);
    }
    broken.0
}

#[derive(Default)]
struct Broken(Vec<Rule>);

impl Broken {
    fn require(&mut self, holds: bool, rule: Rule) {
        if !holds && !self.0.contains(&rule) {
            self.0.push(rule);
        }
    }
}

fn has(extensions: Extensions, oid: &[u8]) -> bool {
    extensions.iter().any(|extension| extension.oid == oid)
}

fn check_any(certificate: &Certificate, broken: &mut Broken) {
    let profile = certificate.profile();
    // BR 6.1.5.
    let key_is_allowed = match certificate.public_key() {
        Some(PublicKey::Rsa { n, .. }) => n.bit_len() >= 2048 && n.bit_len().is_multiple_of(8),
        key => matches!(key, Some(PublicKey::Ec { curve: Some(oid::P256 | oid::P384 | oid::P521), .. })),
    };
    broken.require(key_is_allowed, Rule::Key);
    // RFC 5280, appendix A.2: an issuer and a serial number come together or not at all.
    broken.require(
        profile.authority_key_id.as_ref().is_none_or(|id| id.issuer.is_some() == id.serial.is_some()),
        Rule::KeyId,
    );
    // RFC 5280, 4.2.1.10.
    let Some(constraints) = &profile.name_constraints else { return };
    let lists = || [&constraints.permitted, &constraints.excluded].into_iter().flatten();
    let mut bases = lists().flatten().filter_map(|subtree| subtree.base());
    let well_formed =
        bases.all(|base| !matches!(base, GeneralName::Dns(name) if !name.is_empty() && !is_host_name(name)));
    broken.require(
        profile.is_ca() && lists().count() > 0 && lists().all(|list| !list.is_empty()) && well_formed,
        Rule::NameConstraints,
    )
}

/// BR 7.1.2.1. Roots in use predate its other rules, such as those on serial numbers.
fn check_anchor(certificate: &Certificate, broken: &mut Broken) {
    let profile = certificate.profile();
    if !profile.self_issued {
        check_issued(certificate, broken);
        return broken.require(profile.authority_key_id.is_some(), Rule::KeyId);
    }
    let names_own_key =
        profile.authority_key_id.as_ref().is_none_or(|id| id.key_id.is_some() && id.key_id == profile.subject_key_id);
    broken.require(names_own_key, Rule::KeyId);
    broken.require(profile.extended_usage.is_none(), Rule::RootUsage)
}

fn check_issued(certificate: &Certificate, broken: &mut Broken) {
    let (extensions, serial) = (certificate.extensions(), certificate.serial());
    broken.require(certificate.version() == 2, Rule::Version);
    broken.require(!serial.is_negative() && (1..=20).contains(&serial.unsigned().len()), Rule::Serial);
    // BR 7.1.3.2.
    let algorithm = certificate.inner_algorithm().and_then(crate::cert::algorithm::SignatureAlgorithm::identify);
    broken.require(algorithm.is_some_and(|algorithm| algorithm.security_bits() >= 128), Rule::SignatureHash);
    let access_count =
        extensions.decode(oid::AUTHORITY_INFO_ACCESS, |value| Ok(read_access_descriptions(value)?.len()));
    broken.require(matches!(access_count, Ok(None | Some(1..))), Rule::AccessInfo);
    broken.require(
        !has(extensions, oid::POLICY_CONSTRAINTS) || extensions.is_critical(oid::POLICY_CONSTRAINTS),
        Rule::PolicyConstraints,
    )
}

fn check_names(chain: &Chain, broken: &mut Broken) {
    let issuers = chain.certificates[1..].iter().filter_map(|issuer| issuer.profile().name_constraints.as_ref());
    let excluded: Vec<_> =
        issuers.flat_map(|constraints| constraints.excluded.iter().flatten()).filter_map(|s| s.base()).collect();
    for name in chain.certificates[0].profile().alt_names.iter().flat_map(|names| names.iter()) {
        let well_formed = match name {
            GeneralName::Dns(name) => is_host_name(name.strip_prefix(b"*.").unwrap_or(name)),
            GeneralName::Ip(address) => ip::from_octets(address).is_some(),
            GeneralName::Mail(mailbox) => match mailbox.splitn(2, |byte| *byte == b'@').collect::<Vec<_>>()[..] {
                [local, host] => !local.is_empty() && is_host_name(host),
                _ => false,
            },
            _ => true,
        };
        broken.require(well_formed, Rule::NameSyntax);
        if let GeneralName::Dns([b'*', b'.', parent @ ..]) = name {
            let is_child = |base: &[u8]| {
                base.splitn(2, |byte| *byte == b'.').nth(1).is_some_and(|rest| rest.eq_ignore_ascii_case(parent))
            };
            let covers = |base: &GeneralName| matches!(base, GeneralName::Dns(base) if is_child(base));
            broken.require(!excluded.iter().any(covers), Rule::ExcludedWildcard);
        }
    }
}

/// BR 7.1.2.7 and 7.1.4.3.
fn check_server(certificate: &Certificate, broken: &mut Broken) {
    let (profile, extensions) = (certificate.profile(), certificate.extensions());
    broken.require(!profile.is_ca(), Rule::LeafIsCa);
    let usage = profile.extended_usage.unwrap_or(ExtendedUsage::empty());
    let usage_is_right = usage.contains(ExtendedUsage::SERVER) && !usage.contains(ExtendedUsage::ANY);
    broken.require(usage_is_right && !extensions.is_critical(oid::EXTENDED_KEY_USAGE), Rule::LeafUsage);
    let Some(names) = profile.alt_names.as_ref().filter(|names| !names.is_empty()) else {
        return broken.require(false, Rule::AltNames);
    };
    broken.require(profile.alt_names_critical == certificate.canonical_subject().is_empty(), Rule::AltNames);

    let mut common_names = certificate.subject().find(oid::COMMON_NAME);
    let Some(common_name) = common_names.next() else { return };
    let common_name = common_name.utf8().unwrap_or_default();
    let is_copy = names.iter().any(|name| match name {
        GeneralName::Dns(name) => *name == *common_name,
        GeneralName::Ip(address) => {
            ip::from_octets(address).is_some_and(|address| *address.to_string().as_bytes() == *common_name)
        }
        _ => false,
    });
    broken.require(is_copy && common_names.next().is_none(), Rule::CommonName)
}
