//! Why a path reaches no trust anchor.

use std::sync::Arc;

use super::case::Case;
use super::failure::{Account, Lack};
use super::{addresses, defects, folders, keys, links, words};
use crate::cert::Certificate;
use crate::cert::algorithm::SignatureAlgorithm;
use crate::verify::issuer::could_have_issued;
use crate::verify::store::Origin;
use crate::verify::trust::{self, Standing, Trust};
use crate::verify::{VerifyError, signature};

/// How many namesakes are tried as the signer of a certificate that only looks self-signed.
const MAX_SIGNERS: usize = 8;

pub(super) fn hidden_copy(file: &std::path::Path) -> Account {
    Account::new(
        format!("{} cannot be read, and hides a copy of it that may distrust or constrain it", words::path(file)),
        "repair or remove that file, run `openssl rehash` on its folder, and load the folder again",
    )
}

pub(super) fn distrusted(certificate: &Certificate, wanted: Option<Trust>) -> Account {
    let uses = |oids: &Vec<Vec<u8>>| words::list(oids.iter().map(|oid| words::short_oid(oid)));
    let settings = certificate.read_trust(|settings| {
        let rejected = settings.rejected.as_ref().map(|oids| format!("rejected for {}", uses(oids)));
        let trusted = settings.trusted.as_ref().map(|oids| format!("trusted only for {}", uses(oids)));
        rejected.into_iter().chain(trusted).collect::<Vec<_>>().join(", and ")
    });
    Account::new(
        format!(
            "the store's trust settings have it {}, and it is needed for {}",
            settings.unwrap_or_default(),
            words::trust(wanted)
        ),
        "if it should be trusted for this, change the settings of its TRUSTED CERTIFICATE block with `openssl x509 -clrreject -addtrust`",
    )
}

pub(super) fn too_long(case: Case, length: usize) -> Account {
    Account::new(
        format!(
            "the chain has {} and no trusted root yet, and the depth of {} allows no more",
            words::count(length as i64, "certificate"),
            case.request.params.depth
        ),
        "raise the program's verification depth, or trust a CA that is nearer to the leaf",
    )
}

/// For the top of a path that has no anchor. The likeliest cause that can be shown wins.
pub(super) fn unanchored(case: Case) -> Account {
    let top = case.certificate();
    let trust = case.request.params.trust;
    let rejected = case.refused.chain.certificates.iter().skip(case.refused.chain.untrusted);
    if let Some(rejected) = rejected.into_iter().find(|found| trust::standing(found, trust) == Standing::Rejected) {
        return distrusted(rejected, trust);
    }
    if let Some(defect) = defects::of_certificate(top) {
        return Account::new(
            format!("no issuer can vouch for it, because {defect}"),
            case.reissue("with this corrected"),
        );
    }
    if top.inner_algorithm().and_then(SignatureAlgorithm::identify).is_none() && top.foreign.signature_bits.is_none() {
        let detail = format!("it is signed with {}, which this library lacks", words::signature(top));
        return Account::new(detail, keys::USE_COMMON_ALGORITHM);
    }
    let stored = case.request.trust.peek_certificates(top.canonical_issuer());
    let mut account = unhashed(case).unwrap_or_else(|| match top.profile().self_signed {
        true => untrusted_root(case, &stored),
        false => missing_issuer(case, &stored),
    });
    if account.lack.is_some()
        && let Some(trouble) = store_trouble(case)
    {
        account.detail += &format!("; {trouble}");
    }
    account
}

fn store_trouble(case: Case) -> Option<String> {
    case.sources.origins(case.request).iter().find_map(|origin| match origin {
        Origin::FailedFile(path) => Some(format!("the trust file {} could not be loaded", words::path(path))),
        Origin::File { path, certificates: 0, crls: 0 } => {
            Some(format!("the trust file {} holds no certificate", words::path(path)))
        }
        Origin::Directory(folder) if case.may_read_files => folders::obstacle(folder, case.certificate()),
        _ => None,
    })
}

fn unhashed(case: Case) -> Option<Account> {
    let top = case.certificate();
    let stored = case.request.trust.peek_certificates(top.canonical_issuer());
    if !case.may_read_files || stored.iter().any(|issuer| could_have_issued(issuer, top).is_ok()) {
        return None;
    }
    case.sources.origins(case.request).iter().find_map(|origin| {
        let Origin::Directory(folder) = origin else { return None };
        let found = folders::find_issuer(folder, top)?;
        let (file, issuer) = (words::path(&found), words::name(top.issuer()));
        Some(if stored.is_empty() && found.ends_with(folders::hashed_name(top)) {
            Account::new(
                format!("{issuer} is in {file}, but in DER, and a trusted folder is read as PEM"),
                "convert it with `openssl x509 -inform DER`",
            )
        } else if stored.is_empty() {
            Account::new(
                format!(
                    "{issuer} is in {file}, but is not hashed: a trusted folder is searched only for a PEM file named {}",
                    folders::hashed_name(top)
                ),
                format!("keep it in PEM, in a file of its own that ends in .pem, and run `openssl rehash {}`", words::path(folder)),
            )
        } else {
            Account::new(
                format!("{issuer} is in {file}, but another trusted certificate of that name is found first, and ends the search"),
                "put both certificates in one trust file, or remove the one that is out of use",
            )
        })
    })
}

