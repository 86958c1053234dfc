//! Every reason for which a name is refused.

use std::ffi::CStr;

macro_rules! mismatches {
    ($($variant:ident = $number:literal, $rule:literal, $summary:literal;)*) => {
        /// Why a certificate, or one name in it, does not cover a reference name.
        ///
        /// Later variants tell more, so the greatest one explains a whole certificate.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Mismatch {
            $(#[doc = $summary] $variant,)*
        }

        impl Mismatch {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The stable `X509CHECK_REASON_*` number.
            pub fn number(self) -> i32 {
                match self { $(Self::$variant => $number,)* }
            }

            /// The stable name that logs and JSON output use.
            pub fn rule(self) -> &'static CStr {
                match self { $(Self::$variant => $rule,)* }
            }

            pub fn summary(self) -> &'static str {
                match self { $(Self::$variant => $summary,)* }
            }
        }
    };
}

mismatches! {
    OtherKind = 1, c"other_kind", "the name is of another kind than the reference";
    NoNames = 2, c"no_names", "the certificate has no name of this kind";
    Different = 3, c"different", "the names differ";
    IpAsHostName = 4, c"ip_as_host_name", "an address was checked as a host name, but is listed as an IP address";
    IpInDnsName = 5, c"ip_in_dns_name", "the address is written as a DNS name, which an IP check does not read";
    SubdomainTooDeep = 6, c"subdomain_too_deep", "the name is more than one label below the reference domain";
    WildcardNeedsLabel = 7, c"wildcard_needs_label", "a wildcard does not cover its bare parent domain";
    WildcardSpansLabels = 8, c"wildcard_spans_labels", "a wildcard stands for one label only";
    WildcardMalformed = 9, c"wildcard_malformed", "a wildcard must start or end the first label of a plain ASCII host name";
    WildcardTooShort = 10, c"wildcard_too_short", "a wildcard needs at least two labels after it";
    WildcardCharacter = 11, c"wildcard_character", "a wildcard stands only for letters, digits and hyphens";
    WildcardInALabel = 12, c"wildcard_in_a_label", "a partial wildcard never matches an internationalised (xn--) label";
    WildcardsDisabled = 13, c"wildcards_disabled", "the caller's flags switch off this kind of wildcard";
    EmbeddedNul = 14, c"embedded_nul", "the name contains a NUL byte";
    TrailingDot = 15, c"trailing_dot", "the names differ by a trailing dot";
    LocalPartCase = 16, c"local_part_case", "the part of a mailbox before the @ is case-sensitive";
    SubjectIgnored = 17, c"subject_ignored", "the subject is ignored because a subject alternative name of this kind exists";
    SubjectDisabled = 18, c"subject_disabled", "the caller's flags or the host's OpenSSL switch off the subject fallback";
    PolicySubject = 19, c"subject_fallback", "the policy does not accept a name from the subject";
    PolicyPartialWildcard = 20, c"partial_wildcard", "the policy accepts a wildcard only as a whole label";
    PolicyMultiLabelWildcard = 21, c"multi_label_wildcard", "the policy lets a wildcard stand for one label only";
    PolicyIpLiteral = 22, c"ip_literal", "the policy never matches an IP address against a DNS name";
    PolicyPublicSuffix = 23, c"public_suffix_wildcard", "the policy does not accept a wildcard directly over a public suffix";
    PolicyLooseIpText = 24, c"loose_ip_text", "the policy accepts IPv4 text only as four plain decimal numbers";
    UnreadableName = 25, c"unreadable_name", "a name in the certificate is not valid text";
    NameRequired = 26, c"name_required", "a name is required, and the client has neither a server name nor a peer address";
    MalformedReference = 27, c"malformed_reference", "the reference is not a valid name of its kind";
    MalformedCertificate = 28, c"malformed_certificate", "the certificate cannot be parsed";
    InvalidSettings = 29, c"invalid_settings", "an X509CHECK_* setting has an unknown value";
}

impl Mismatch {
    pub fn rule_text(self) -> &'static str {
        self.rule().to_str().unwrap_or_default()
    }
}
