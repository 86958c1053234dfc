//! Finite-field Diffie-Hellman for TLS 1.2, on crypto-bigint's constant-time arithmetic.

use std::sync::{Arc, LazyLock, Mutex};

use crypto_bigint::modular::{BoxedMontyForm, BoxedMontyParams};
use crypto_bigint::{BoxedUint, Odd};
use crypto_primes::Flavor;
use rustls::crypto::{ActiveKeyExchange, SharedSecret, SupportedKxGroup};
use rustls::ffdhe_groups::{FFDHE2048, FFDHE3072, FFDHE4096, FFDHE6144, FFDHE8192, FfdheGroup};
use rustls::{Error, NamedGroup, PeerMisbehaved, ProtocolVersion};
use zeroize::Zeroizing;

use super::lock;
use crate::cert::der::{self, Reader};
use crate::cert::pem;

const MIN_BITS: usize = 2048;
/// The largest well-known group. The time for a key grows with the cube of this.
const MAX_BITS: usize = 8192;
/// rustls wants groups that live forever, so a process may serve only this many.
const MAX_INTERNED: usize = 64;
/// The numbers of RFC 7919's groups in TLS start here.
const FIRST_NUMBER: u16 = 0x100;
/// Over twice the strength of any group (RFC 7919, 5.2). Enough only for a safe prime.
const SHORT_EXPONENT_BYTES: usize = 64;

const RFC_7919: [FfdheGroup; 5] = [FFDHE2048, FFDHE3072, FFDHE4096, FFDHE6144, FFDHE8192];

/// RFC 7919's groups, and then those of RFC 3526, which an OpenSSL server picks by itself.
static WELL_KNOWN: LazyLock<Vec<Parameters>> = LazyLock::new(|| {
    let mut text = &include_bytes!("modp.pem")[..];
    let modp = std::iter::from_fn(|| Some(Parameters::parse(&pem::read_block(&mut text).ok()??.data).ok()?.0));
    RFC_7919.iter().map(|group| Parameters { p: group.p.into(), g: group.g.into() }).chain(modp).collect()
});

/// A group: an odd modulus and a generator below it, without leading zeros.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parameters {
    p: Arc<[u8]>,
    g: Arc<[u8]>,
}

pub enum Primality {
    Composite,
    Prime,
    /// Half of the prime before it is prime too.
    Safe,
}

/// Whether 1 < `value` < `p` - 1, for an odd `p`. The three other values would fix the secret.
fn is_in_range(value: &[u8], p: &[u8]) -> bool {
    let value = &value[value.iter().take_while(|byte| **byte == 0).count()..];
    let mut limit = p.to_vec();
    limit.last_mut().into_iter().for_each(|last| *last &= !1);
    !matches!(value, [] | [1]) && (value.len(), value) < (limit.len(), &limit[..])
}

impl Parameters {
    /// Reads the PKCS #3 or X9.42 structure at the start of `input`, and tells how many bytes it took.
    pub fn parse(input: &[u8]) -> der::Result<(Self, usize)> {
        let element = Reader::new(input).tagged(der::SEQUENCE)?;
        let mut fields = Reader::new(element.value);
        let (p, g) = (fields.integer()?, fields.integer()?);
        // The length of the secret, or the order of a subgroup. Neither is used.
        if !fields.is_empty() {
            fields.integer()?;
        }
        fields.collect(Reader::any_field)?;
        der::ensure(!p.is_negative() && !g.is_negative())?;
        Ok((Self::new(p.unsigned(), g.unsigned())?, element.raw.len()))
    }

    /// Both numbers are big-endian, without leading zeros.
    pub fn new(p: &[u8], g: &[u8]) -> der::Result<Self> {
        if p.len() * 8 > MAX_BITS {
            return Err(der::Error::TooLarge);
        }
        der::ensure(p.last().is_some_and(|last| last & 1 == 1) && is_in_range(g, p))?;
        Ok(Self { p: p.into(), g: g.into() })
    }

    pub fn prime(&self) -> &[u8] {
        &self.p
    }

    pub fn generator(&self) -> &[u8] {
        &self.g
    }

    pub fn bits(&self) -> usize {
        self.p.len() * 8 - self.p.first().map_or(0, |first| first.leading_zeros() as usize)
    }

    /// Whether the group has 2048 bits, and the strength that is asked for (NIST SP 800-57).
    pub fn is_strong_enough(&self, security_bits: usize) -> bool {
        let least = match security_bits {
            ..=112 => MIN_BITS,
            113..=128 => 3072,
            129..=192 => 7680,
            _ => 15360,
        };
        self.bits() >= least
    }

    pub fn primality(&self) -> Primality {
        let passes = |flavor| crypto_primes::is_prime(flavor, &BoxedUint::from_be_slice_vartime(&self.p));
        match () {
            () if WELL_KNOWN.contains(self) || passes(Flavor::Safe) => Primality::Safe,
            () if passes(Flavor::Any) => Primality::Prime,
            () => Primality::Composite,
        }
    }

    /// The smallest of RFC 7919's groups with this strength, or else the largest.
    pub(super) fn of_strength(security_bits: usize) -> Self {
        let groups = &WELL_KNOWN[..RFC_7919.len()];
        groups.iter().find(|group| group.is_strong_enough(security_bits)).unwrap_or(&groups[groups.len() - 1]).clone()
    }

