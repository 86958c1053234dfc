//! The chain as the server sent it, beside the path that the verifier found.

use std::sync::Arc;

use x509check::cert::Certificate;
use x509check::explain::words::title;
use x509check::verify::Chain;

use crate::leaf::is_same_ca;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flaw {
    Missing,
    Extra,
    Duplicate,
    OutOfOrder,
}

impl Flaw {
    /// The stable name that JSON output uses.
    pub fn name(self) -> &'static str {
        match self {
            Self::Missing => "missing",
            Self::Extra => "extra",
            Self::Duplicate => "duplicate",
            Self::OutOfOrder => "out_of_order",
        }
    }
}

/// Certificates are counted from 1, as in a file. `notes` gets what is harmless.
pub fn flaws(sent: &[Arc<Certificate>], chain: &Chain, notes: &mut Vec<String>) -> Vec<(Flaw, String)> {
    let path = &chain.certificates;
    let mut flaws = missing(sent, chain);
    let mut depths = Vec::new();
    for (at, certificate) in sent.iter().enumerate() {
        let named = format!("the server's certificate number {}, {},", at + 1, title(certificate));
        let is_twin = |other: &Arc<Certificate>| is_same_ca(other, certificate);
        let continues_another = sent[..at].iter().any(|earlier| {
            (!path.contains(earlier) || path.last() == Some(earlier) && chain.untrusted < path.len())
                && earlier.canonical_issuer() == certificate.canonical_subject()
        });
        match path.iter().position(|link| link == certificate) {
            _ if sent[..at].contains(certificate) => flaws.push((Flaw::Duplicate, format!("{named} is a duplicate"))),
            Some(depth) => {
                depths.push(depth);
                if depth > 0 && certificate.profile().self_signed {
                    notes.push(format!("{named} is a root, which a server need not send"));
                }
            }
            None if path.iter().any(is_twin) || (continues_another && flaws.is_empty()) => {
                notes.push(format!("{named} is not in this path, but may lead other clients to another root"));
            }
            None => flaws.push((Flaw::Extra, format!("{named} is extra: it is no part of the chain"))),
        }
    }
    if !depths.is_sorted() {
        let place = |link| sent.iter().position(|certificate| certificate == link).map(|at| (at + 1).to_string());
        let order = path.iter().filter_map(place).collect::<Vec<_>>().join(", ");
        let sentence =
            format!("the server's certificates are out of order, which some clients refuse; send them as {order}");
        flaws.push((Flaw::OutOfOrder, sentence));
    }
    flaws
}

fn missing(sent: &[Arc<Certificate>], chain: &Chain) -> Vec<(Flaw, String)> {
    let [_leaf, issuers @ ..] = &chain.certificates[..] else { return Vec::new() };
    let is_anchored = chain.untrusted < chain.certificates.len();
    // A trusted copy may stand in for the one that was sent.
    let is_sent = |ca: &Certificate| sent.iter().any(|certificate| is_same_ca(certificate, ca));
    let below_anchor = &issuers[..issuers.len().saturating_sub(usize::from(is_anchored))];
    let omitted = below_anchor.iter().filter(|ca| !ca.profile().self_signed && !is_sent(ca));
    let sentence = |ca| {
        format!(
            "{} is missing from what the server sends, so clients without it refuse; add it to the server's chain file",
            title(ca)
        )
    };
    let mut sentences: Vec<_> = omitted.map(|ca| sentence(ca)).collect();
    let open_end = chain.certificates.last().filter(|top| !is_anchored && !top.profile().self_issued);
    if let Some(top) = open_end.filter(|top| !sent.iter().any(|ca| ca.canonical_subject() == top.canonical_issuer())) {
        // Roots rarely issue a leaf, and a server rightly leaves out the root above a CA.
        if issuers.is_empty() {
            let issuer = top.issuer().display();
            sentences.push(format!(
                "{issuer} is missing from what the server sends; unless that is a root, it should be there"
            ));
        }
    }
    sentences.into_iter().map(|sentence| (Flaw::Missing, sentence)).collect()
}
