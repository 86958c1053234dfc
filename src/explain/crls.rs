//! CRLs that are missing, unfit or revoke.

use std::sync::Arc;

use super::case::Case;
use super::failure::{Account, Lack};
use super::{addresses, defects, keys, words};
use crate::cert::{Certificate, Crl, oid};
use crate::verify::refusal::{OutOfScope, Unfit};
use crate::verify::{VerifyError, signature};

/// CRLReason by its number (RFC 5280, 5.3.1).
const REASONS: [&str; 11] = [
    "unspecified",
    "keyCompromise",
    "cACompromise",
    "affiliationChanged",
    "superseded",
    "cessationOfOperation",
    "certificateHold",
    "7",
    "removeFromCRL",
    "privilegeWithdrawn",
    "aACompromise",
];

fn mention(crl: &Crl) -> String {
    let kind = if crl.profile().base_number.is_some() { "delta CRL" } else { "CRL" };
    format!("the {kind} of {} from {}", words::name(crl.issuer()), words::date(crl.this_update()))
}

/// The CRL that a refusal is about.
fn this_crl(case: Case) -> String {
    case.refused.crl.as_deref().map_or("its CRL".to_owned(), mention)
}

fn signer(case: Case<'_>) -> &Certificate {
    case.refused.signer.as_deref().unwrap_or(case.issuer())
}

fn get_current(case: Case) -> String {
    let urls = addresses::crl_urls(case.certificate());
    match urls.is_empty() {
        true => format!("get the current CRL from the operator of {}", words::name(case.certificate().issuer())),
        false => format!("get the current CRL from {}", words::list(urls.iter().map(|url| words::text(url)))),
    }
}

pub(super) fn missing(case: Case, passed_over: &[(Arc<Crl>, Unfit)], partly: bool) -> Account {
    let issuer = words::name(case.certificate().issuer());
    let mut detail =
        format!("no CRL of {issuer} covers it{}", if partly { " for every reason of revocation" } else { "" });
    for (crl, unfit) in passed_over {
        let why = match unfit {
            Unfit::OtherIssuer => "is another CA's".to_owned(),
            Unfit::OtherKey => {
                let id = crl.profile().authority_key_id.as_ref().and_then(|id| id.key_id.as_deref());
                let ours = case.issuer().profile().subject_key_id.as_deref();
                let [id, ours] = [id, ours].map(|id| id.map_or("none".to_owned(), words::hex));
                format!("is from another certificate of that CA (key identifier {id}, where the issuer has {ours})")
            }
            Unfit::Delta => "only updates a whole CRL".to_owned(),
            Unfit::NeedsExtendedSupport => {
                "is indirect or covers only some reasons, which needs X509_V_FLAG_EXTENDED_CRL_SUPPORT".to_owned()
            }
            Unfit::ContradictoryScope => "has a scope that contradicts itself".to_owned(),
            Unfit::NoFurtherReasons => "covers none of the reasons that are left".to_owned(),
        };
        detail += &format!("; {} {why}", mention(crl));
    }
    let urls = addresses::crl_urls(case.certificate());
    if !urls.is_empty() {
        detail += &format!("; it says that its CRL is at {}", words::list(urls.iter().map(|url| words::text(url))));
    }
    let whole_chain =
        if case.is_leaf() { "" } else { "; checking the whole chain takes a CRL from every CA, the root included" };
    Account::new(detail, get_current(case) + whole_chain).lacking(Lack::Crl)
}

pub(super) fn unreadable(path: &std::path::Path) -> Account {
    Account::new(
        format!("{} cannot be read, and may hold a CRL that revokes it", words::path(path)),
        "repair or remove it; write a new CRL under another name, and then rename it into place",
    )
}

pub(super) fn signer_usage(case: Case) -> Account {
    let signer = signer(case);
    Account::new(
        format!(
            "{} is signed by a CA whose key usage is {}, without cRLSign",
            this_crl(case),
            words::key_usage_of(signer)
        ),
        format!("have the certificate of {} reissued with cRLSign in its key usage", words::title(signer)),
    )
}

pub(super) fn scope(case: Case, how: OutOfScope) -> Account {
    let gap = match how {
        OutOfScope::OnlyCas => "covers only CA certificates, and this is none".to_owned(),
        OutOfScope::OnlyLeaves => "covers only end-entity certificates, and this is a CA".to_owned(),
        OutOfScope::OnlyAttributes => "covers only attribute certificates".to_owned(),
        OutOfScope::OtherPoint => {
            let theirs = case.refused.crl.as_deref().map(addresses::issuing_point).unwrap_or_default();
            let ours = addresses::distribution_points(case.certificate());
            format!(
                "covers the distribution point {}, and the certificate names {}",
                words::list(theirs.iter().map(words::general_name)),
                words::list(ours.iter().flat_map(|names| names.iter()).map(words::general_name))
            )
        }
    };
    Account::new(format!("{} {gap}", this_crl(case)), get_current(case)).lacking(Lack::Crl)
}