    /// This group, under a number that rustls will accept for a client that offers `numbers`.
    ///
    /// As in OpenSSL, the server's group is used whatever the client lists. TLS 1.2 never sends the number.
    pub(super) fn for_client(&self, numbers: &[u16]) -> Option<&'static dyn SupportedKxGroup> {
        static INTERNED: Mutex<Vec<&'static [Group; 5]>> = Mutex::new(Vec::new());
        let mut interned = lock(&INTERNED);
        let aliases = interned.iter().copied().find(|aliases| aliases[0].parameters == self).or_else(|| {
            let parameters = &*Box::leak((interned.len() < MAX_INTERNED).then(|| Box::new(self.clone()))?);
            let alias = |index| Group { parameters, number: FIRST_NUMBER + index as u16, is_advertised: true };
            interned.push(Box::leak(Box::new(std::array::from_fn(alias))));
            interned.last().copied()
        })?;
        Some(aliases.iter().find(|alias| numbers.contains(&alias.number)).unwrap_or(&aliases[0]))
    }
}

/// The groups that a client accepts.
pub(super) fn well_known(security_bits: usize) -> impl Iterator<Item = &'static dyn SupportedKxGroup> {
    static GROUPS: LazyLock<Vec<Group>> = LazyLock::new(|| {
        let group = |(index, parameters)| Group {
            parameters,
            number: FIRST_NUMBER + index as u16,
            is_advertised: index < RFC_7919.len(),
        };
        WELL_KNOWN.iter().enumerate().map(group).collect()
    });
    GROUPS.iter().filter(move |group| group.parameters.is_strong_enough(security_bits)).map(|group| group as _)
}

#[derive(Clone, Copy, Debug)]
struct Group {
    parameters: &'static Parameters,
    number: u16,
    /// A client matches a server's group by its value, so it also accepts those that have no real number.
    is_advertised: bool,
}

impl Group {
    /// `base` to the power of `exponent`, as long as the modulus.
    fn power(&self, base: &[u8], exponent: &BoxedUint) -> Option<Vec<u8>> {
        let p = &self.parameters.p;
        let number = |bytes| BoxedUint::from_be_slice(bytes, p.len() as u32 * 8).ok();
        let modulus = BoxedMontyParams::new_vartime(Odd::new(number(p)?).into_option()?);
        let power = Zeroizing::new(BoxedMontyForm::new(number(base)?, &modulus).pow(exponent));
        let bytes = Zeroizing::new(Zeroizing::new(power.retrieve()).to_be_bytes());
        Some(bytes[bytes.len() - p.len()..].to_vec())
    }
}

impl SupportedKxGroup for Group {
    fn start(&self) -> Result<Box<dyn ActiveKeyExchange>, Error> {
        let is_safe_prime = WELL_KNOWN.contains(self.parameters);
        let length = if is_safe_prime { SHORT_EXPONENT_BYTES } else { self.parameters.p.len() - 1 };
        let mut random = Zeroizing::new(vec![0; length]);
        aws_lc_rs::rand::fill(&mut random).map_err(|_| Error::FailedToGetRandomBytes)?;
        let failed = || Error::General("no DH key could be made".into());
        let secret = Zeroizing::new(BoxedUint::from_be_slice(&random, length as u32 * 8).map_err(|_| failed())?);
        let public = self.power(&self.parameters.g, &secret).ok_or_else(failed)?;
        Ok(Box::new(KeyPair { group: *self, secret, public }))
    }

    fn ffdhe_group(&self) -> Option<FfdheGroup<'static>> {
        Some(FfdheGroup { p: &self.parameters.p, g: &self.parameters.g })
    }

    fn name(&self) -> NamedGroup {
        self.number.into()
    }

    fn usable_for_version(&self, version: ProtocolVersion) -> bool {
        self.is_advertised && version == ProtocolVersion::TLSv1_2
    }
}

/// Used for one handshake.
struct KeyPair {
    group: Group,
    secret: Zeroizing<BoxedUint>,
    public: Vec<u8>,
}

impl ActiveKeyExchange for KeyPair {
    fn complete(self: Box<Self>, theirs: &[u8]) -> Result<SharedSecret, Error> {
        let p = &self.group.parameters.p;
        let secret = is_in_range(theirs, p)
            .then(|| self.group.power(&theirs[theirs.len().saturating_sub(p.len())..], &self.secret));
        Ok(secret.flatten().ok_or(PeerMisbehaved::InvalidKeyShare)?.into())
    }

    fn pub_key(&self) -> &[u8] {
        &self.public
    }

    fn ffdhe_group(&self) -> Option<FfdheGroup<'static>> {
        self.group.ffdhe_group()
    }

    fn group(&self) -> NamedGroup {
        self.group.name()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_sides_of_every_small_well_known_group_agree() {
        assert_eq!(well_known(0).count(), 10);
        for group in well_known(0).filter(|group| group.ffdhe_group().unwrap().p.len() <= 384) {
            let (ours, theirs) = (group.start().unwrap(), group.start().unwrap());
            let (our_key, their_key) = (ours.pub_key().to_vec(), theirs.pub_key().to_vec());
            assert_ne!(our_key, their_key);
            assert_eq!(
                ours.complete(&their_key).unwrap().secret_bytes(),
                theirs.complete(&our_key).unwrap().secret_bytes()
            );
        }
    }

    #[test]
    fn public_values_that_fix_the_secret_are_refused() {
        let p = FFDHE2048.p;
        let below_p = [&p[..255], &[p[255] - 1]].concat();
        for value in [&[][..], &[0], &[1], &[0, 1], &below_p, p, &[1; 257]] {
            assert!(well_known(0).next().unwrap().start().unwrap().complete(value).is_err(), "{value:?}");
        }
    }
}
