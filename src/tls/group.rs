//! The elliptic-curve and hybrid groups for key exchange.

use aws_lc_rs::agreement::{ECDH_P521, EphemeralPrivateKey, PublicKey, UnparsedPublicKey, agree_ephemeral};
use aws_lc_rs::rand::SystemRandom;
use rustls::crypto::aws_lc_rs::kx_group;
use rustls::crypto::{ActiveKeyExchange, SharedSecret, SupportedKxGroup};
use rustls::{Error, NamedGroup, PeerMisbehaved};

use super::suite::Version;

/// With its number in TLS.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Group {
    P256 = 23,
    P384 = 24,
    P521 = 25,
    X25519 = 29,
    X25519MlKem768 = 0x11ec,
}

impl Group {
    /// Best first.
    pub const ALL: [Self; 5] = [Self::X25519MlKem768, Self::X25519, Self::P256, Self::P384, Self::P521];

    pub fn find(number: u16) -> Option<Self> {
        Self::ALL.into_iter().find(|group| *group as u16 == number)
    }

    /// The groups that we have in a list such as `X25519:P-256`. OpenSSL 3.5's marks for
    /// optional groups, key shares and tiers are passed over, and its `-` removes a group.
    pub fn parse_list(list: &[u8]) -> Vec<Self> {
        let mut groups = Vec::new();
        for term in list.split(|byte| b":/".contains(byte)).map(<[u8]>::trim_ascii) {
            let (marks, name) = term.split_at(term.iter().take_while(|byte| b"?*-".contains(byte)).count());
            let named: &[Self] = match &name.to_ascii_lowercase()[..] {
                b"p-256" | b"prime256v1" | b"secp256r1" => &[Self::P256],
                b"p-384" | b"secp384r1" => &[Self::P384],
                b"p-521" | b"secp521r1" => &[Self::P521],
                b"x25519" => &[Self::X25519],
                b"x25519mlkem768" => &[Self::X25519MlKem768],
                b"default" => &Self::ALL,
                _ => &[],
            };
            for group in named {
                if marks.contains(&b'-') {
                    groups.retain(|kept| kept != group);
                } else if !groups.contains(group) {
                    groups.push(*group);
                }
            }
        }
        groups
    }

    /// Whether a list has a name from one of the families that OpenSSL 3.0 has more of than we do.
    pub fn names_lacking(list: &[u8]) -> bool {
        const STARTS: &str = "x448 ffdhe brainpool sect secp1 secp224 secp256k prime192 p-192 p-224 b- k-";
        let is_lacking = |name: &str| STARTS.split(' ').any(|start| name.starts_with(start));
        String::from_utf8_lossy(list).to_ascii_lowercase().split(':').map(str::trim).any(is_lacking)
    }

    pub(super) fn security_bits(self) -> usize {
        match self {
            Self::P256 | Self::X25519 => 128,
            Self::P384 | Self::X25519MlKem768 => 192,
            Self::P521 => 256,
        }
    }

    pub(super) fn works_in(self, version: Version) -> bool {
        version == Version::Tls13 || self != Self::X25519MlKem768
    }

    pub(super) fn exchange(self) -> &'static dyn SupportedKxGroup {
        match self {
            Self::P256 => kx_group::SECP256R1,
            Self::P384 => kx_group::SECP384R1,
            Self::P521 => &P521,
            Self::X25519 => kx_group::X25519,
            Self::X25519MlKem768 => kx_group::X25519MLKEM768,
        }
    }
}

/// rustls lacks this group. In TLS 1.2 a client that does not list it is sent no P-521 certificate.
#[derive(Debug)]
struct P521;

struct KeyPair(EphemeralPrivateKey, PublicKey);

impl SupportedKxGroup for P521 {
    fn start(&self) -> Result<Box<dyn ActiveKeyExchange>, Error> {
        let failed = |_| Error::FailedToGetRandomBytes;
        let private = EphemeralPrivateKey::generate(&ECDH_P521, &SystemRandom::new()).map_err(failed)?;
        let public = private.compute_public_key().map_err(failed)?;
        Ok(Box::new(KeyPair(private, public)))
    }

    fn name(&self) -> NamedGroup {
        NamedGroup::secp521r1
    }
}

impl ActiveKeyExchange for KeyPair {
    fn complete(self: Box<Self>, theirs: &[u8]) -> Result<SharedSecret, Error> {
        // AWS-LC also reads forms that TLS forbids (RFC 8446, 4.2.8.2).
        const UNCOMPRESSED: u8 = 4;
        let invalid = Error::from(PeerMisbehaved::InvalidKeyShare);
        if theirs.first() != Some(&UNCOMPRESSED) {
            return Err(invalid);
        }
        agree_ephemeral(self.0, UnparsedPublicKey::new(&ECDH_P521, theirs), invalid, |secret| Ok(secret.into()))
    }

    fn pub_key(&self) -> &[u8] {
        self.1.as_ref()
    }

    fn group(&self) -> NamedGroup {
        NamedGroup::secp521r1
    }
}
