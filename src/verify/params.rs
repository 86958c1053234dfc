//! Verification parameters, and how one set inherits from another.

use std::ffi::CStr;

use bitflags::bitflags;

use super::purpose::Purpose;
use super::trust::Trust;
use crate::identity::MailForm;
use crate::identity::dns::is_host_name;

bitflags! {
    /// OpenSSL's `X509_V_FLAG_*`.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct VerifyFlags: u64 {
        const USE_CHECK_TIME = 0x2;
        const CRL_CHECK = 0x4;
        const CRL_CHECK_ALL = 0x8;
        const IGNORE_CRITICAL = 0x10;
        const X509_STRICT = 0x20;
        const ALLOW_PROXY_CERTS = 0x40;
        const POLICY_CHECK = 0x80;
        const EXPLICIT_POLICY = 0x100;
        const INHIBIT_ANY = 0x200;
        const INHIBIT_MAP = 0x400;
        const NOTIFY_POLICY = 0x800;
        const EXTENDED_CRL_SUPPORT = 0x1000;
        const USE_DELTAS = 0x2000;
        const CHECK_SS_SIGNATURE = 0x4000;
        const TRUSTED_FIRST = 0x8000;
        const SUITEB_128_LOS_ONLY = 0x10000;
        const SUITEB_192_LOS = 0x20000;
        const SUITEB_128_LOS = 0x30000;
        const PARTIAL_CHAIN = 0x80000;
        const NO_ALT_CHAINS = 0x100000;
        const NO_CHECK_TIME = 0x200000;
        const POLICY_MASK = 0x780;
    }

    /// OpenSSL's `X509_VP_FLAG_*`.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct InheritFlags: u32 {
        const DEFAULT = 0x1;
        const OVERWRITE = 0x2;
        const RESET_FLAGS = 0x4;
        const LOCKED = 0x8;
        const ONCE = 0x10;
    }
}

/// Bytes that keep a NUL after them, so that C can borrow them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Terminated(Vec<u8>);

impl Terminated {
    pub fn new(bytes: &[u8]) -> Self {
        Self([bytes, &[0]].concat())
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0[..self.0.len() - 1]
    }

    pub fn with_nul(&self) -> &[u8] {
        &self.0
    }
}

/// The names that the leaf must have: one from each list that is not empty.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Identities {
    pub hosts: Vec<Terminated>,
    pub mailboxes: Vec<(MailForm, Terminated)>,
    pub addresses: Vec<Vec<u8>>,
    /// A host or mail setter refused its input. With no other identity, verification fails,
    /// where OpenSSL would check no name at all.
    pub refused: bool,
}

impl Identities {
    pub fn is_empty(&self) -> bool {
        self.hosts.is_empty() && self.mailboxes.is_empty() && self.addresses.is_empty()
    }

    /// Adds a host name, after clearing the others if `replace`. An empty name adds nothing.
    ///
    /// One NUL may end the name; any other makes this fail and changes no name.
    pub fn set_host(&mut self, name: &[u8], replace: bool) -> bool {
        let trimmed = name.strip_suffix(&[0]).unwrap_or(name);
        if trimmed.contains(&0) || name == [0] {
            self.refused = true;
            return false;
        }
        if replace {
            self.hosts.clear();
        }
        if !trimmed.is_empty() {
            self.hosts.push(Terminated::new(trimmed));
            self.refused = false;
        }
        true
    }

    /// Like [`Self::set_host`], for the mailboxes of one form, with OpenSSL 4's checks on the input.
    pub fn set_mailbox(&mut self, form: MailForm, mailbox: Option<&[u8]>, replace: bool) -> bool {
        if mailbox.is_some_and(|mailbox| !is_mailbox(form, mailbox)) {
            self.refused = true;
            return false;
        }
        if replace {
            self.mailboxes.retain(|(other, _)| *other != form && *other != MailForm::Any);
        }
        self.mailboxes.extend(mailbox.map(|mailbox| (form, Terminated::new(mailbox))));
        self.refused &= mailbox.is_none();
        true
    }
}

