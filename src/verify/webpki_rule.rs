//! The names, errors and summaries of the `webpki` policy's rules.

use super::VerifyError;

macro_rules! rules {
    ($($variant:ident, $name:literal, $error:ident, $summary:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Rule {
            $(#[doc = $summary] $variant,)*
        }

        impl Rule {
            /// The stable name that logs use.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// The nearest of OpenSSL's errors.
            pub fn error(self) -> VerifyError {
                match self { $(Self::$variant => VerifyError::$error,)* }
            }

            pub fn summary(self) -> &'static str {
                match self { $(Self::$variant => $summary,)* }
            }
        }
    };
}

rules! {
    Version, "webpki_version", EXTENSIONS_REQUIRE_VERSION_3, "the certificate is not X.509 version 3";
    Serial, "webpki_serial", CERT_REJECTED, "the serial number is not positive, or is over 20 bytes";
    Key, "webpki_key", CERT_REJECTED, "the key is neither RSA of 2048 bits or more in whole bytes, nor on P-256, P-384 or P-521";
    SignatureHash, "webpki_signature_hash", CA_MD_TOO_WEAK, "the signature does not use SHA-256, SHA-384 or SHA-512";
    AccessInfo, "webpki_access_info", INVALID_EXTENSION, "the authority information access is malformed";
    PolicyConstraints, "webpki_policy_constraints", INVALID_POLICY_EXTENSION, "the policy constraints are not critical";
    NameConstraints, "webpki_name_constraints", UNSUPPORTED_CONSTRAINT_SYNTAX, "the name constraints are empty, malformed or not in a CA";
    KeyId, "webpki_key_id", AKID_SKID_MISMATCH, "the authority key identifier is missing or incomplete, or a root's is not its own";
    RootUsage, "webpki_root_usage", INVALID_PURPOSE, "the root has an extended key usage";
    NameSyntax, "webpki_name_syntax", UNSUPPORTED_NAME_SYNTAX, "an alternative name is not a valid host name, mailbox or address";
    ExcludedWildcard, "webpki_excluded_wildcard", EXCLUDED_VIOLATION, "a wildcard covers a name that an issuer excludes";
    LeafIsCa, "webpki_leaf_is_ca", INVALID_NON_CA, "the server certificate is a CA";
    LeafUsage, "webpki_leaf_usage", INVALID_PURPOSE, "the extended key usage is missing, critical, lacks serverAuth or allows anything";
    AltNames, "webpki_alt_names", EMPTY_SUBJECT_ALT_NAME, "the subject alternative name is missing, or is critical beside a subject";
    CommonName, "webpki_common_name", CERT_REJECTED, "the common name is not an exact copy of an alternative name";
    CrlNumber, "webpki_crl_number", INVALID_EXTENSION, "the CRL has no number";
}
