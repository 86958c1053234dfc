//! When an earlier check of a peer may stand in for a new one.

use aws_lc_rs::digest::{Context, SHA256};

use crate::identity::settings::ClientHints;
use crate::tls::config::VerifyMode;
use crate::verify::Params;

/// What a peer is held to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Scrutiny {
    pub mode: VerifyMode,
    /// A hash of the names and of the other demands.
    pub(super) demands: [u8; 32],
}

impl Scrutiny {
    /// The hash is part of a stored session, so it depends on nothing that differs between builds.
    ///
    /// `context` is whatever else must not change. `hints` has the address only if the certificate is checked against it.
    pub fn new(mode: VerifyMode, params: &Params, hints: &ClientHints, context: &[u8]) -> Self {
        let mut hash = Context::new(&SHA256);
        let mut add = |kind: u8, value: &[u8]| {
            hash.update(&[kind]);
            hash.update(&(value.len() as u64).to_be_bytes());
            hash.update(value);
        };
        let wanted = &params.identities;
        wanted.hosts.iter().for_each(|host| add(0, &host.bytes().to_ascii_lowercase()));
        wanted.mailboxes.iter().for_each(|(_, mailbox)| add(1, mailbox.bytes()));
        wanted.addresses.iter().for_each(|address| add(2, address));
        hints.server_name.iter().for_each(|name| add(3, &name.to_ascii_lowercase()));
        hints.peer_address.iter().for_each(|address| add(4, address.to_string().as_bytes()));
        params.policies.iter().flatten().for_each(|policy| add(5, policy));
        let Params { flags, purpose, trust, depth, auth_level, host_flags, .. } = params;
        let [purpose, trust] =
            [purpose.map(|found| found as i64), trust.map(|found| found as i64)].map(Option::unwrap_or_default);
        let numbers =
            [flags.bits() as i64, purpose, trust, (*depth).into(), (*auth_level).into(), (*host_flags).into()];
        add(6, &[numbers.map(i64::to_be_bytes).as_flattened(), &[wanted.refused.into()]].concat());
        add(7, context);
        add(8, &params.time.to_be_bytes());
        let mut demands = [0; 32];
        demands.copy_from_slice(hash.finish().as_ref());
        Self { mode, demands }
    }

    /// Whether a peer that was accepted under this needs no new check under `now`.
    pub fn covers(&self, now: &Self) -> bool {
        self.demands == now.demands && self.mode.contains(now.mode)
    }
}