fn untrusted_root(case: Case, stored: &[Arc<Certificate>]) -> Account {
    let top = case.certificate();
    if case.is_in_store() {
        return Account::new(
            format!(
                "it is in the store, but a root is trusted for {} only if its trust settings say so",
                words::trust(case.request.params.trust)
            ),
            "grant that use with `openssl x509 -addtrust`",
        );
    }
    let others = || stored.iter().chain(case.request.untrusted).filter(|other| other.key_der() != top.key_der());
    let mut namesakes = others().filter(|other| other.canonical_subject() == top.canonical_issuer()).take(MAX_SIGNERS);
    if namesakes.any(|signer| signature::is_signed_by(top, signer)) {
        return Account::new(
            format!(
                "it has the same subject as the CA that signed it, {}, and no key identifiers to tell them apart, so it is taken for self-signed",
                words::title(top)
            ),
            case.reissue("with a subject that differs from its CA's"),
        );
    }
    let (what, advice) = match case.is_leaf() {
        true => (
            "it signed itself",
            "get a certificate from a trusted CA, or trust this very one after checking its fingerprint with its owner",
        ),
        false => (
            "this root came with the chain",
            "if it is your organisation's CA, or that of a proxy which inspects TLS, get it from its owner and add it to the trusted CAs",
        ),
    };
    let namesake = stored.first().map_or(String::new(), |other| match defects::of_certificate(other) {
        Some(defect) => format!("; the trusted certificate of that name is invalid: {defect}"),
        None => format!(
            "; the trusted certificate of that name is another one, with {} key and the serial number {}",
            if other.key_der() == top.key_der() { "the same" } else { "another" },
            words::hex(other.serial().0)
        ),
    });
    Account::new(format!("{what}, and it is not among the trusted CAs{namesake}"), advice).lacking(Lack::Trust)
}

fn missing_issuer(case: Case, stored: &[Arc<Certificate>]) -> Account {
    let top = case.certificate();
    let needed = words::name(top.issuer());
    let is_trusted = case.is_in_store()
        || case.request.trust.peek_certificates(top.canonical_subject()).iter().any(|copy| **copy == *top);
    let at_hand = stored.iter().chain(case.request.untrusted).chain(&case.sources.given);
    let near: Vec<_> = at_hand.filter(|other| ***other != *top && links::is_plausible(other, top)).collect();
    let mismatches = near.iter().filter_map(|other| Some((other, could_have_issued(other, top).err()?)));
    // A namesake that is merely another certificate says less than one that is broken.
    let is_broken = |error| matches!(error, VerifyError::UNSPECIFIED | VerifyError::NO_ISSUER_PUBLIC_KEY);
    let nearest =
        mismatches.min_by_key(|(_, error)| (*error == VerifyError::SUBJECT_ISSUER_MISMATCH, !is_broken(*error)));
    let urls = addresses::issuer_urls(top);
    let published = match urls.is_empty() {
        true => String::new(),
        false => format!("; it says that its issuer is at {}", words::list(urls.iter().map(|url| words::text(url)))),
    };

    if let Some((other, error)) = nearest {
        let account = links::mismatch(other, top, error);
        let like = if error == VerifyError::SUBJECT_ISSUER_MISMATCH { "a similar one" } else { "one of that name" };
        let detail = format!("it needs its issuer, {needed}; {like} is at hand, but {}", account.detail);
        return match is_broken(error) {
            true => Account { detail, ..account },
            false => Account { detail: detail + &published, ..account }.lacking(Lack::Issuer),
        };
    }
    if is_trusted {
        let detail = format!("it is trusted but is no root, and its issuer, {needed}, is not trusted{published}");
        let advice = "trust the root as well, or have the program accept a partial chain (X509_V_FLAG_PARTIAL_CHAIN)";
        return Account::new(detail, advice).lacking(Lack::RootAboveTrusted);
    }
    if near.iter().any(|other| case.refused.chain.certificates.contains(other)) {
        let detail =
            format!("its issuer, {needed}, is already in the chain: these CAs certify each other, and none is trusted");
        return Account::new(detail, "add the root of this hierarchy to the trusted CAs").lacking(Lack::Trust);
    }
    let advice = match case.is_leaf() {
        true => {
            "whoever presents it should send its intermediate CAs too (the full chain); if a root issued it directly, trust that root"
        }
        false => {
            "if that issuer is a root, add it to the trusted CAs or update them; if not, it should be sent with the chain"
        }
    };
    let detail = format!("it needs its issuer, {needed}, which neither came with it nor is trusted{published}");
    Account::new(detail, advice).lacking(Lack::Issuer)
}
