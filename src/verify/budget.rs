//! Limits on the work that one verification may do, since the peer chooses its input.

use std::cell::Cell;
use std::fmt;

/// No path is longer, whatever depth is set. OpenSSL's default depth gives 102.
pub const MAX_PATH_LEN: usize = 128;

/// A budget that ran out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Signatures,
    Paths,
    Candidates,
    Comparisons,
}

impl Limit {
    pub const fn allowance(self) -> usize {
        match self {
            // A longest path with a CRL for each certificate.
            Self::Signatures => 2 * MAX_PATH_LEN,
            // Real cross-signed hierarchies offer fewer than ten.
            Self::Paths => 64,
            // Certificates looked at as possible issuers while backtracking.
            Self::Candidates => 200_000,
            // Twice OpenSSL's limit for one certificate against one issuer's constraints.
            Self::Comparisons => 2 << 20,
        }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let unit = match self {
            Self::Signatures => "signature checks",
            Self::Paths => "candidate paths",
            Self::Candidates => "candidate issuers",
            Self::Comparisons => "name and policy comparisons",
        };
        write!(f, "gave up at the limit of {} {unit}", self.allowance())
    }
}

/// The search has one budget, and the report on the chosen path has another.
#[derive(Debug, Default)]
pub(super) struct Budget {
    spent: [Cell<usize>; 4],
    exceeded: Cell<Option<Limit>>,
}

impl Budget {
    pub fn spend(&self, limit: Limit, amount: usize) -> Result<(), Limit> {
        let spent = &self.spent[limit as usize];
        spent.set(spent.get().saturating_add(amount));
        if spent.get() > limit.allowance() {
            self.exceeded.set(Some(limit));
            return Err(limit);
        }
        Ok(())
    }

    pub fn swap(&self, other: &Self) {
        self.spent.iter().zip(&other.spent).for_each(|(ours, theirs)| ours.swap(theirs));
        self.exceeded.swap(&other.exceeded);
    }

    pub fn renew(&self) {
        self.spent.iter().for_each(|spent| spent.set(0));
    }

    /// The limit that was last hit, even before a renewal.
    pub fn exceeded(&self) -> Option<Limit> {
        self.exceeded.get()
    }
}
