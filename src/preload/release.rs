//! The release of a host, and the rules that depend on it.

use crate::identity::{CheckFlags, MailForm, Rules};

/// OpenSSL's major and minor version.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Release(pub u32, pub u32);

impl Release {
    /// Whether we know its interface.
    pub fn is_known(self) -> bool {
        matches!(self.0, 3 | 4)
    }

    /// Whether we have compared our stores and our verifier with its own, or with a later one's.
    pub fn is_tested(self) -> bool {
        self <= Self(4, 1)
    }

    /// From 4.0 a store is a hash table, which it gives up for good when asked for its stack of objects.
    pub fn keeps_objects_in_a_stack(self) -> bool {
        self < Self(4, 0)
    }

    /// Before 3.2, adding an object to a store sorts those that it has.
    pub fn sorts_before_adding(self) -> bool {
        self < Self(3, 2)
    }

    /// From 4.0 the parameters hold lists of addresses and mailboxes, and host flags apply to mail.
    pub fn has_identity_lists(self) -> bool {
        self >= Self(4, 0)
    }

    /// The rules that the host applies for these flags. From 4.1 the subject must be asked for.
    #[inline]
    pub fn rules(self, flags: u32) -> Rules {
        let mut rules = Rules::from_flags(flags);
        if self >= Self(4, 1) && !rules.has(CheckFlags::ALWAYS_CHECK_SUBJECT) {
            rules.flags |= CheckFlags::NEVER_CHECK_SUBJECT;
        }
        if self.has_identity_lists() {
            rules.mail = MailForm::InTurn;
        }
        rules
    }
}
