//! What programs ask about a public key: its sizes, its curve and its numbers.

use super::der::{self, Integer, Reader};
use super::key::{KeyInfo, PublicKey};
use super::magnitude::Number;
use super::oid;

/// A SubjectPublicKeyInfo whose key we can decode.
#[derive(Clone, Copy, Debug)]
pub struct KeyFacts<'a> {
    pub info: KeyInfo<'a>,
    pub key: PublicKey<'a>,
}

/// The names that FIPS 186-4 gives to the prime curves.
pub const NIST_CURVES: [(&[u8], &std::ffi::CStr); 5] =
    [(oid::P192, c"P-192"), (oid::P224, c"P-224"), (oid::P256, c"P-256"), (oid::P384, c"P-384"), (oid::P521, c"P-521")];

/// The name of each kind of key in OpenSSL's providers.
const TYPE_NAMES: [(&[u8], &std::ffi::CStr); 11] = [
    (oid::RSA, c"RSA"),
    (oid::RSA_PSS, c"RSA-PSS"),
    (oid::DSA, c"DSA"),
    (oid::EC_PUBLIC_KEY, c"EC"),
    (oid::ED25519, c"ED25519"),
    (oid::ED448, c"ED448"),
    (oid::X25519, c"X25519"),
    (oid::X448, c"X448"),
    (oid::ML_DSA_44, c"ML-DSA-44"),
    (oid::ML_DSA_65, c"ML-DSA-65"),
    (oid::ML_DSA_87, c"ML-DSA-87"),
];

pub fn type_name(algorithm: &[u8]) -> Option<&'static std::ffi::CStr> {
    TYPE_NAMES.iter().find(|row| row.0 == algorithm).map(|row| row.1)
}

/// The longest encoding of two INTEGERs below a number of `bits` bits.
fn pair_size(bits: usize) -> usize {
    der::encoded_size(2 * der::encoded_size(bits / 8 + 1))
}

/// The strength of a modulus by NIST SP 800-56B, appendix D, and the customary values for the usual sizes.
pub fn modulus_security_bits(bits: usize) -> usize {
    const CUSTOMARY: [(usize, usize); 7] =
        [(2048, 112), (3072, 128), (4096, 152), (6144, 176), (7680, 192), (8192, 200), (15360, 256)];
    if let Some((_, strength)) = CUSTOMARY.iter().find(|row| row.0 == bits) {
        return *strength;
    }
    let size = bits as f64 * std::f64::consts::LN_2;
    // The standard library's logarithm would have every preloaded process load the system's libm.
    let estimate = (1.923 * libm::cbrt(size * libm::log(size).powi(2)) - 4.69) / std::f64::consts::LN_2;
    let ceiling = CUSTOMARY.iter().find(|row| row.0 > bits).map_or(usize::MAX, |row| row.1);
    ((estimate as usize + 4) / 8 * 8).min(ceiling)
}

impl<'a> KeyFacts<'a> {
    pub fn parse(encoded: &'a [u8]) -> Option<Self> {
        let info = KeyInfo::read(&mut Reader::new(encoded)).ok()?;
        Some(Self { info, key: info.decode()? })
    }

    pub fn bits(&self) -> usize {
        match self.key {
            PublicKey::Rsa { n, .. } => n.bit_len(),
            PublicKey::Ec { bits, .. } => bits,
            PublicKey::Dsa { group, .. } => group.map_or(0, |group| group.p.bit_len()),
            // OpenSSL counts the bits of this group's order, and for the rest those of the key.
            _ if self.info.algorithm.oid == oid::X25519 => 253,
            _ => self.info.key.bytes.len() * 8,
        }
    }

    pub fn security_bits(&self) -> usize {
        if let PublicKey::Rsa { n, .. } = self.key {
            modulus_security_bits(n.bit_len())
        } else {
            self.key.security_bits()
        }
    }

    /// The most bytes that a signature or a shared secret takes.
    pub fn output_size(&self) -> usize {
        match self.key {
            PublicKey::Rsa { n, .. } => n.bit_len().div_ceil(8),
            PublicKey::Ec { bits, .. } => pair_size(bits),
            PublicKey::Dsa { group, .. } => group.map_or(0, |group| pair_size(group.q.bit_len())),
            PublicKey::Ed25519(key) | PublicKey::Ed448(key) => 2 * key.len(),
            // FIPS 204, table 2.
            PublicKey::MlDsa { level, .. } => [2420, 3309, 4627][level as usize],
            PublicKey::Agreement { .. } => self.info.key.bytes.len(),
        }
    }

