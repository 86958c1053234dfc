//! Why our verifier leaves a chain to the host. Only the application and the host can cause it, never the peer.

use crate::identity::log::{Event, Mode, Outcome};
use crate::identity::settings::Settings;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aside {
    UntestedHost,
    Dane,
    RawKey,
    Fips,
    UnknownFlag,
    UnknownPurpose,
    PolicyTree,
    IdentityList,
    ReplacedFunction,
    AlteredObjects,
}

impl Aside {
    /// The log's rule and sentence.
    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::UntestedHost => ("untested_host", "this OpenSSL is newer than those tested, or built otherwise"),
            Self::Dane => ("dane", "the connection has DANE records"),
            Self::RawKey => ("raw_key", "the connection takes a raw public key"),
            Self::Fips => ("fips", "the program restricts OpenSSL's algorithms, as FIPS mode does"),
            Self::UnknownFlag => ("unknown_flag", "the program set a verification flag that only OpenSSL implements"),
            Self::UnknownPurpose => ("unknown_purpose", "the program set a purpose or trust that only OpenSSL knows"),
            Self::PolicyTree => ("policy_tree", "the program asked to be shown OpenSSL's policy tree"),
            Self::IdentityList => ("identity_list", "OpenSSL does not show all the addresses or mailboxes asked for"),
            Self::ReplacedFunction => ("replaced_function", "the program replaced one of the store's functions"),
            Self::AlteredObjects => {
                ("altered_objects", "the program marks proxy certificates, or changes how CRLs are read")
            }
        }
    }

    pub fn log(self, settings: &Settings) {
        let (rule, sentence) = self.words();
        settings.report(
            Mode::Hosted,
            Event { sentence: Some(sentence), ..Event::new(Outcome::SteppedAside, "chain", rule) },
        );
    }
}
