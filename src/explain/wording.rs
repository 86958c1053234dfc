//! The words for each kind of refusal.

use super::case::Case;
use super::failure::{Account, Failure};
use super::{anchors, crls, keys, names, usage, words};
use crate::verify::Refusal;

impl Case<'_> {
    pub fn failure(self) -> Failure {
        let Account { detail, advice, lack } = self.account();
        let (depth, error) = (self.refused.depth, self.refused.refusal.error());
        Failure { depth, error, subject: words::title(self.certificate()), detail, advice, lack }
    }

    fn account(self) -> Account {
        let certificate = self.certificate();
        match &self.refused.refusal {
            Refusal::Distrusted(trust) => anchors::distrusted(certificate, *trust),
            Refusal::HiddenCopy(file) => anchors::hidden_copy(file),
            Refusal::TooLong(length) => anchors::too_long(self, *length),
            Refusal::SelfSignedLeaf
            | Refusal::UnknownRoot
            | Refusal::NoRootAboveTrusted
            | Refusal::NoIssuer
            | Refusal::LoneLeaf => anchors::unanchored(self),
            Refusal::Uncleared(_) => {
                let account = anchors::unanchored(self);
                let detail = format!(
                    "that error is an earlier one, which the verify callback did not clear; here {}",
                    account.detail
                );
                Account { detail, ..account }
            }

            Refusal::CriticalExtension(oid) => usage::critical_extension(self, oid),
            Refusal::Proxy => Account::new(
                "it has the extension proxyCertInfo (RFC 3820), and the program has not set X509_V_FLAG_ALLOW_PROXY_CERTS",
                "present the end-entity certificate itself, or have the program allow proxies",
            ),
            Refusal::ProxyIssuerIsCa => Account::new(
                "it is a CA, and signed a proxy certificate, which only an end entity or another proxy may",
                "sign the proxy with an end-entity certificate",
            ),
            Refusal::ProxyName => Account::new(
                format!(
                    "a proxy's subject must be its issuer's, {}, with one common name added",
                    words::name(certificate.issuer())
                ),
                self.reissue("with such a subject"),
            ),
            Refusal::NotCa(fit) => usage::not_ca(self, *fit),
            Refusal::Purpose(purpose, unmet) => usage::purpose(self, *purpose, *unmet),
            Refusal::PathLength { allowed, found } => usage::path_length(self, *allowed, *found, "intermediate CA"),
            Refusal::ProxyPathLength { allowed, found } => {
                usage::path_length(self, *allowed, *found, "proxy certificate")
            }
            Refusal::Strict(rule) => usage::strict(self, *rule),
            Refusal::Resources => Account::new(
                "it claims IP address or AS number resources (RFC 3779), which this library does not validate",
                "verify it with an RPKI validator, or use a certificate without them",
            ),
            Refusal::SuiteB => Account::new(
                "the program set a Suite B flag, and this library does not check Suite B, so no chain meets it",
                "have the program ask for security level 3 or 4 in its place",
            ),
            Refusal::WebPki(rule) => usage::webpki(self, *rule),

            Refusal::UnusableKey => keys::unusable(self, certificate),
            Refusal::UnusableSigningKey => keys::unusable(self, self.refused.signer.as_deref().unwrap_or(certificate)),
            Refusal::ExplicitCurve => keys::explicit_curve(self),
            Refusal::WeakLeafKey(needed) | Refusal::WeakCaKey(needed) => keys::weak_key(self, *needed),
            Refusal::WeakSignature(needed) => keys::weak_signature(self, *needed),
            Refusal::MayNotSign(needed) => usage::may_not_sign(self, *needed),
            Refusal::Signature => keys::bad_signature(certificate, self.issuer()),
            Refusal::Validity { error, time } => keys::validity(self, *error, *time),

            Refusal::Name { kind, wanted, rules } => names::mismatch(self, *kind, wanted, *rules),
            Refusal::RequiredName { hints, rules } => names::required(self, hints, *rules),
            Refusal::NameNotSet => Account::new(
                "the program's call to set the expected name failed, so there is no name to check",
                "have the program give a well-formed name, with no NUL inside, and check that call's result",
            ),
            Refusal::BadSettings(fault) | Refusal::NameUnderBadSettings(_, fault) => {
                Account::new(format!("every check refuses while a setting is wrong: {fault}"), "correct that setting")
            }
            Refusal::Constraint(violation) => names::constraint(self, violation),
            Refusal::MalformedPolicies => names::malformed_policies(self),
            Refusal::NoPolicy { required_by, lost_at, accepted } => {
                names::no_policy(self, *required_by, *lost_at, accepted)
            }

            Refusal::NoCrl { passed_over, partly } => crls::missing(self, passed_over, *partly),
            Refusal::UnreadableCrls(path) => crls::unreadable(path),
            Refusal::CrlSignerUsage => crls::signer_usage(self),
            Refusal::CrlScope(how) => crls::scope(self, *how),
            Refusal::CrlSignerPath(error) => crls::signer_path(self, *error),
            Refusal::MalformedCrl => crls::malformed(self),
            Refusal::CrlCriticalExtension => crls::critical_extension(self),
            Refusal::CrlValidity { crl, error, time } => crls::validity(self, crl, *error, *time),
            Refusal::CrlSignature => crls::bad_signature(self),
            Refusal::Revoked { date, reason } => crls::revoked(self, *date, *reason),

            Refusal::OverBudget(limit) => Account::new(
                limit.to_string(),
                "present fewer certificates, or ones with fewer names, constraints and policies",
            ),
        }
    }
}