    /// The OID of its curve, even if that is written out.
    pub fn curve(&self) -> Option<&'static [u8]> {
        if let PublicKey::Ec { known, .. } = self.key { known.map(|curve| curve.oid()) } else { None }
    }

    /// One of its numbers, by the name of OpenSSL's parameter.
    pub fn number(&self, name: &[u8]) -> Option<&'a [u8]> {
        let number = match (self.key, name) {
            (PublicKey::Rsa { n, .. }, b"n") => n,
            (PublicKey::Rsa { e, .. }, b"e") => e,
            (PublicKey::Dsa { y, .. }, b"pub") => y,
            (PublicKey::Dsa { group, .. }, b"p") => group?.p,
            (PublicKey::Dsa { group, .. }, b"q") => group?.q,
            (PublicKey::Dsa { group, .. }, b"g") => group?.g,
            (PublicKey::Ec { point: [4, both @ ..], .. }, b"qx") => Integer(&both[..both.len() / 2]),
            (PublicKey::Ec { point: [4, both @ ..], .. }, b"qy") => Integer(&both[both.len() / 2..]),
            _ => return None,
        };
        Some(number.0)
    }

    /// The one SubjectPublicKeyInfo that stands for all the ways to write this key's numbers, as pins need.
    pub fn to_der(&self) -> Vec<u8> {
        let unsigned = |number: Integer| der::encode(der::INTEGER, &[&Number::new(false, number.0).twos_complement()]);
        let key = match self.key {
            PublicKey::Rsa { n, e, .. } => der::encode(der::SEQUENCE, &[&unsigned(n), &unsigned(e)]),
            PublicKey::Dsa { y, .. } => der::encode(der::INTEGER, &[y.0]),
            _ => self.info.key.bytes.to_vec(),
        };
        let parameters = match self.info.algorithm.parameters {
            _ if self.info.algorithm.oid == oid::RSA => der::encode(der::NULL, &[]),
            found => found.map(|found| der::encode(found.tag, &[found.value])).unwrap_or_default(),
        };
        let algorithm = der::encode(der::SEQUENCE, &[&der::encode(der::OID, &[self.info.algorithm.oid]), &parameters]);
        der::encode(der::SEQUENCE, &[&algorithm, &der::encode(der::BIT_STRING, &[&[0], &key])])
    }

    /// Whether both are of one kind and, where the kind has groups, in one group.
    pub fn has_parameters_of(&self, other: &Self) -> bool {
        match (self.key, other.key) {
            (PublicKey::Ec { known: Some(ours), .. }, PublicKey::Ec { known: Some(theirs), .. }) => ours == theirs,
            (PublicKey::Ec { .. } | PublicKey::Dsa { .. }, _) => self.info.algorithm == other.info.algorithm,
            _ => self.info.algorithm.oid == other.info.algorithm.oid,
        }
    }

    pub fn is_same_key(&self, other: &Self) -> bool {
        /// A point is its x and the parity of its y, however it is written.
        fn compressed(point: &[u8]) -> (u8, &[u8]) {
            match point {
                [4, both @ ..] => (both.last().map_or(0, |last| last & 1), &both[..both.len() / 2]),
                _ => (point[0] & 1, &point[1..]),
            }
        }
        self.has_parameters_of(other)
            && match (self.key, other.key) {
                (PublicKey::Ec { point: ours, .. }, PublicKey::Ec { point: theirs, .. })
                    if ours.len() != theirs.len() =>
                {
                    compressed(ours) == compressed(theirs)
                }
                _ => self.info.key == other.info.key,
            }
    }
}

/// The strength of a DH group, in the steps of NIST SP 800-57, part 1, table 2.
pub fn group_security_bits(bits: usize) -> usize {
    [0, 80, 112, 128, 192, 256][[1024, 2048, 3072, 7680, 15360].partition_point(|least| *least <= bits)]
}
