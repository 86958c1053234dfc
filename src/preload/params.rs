//! A host's verification parameters, as ours.

use super::aside::Aside;
use super::names::Wanted;
use super::release::Release;
use crate::identity::MailForm;
use crate::verify::params::{Identities, Terminated};
use crate::verify::purpose::Purpose;
use crate::verify::trust::Trust;
use crate::verify::{Params, VerifyFlags};

/// `X509_V_FLAG_CB_ISSUER_CHECK` of OpenSSL 1.0, which language bindings still pass and no host reads.
const OBSOLETE_FLAG: u64 = 0x1;
/// A purpose or trust that is not set.
const UNSET: i32 = 0;

#[derive(Debug)]
pub struct HostParams {
    pub flags: u64,
    pub time: i64,
    pub purpose: i32,
    pub trust: i32,
    pub depth: i32,
    pub auth_level: i32,
    pub policies: Option<Vec<Vec<u8>>>,
    /// The program has put functions of its own behind this purpose or trust.
    pub is_redefined: bool,
    /// The program has added addresses to some list, of which the getter shows only the first.
    pub may_list_addresses: bool,
    /// The program has set some mailbox with a NUL in it, at which the getter stops.
    pub may_hide_mailbox: bool,
}

impl HostParams {
    /// As much as we can express, and what stops us from honouring them in full.
    pub fn translate(self, wanted: &Wanted, release: Release) -> (Params, Option<Aside>) {
        let flags = VerifyFlags::from_bits_truncate(self.flags);
        let (purpose, trust) = (Purpose::from_id(self.purpose), Trust::from_id(self.trust));
        let is_unknown = (purpose.is_none() && self.purpose != UNSET) || (trust.is_none() && self.trust != UNSET);
        let hides_identities = wanted.mailbox.is_some() || (wanted.address.is_some() && self.may_list_addresses);
        let obstacles = [
            (flags.bits() != self.flags & !OBSOLETE_FLAG, Aside::UnknownFlag),
            (flags.intersects(VerifyFlags::SUITEB_128_LOS), Aside::UnknownFlag),
            (flags.contains(VerifyFlags::NOTIFY_POLICY), Aside::PolicyTree),
            (is_unknown || self.is_redefined, Aside::UnknownPurpose),
            (hides_identities && release.has_identity_lists(), Aside::IdentityList),
            (wanted.mailbox.is_some() && self.may_hide_mailbox, Aside::IdentityList),
        ];
        let identities = Identities {
            hosts: wanted.hosts.iter().map(|host| Terminated::new(host.bytes())).collect(),
            mailboxes: wanted.mailbox.iter().map(|mailbox| (MailForm::Any, Terminated::new(mailbox.bytes()))).collect(),
            addresses: wanted.address.iter().cloned().collect(),
            ..Identities::default()
        };
        let params = Params {
            flags,
            time: self.time,
            purpose,
            trust,
            depth: self.depth,
            auth_level: self.auth_level,
            policies: self.policies,
            host_flags: release.rules(wanted.flags).flags.bits(),
            identities,
            ..Params::default()
        };
        (params, obstacles.into_iter().find_map(|(applies, aside)| applies.then_some(aside)))
    }
}