pub(super) fn signer_path(case: Case, error: Option<VerifyError>) -> Account {
    let why = error.map_or("does not lead to the same root".to_owned(), |error| {
        format!("fails with error {}, {}", error.0, error.message().to_string_lossy())
    });
    Account::new(
        format!("{} has a signer of its own, {}, whose chain {why}", this_crl(case), words::title(signer(case))),
        "supply a valid chain for that signer, up to the root of this chain",
    )
}

pub(super) fn malformed(case: Case) -> Account {
    let defect = case.refused.crl.as_deref().map(defects::of_crl).unwrap_or_default();
    Account::new(format!("{} is invalid: {defect}", this_crl(case)), "have the CA issue a corrected CRL")
}

pub(super) fn critical_extension(case: Case) -> Account {
    let handled = [oid::ISSUING_DISTRIBUTION_POINT, oid::AUTHORITY_KEY_ID, oid::DELTA_CRL_INDICATOR];
    let mut extensions = case.refused.crl.iter().flat_map(|crl| crl.extensions().iter());
    let which = extensions.find(|found| found.critical && !handled.contains(&found.oid));
    let which =
        which.map_or("an extension of an entry".to_owned(), |found| format!("the extension {}", words::oid(found.oid)));
    Account::new(
        format!("in {}, {which} is marked critical, and is not one that verification acts on", this_crl(case)),
        "have the CA issue the CRL without that critical mark",
    )
}

pub(super) fn validity(case: Case, crl: &Crl, error: VerifyError, now: i64) -> Account {
    let (start, end) = (crl.this_update(), crl.next_update().unwrap_or(crl.this_update()));
    let (detail, advice) = match error {
        VerifyError::CRL_HAS_EXPIRED => (
            format!("after {}, the next was due at {}", mention(crl), keys::beside(end, now)),
            get_current(case) + ", and reload the program; the certificate itself may be fine",
        ),
        VerifyError::CRL_NOT_YET_VALID => (
            format!("the CRL of {} starts at {}", words::name(crl.issuer()), keys::beside(start, now)),
            "check the clock of this machine and that of the CA".to_owned(),
        ),
        _ => {
            let (field, time) = if error == VerifyError::ERROR_IN_CRL_LAST_UPDATE_FIELD {
                ("thisUpdate", start)
            } else {
                ("nextUpdate", end)
            };
            let detail = format!("in the CRL of {}, {}", words::name(crl.issuer()), keys::malformed_time(field, time));
            (detail, "have the CA issue a corrected CRL".to_owned())
        }
    };
    Account::new(detail, advice)
}

pub(super) fn bad_signature(case: Case) -> Account {
    let (signer, algorithm) = (signer(case), case.refused.crl.as_deref().and_then(Crl::inner_algorithm));
    let (crl, used, key) = (this_crl(case), algorithm.map(words::algorithm).unwrap_or_default(), words::key(signer));
    if algorithm.zip(signer.public_key()).is_some_and(|(algorithm, key)| signature::lacks(algorithm, key)) {
        let detail = format!("{crl} is signed with {used}, by a key that is {key}, and this library cannot check that");
        return Account::new(detail, "have the CA sign its CRL with SHA-256 or better");
    }
    Account::new(
        format!("{crl} was altered, or its signature, with {used}, is from another key than the issuer's ({key})"),
        get_current(case),
    )
}

pub(super) fn revoked(case: Case, date: Option<i64>, reason: Option<i64>) -> Account {
    let reason = reason.map(|number| {
        usize::try_from(number).ok().and_then(|at| REASONS.get(at)).map_or(number.to_string(), ToString::to_string)
    });
    let advice = match (reason.as_deref(), case.is_leaf()) {
        (Some("certificateHold"), _) => "it is suspended: ask its CA to lift the hold, and then get the next CRL",
        (_, true) => "replace it with a new certificate, for a new key",
        (_, false) => "get a certificate from another CA: nothing that this one issued is valid through it",
    };
    Account::new(
        format!(
            "{} lists it, with the serial number {}, since {}{}",
            this_crl(case),
            words::hex(case.certificate().serial().0),
            date.map_or("a malformed date".to_owned(), words::moment),
            reason.map(|reason| format!(", for the reason {reason}")).unwrap_or_default()
        ),
        advice,
    )
}
