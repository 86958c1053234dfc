//! What governs a match: the caller's flags and a policy.

use std::str::FromStr;

bitflags::bitflags! {
    /// OpenSSL's `X509_CHECK_FLAG_*`.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct CheckFlags: u32 {
        const ALWAYS_CHECK_SUBJECT = 0x1;
        const NO_WILDCARDS = 0x2;
        const NO_PARTIAL_WILDCARDS = 0x4;
        const MULTI_LABEL_WILDCARDS = 0x8;
        const SINGLE_LABEL_SUBDOMAINS = 0x10;
        const NEVER_CHECK_SUBJECT = 0x20;
    }
}

/// Each policy accepts a subset of what the one before it accepts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Policy {
    /// OpenSSL's answers.
    #[default]
    Compat,
    Rfc9525,
    WebPki,
}

impl Policy {
    pub const ALL: [Self; 3] = [Self::Compat, Self::Rfc9525, Self::WebPki];

    pub fn name(self) -> &'static str {
        match self {
            Self::Compat => "compat",
            Self::Rfc9525 => "rfc9525",
            Self::WebPki => "webpki",
        }
    }
}

impl FromStr for Policy {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        Self::ALL.into_iter().find(|policy| policy.name() == name).ok_or("use compat, rfc9525 or webpki")
    }
}

/// Which names a mailbox is compared with. OpenSSL 4 tells the two forms apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MailForm {
    #[default]
    Any,
    /// rfc822Names, and the subject.
    Rfc822,
    /// SmtpUTF8Mailboxes, byte for byte.
    Utf8,
    /// The one and then the other, as OpenSSL 4's `X509_check_email` tries them.
    InTurn,
}

impl MailForm {
    /// RFC 9598, 3: only a local part that is not ASCII may use SmtpUTF8Mailbox.
    pub fn of(mailbox: &[u8]) -> Self {
        if mailbox[..memchr::memrchr(b'@', mailbox).unwrap_or(0)].is_ascii() { Self::Rfc822 } else { Self::Utf8 }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Rules {
    pub flags: CheckFlags,
    pub policy: Policy,
    pub mail: MailForm,
}

impl Rules {
    pub fn from_flags(flags: u32) -> Self {
        Self { flags: CheckFlags::from_bits_retain(flags), ..Self::default() }
    }

    pub fn from_policy(policy: Policy) -> Self {
        Self { policy, ..Self::default() }
    }

    /// These rules, under `policy` if that is stricter.
    pub fn narrowed(self, policy: Policy) -> Self {
        Self { policy: self.policy.max(policy), ..self }
    }

    #[inline]
    pub fn has(self, flag: CheckFlags) -> bool {
        self.flags.intersects(flag)
    }

    #[inline]
    pub fn is_strict(self) -> bool {
        self.policy != Policy::Compat
    }
}