fn is_mailbox(form: MailForm, mailbox: &[u8]) -> bool {
    let Some(at) = memchr::memrchr(b'@', mailbox) else { return false };
    let (local, domain) = (&mailbox[..at], &mailbox[at + 1..]);
    let as_letter = |byte: &u8| if *byte == b'_' || !byte.is_ascii() { b'x' } else { *byte };
    let fits_form = form == MailForm::of(mailbox) && (form == MailForm::Utf8 || domain.is_ascii());
    let is_domain = domain.len() > 1 && is_host_name(&domain.iter().map(as_letter).collect::<Vec<_>>());
    fits_form && is_domain && (1..=64).contains(&local.len()) && !local.contains(&0)
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Params {
    pub flags: VerifyFlags,
    pub inherit_flags: InheritFlags,
    pub time: i64,
    pub purpose: Option<Purpose>,
    pub trust: Option<Trust>,
    /// -1 while unset, as is `auth_level`.
    pub depth: i32,
    pub auth_level: i32,
    /// The acceptable policy OIDs.
    pub policies: Option<Vec<Vec<u8>>>,
    pub host_flags: u32,
    pub identities: Identities,
}

impl Default for Params {
    fn default() -> Self {
        Self {
            flags: VerifyFlags::empty(),
            inherit_flags: InheritFlags::empty(),
            time: 0,
            purpose: None,
            trust: None,
            depth: -1,
            auth_level: -1,
            policies: None,
            host_flags: 0,
            identities: Identities::default(),
        }
    }
}

impl Params {
    /// OpenSSL's built-in parameter sets.
    pub fn presets() -> [(&'static CStr, Self); 5] {
        let of = |purpose: Purpose| Self { purpose: Some(purpose), trust: purpose.trust(), ..Self::default() };
        [
            (c"default", Self::standard()),
            (c"pkcs7", of(Purpose::SmimeSign)),
            (c"smime_sign", of(Purpose::SmimeSign)),
            (c"ssl_client", of(Purpose::SslClient)),
            (c"ssl_server", of(Purpose::SslServer)),
        ]
    }

    /// The preset `default`, which every verification inherits.
    pub fn standard() -> Self {
        Self { flags: VerifyFlags::TRUSTED_FIRST, depth: 100, ..Self::default() }
    }

    #[inline]
    pub fn has(&self, flags: VerifyFlags) -> bool {
        self.flags.intersects(flags)
    }

    /// Any policy flag switches policy checking on.
    pub fn add_flags(&mut self, flags: VerifyFlags) {
        self.flags |= flags;
        if flags.intersects(VerifyFlags::POLICY_MASK) {
            self.flags |= VerifyFlags::POLICY_CHECK;
        }
    }

    pub fn set_time(&mut self, time: i64) {
        self.time = time;
        self.flags |= VerifyFlags::USE_CHECK_TIME;
    }

    pub fn set_policies(&mut self, policies: Option<Vec<Vec<u8>>>) {
        self.flags.set(VerifyFlags::POLICY_CHECK, policies.is_some() || self.has(VerifyFlags::POLICY_CHECK));
        self.policies = policies;
    }

    /// The time to check validity at; `None` if it is not to be checked.
    pub fn check_time(&self) -> Option<i64> {
        if self.has(VerifyFlags::USE_CHECK_TIME) {
            Some(self.time)
        } else {
            (!self.has(VerifyFlags::NO_CHECK_TIME)).then(crate::cert::time::now)
        }
    }

    /// Takes from `source` what is unset here, or more as the inheritance flags of both say.
    pub fn inherit(&mut self, source: &Self) {
        let how = self.inherit_flags | source.inherit_flags;
        if how.contains(InheritFlags::ONCE) {
            self.inherit_flags = InheritFlags::empty();
        }
        if how.contains(InheritFlags::LOCKED) {
            return;
        }
        let overwrite = how.contains(InheritFlags::OVERWRITE);
        let takes = |ours_set: bool, theirs_set: bool| {
            overwrite || (theirs_set && (how.contains(InheritFlags::DEFAULT) || !ours_set))
        };
        macro_rules! take {
            ($($field:ident unless $unset:expr),*) => {$(
                if takes(self.$field != $unset, source.$field != $unset) {
                    self.$field = source.$field;
                }
            )*};
        }
        take!(purpose unless None, trust unless None, depth unless -1, auth_level unless -1, host_flags unless 0);

        if overwrite || !self.has(VerifyFlags::USE_CHECK_TIME) {
            self.time = source.time;
            self.flags.remove(VerifyFlags::USE_CHECK_TIME);
        }
        if how.contains(InheritFlags::RESET_FLAGS) {
            self.flags = VerifyFlags::empty();
        }
        self.flags |= source.flags;
        if takes(self.policies.is_some(), source.policies.is_some()) {
            self.set_policies(source.policies.clone());
        }

        let (ours, theirs) = (&mut self.identities, &source.identities);
        if takes(!ours.hosts.is_empty(), !theirs.hosts.is_empty()) {
            ours.hosts.clone_from(&theirs.hosts);
        }
        if takes(!ours.mailboxes.is_empty(), !theirs.mailboxes.is_empty()) {
            ours.mailboxes.clone_from(&theirs.mailboxes);
        }
        if takes(!ours.addresses.is_empty(), !theirs.addresses.is_empty()) {
            ours.addresses.clone_from(&theirs.addresses);
        }
        ours.refused = theirs.refused || (ours.refused && !overwrite);
    }

    /// Takes everything that is set in `source` (`X509_VERIFY_PARAM_set1`).
    pub fn copy_from(&mut self, source: &Self) {
        let saved = self.inherit_flags;
        self.inherit_flags |= InheritFlags::DEFAULT;
        self.inherit(source);
        self.inherit_flags = saved;
    }
}
