//! What the settings ask of a session, since a host verifies nothing when one resumes.

use crate::identity::Policy;
use crate::identity::log::{Event, Mode, Outcome};
use crate::identity::settings::{Settings, Verifier};

/// Whether connections are watched at all.
pub fn are_guarded(settings: &Settings) -> bool {
    checks_names(settings) || settings.crls.is_some()
}

/// Whether the certificate of a client's session is held to the names of the connection that offers it.
pub fn checks_names(settings: &Settings) -> bool {
    settings.require_name || settings.policy != Policy::Compat || settings.fault.is_some()
}

/// Whether a session is dropped if its chain had an error that nobody enforced.
pub fn needs_sound_chain(settings: &Settings) -> bool {
    is_enforced(settings) && (settings.require_name || settings.crls.is_some() || has_chain_rules(settings))
}

/// Whether a server makes each client with a certificate verify again.
pub fn retires_clients(settings: &Settings) -> bool {
    is_enforced(settings) && settings.crls.is_some()
}

/// An audit drops no session.
pub fn is_enforced(settings: &Settings) -> bool {
    settings.refusal() == Outcome::Refuse
}

fn has_chain_rules(settings: &Settings) -> bool {
    settings.policy == Policy::WebPki && settings.verifier == Verifier::Rust
}

/// Names what a chain is held to, if that is more than the host asks. A stored session has only the leaf,
/// so a client offers it only under the mark of its full handshake.
pub fn mark(settings: &Settings, crl_edition: Option<Vec<u8>>) -> Option<Vec<u8>> {
    let rules = (is_enforced(settings) && has_chain_rules(settings)).then(|| settings.policy.name().bytes());
    let mark: Vec<u8> = crl_edition.into_iter().flatten().chain(rules.into_iter().flatten()).collect();
    (!mark.is_empty()).then_some(mark)
}

/// Logs a resumption that only an audit has let through.
pub fn note_other_name(settings: &Settings) {
    let sentence = "the client resumed a session whose certificate is not for the name that it set";
    let event = Event::new(Outcome::Audit, "tls", "session_of_other_name");
    settings.report(Mode::Hosted, Event { sentence: Some(sentence), ..event });
}
