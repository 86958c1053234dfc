//! The elliptic curves that we know, by name or by their parameters written out.

use std::sync::LazyLock;

use der::asn1::{BitStringRef, ObjectIdentifier, OctetStringRef, UintRef};
use der::{Decode, Sequence};

use super::{oid, pem};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Curve {
    P192,
    P224,
    P256,
    P384,
    P521,
    Secp256k1,
    BrainpoolP256,
    BrainpoolP384,
    BrainpoolP512,
}

/// ECParameters over a prime field (RFC 3279, 2.3.5).
#[derive(Sequence)]
struct Parameters<'a> {
    version: u8,
    field: PrimeField<'a>,
    equation: Coefficients<'a>,
    base: &'a OctetStringRef,
    order: UintRef<'a>,
    cofactor: Option<u8>,
}

#[derive(Sequence)]
struct PrimeField<'a> {
    kind: ObjectIdentifier,
    prime: UintRef<'a>,
}

#[derive(Sequence)]
struct Coefficients<'a> {
    a: &'a OctetStringRef,
    b: &'a OctetStringRef,
    seed: Option<BitStringRef<'a>>,
}

/// The curve y² = x³ + ax + b modulo `prime`, in big-endian numbers without leading zeros.
#[derive(Debug, PartialEq, Eq)]
pub struct Equation {
    pub prime: Vec<u8>,
    pub a: Vec<u8>,
    pub b: Vec<u8>,
}

/// What makes a curve that curve, free of the choices that its encoding leaves.
struct Domain {
    equation: Equation,
    base: Vec<u8>,
    order: Vec<u8>,
}

impl Domain {
    fn read(encoded: &[u8]) -> Option<Self> {
        let Parameters { version, field, equation, base, order, cofactor } = Parameters::from_der(encoded).ok()?;
        let number =
            |digits: &OctetStringRef| digits.as_bytes().iter().copied().skip_while(|byte| *byte == 0).collect();
        (version == 1 && field.kind.as_bytes() == oid::PRIME_FIELD && cofactor.is_none_or(|factor| factor == 1)).then(
            || Self {
                equation: Equation {
                    prime: field.prime.as_bytes().to_vec(),
                    a: number(equation.a),
                    b: number(equation.b),
                },
                base: base.as_bytes().to_vec(),
                order: order.as_bytes().to_vec(),
            },
        )
    }

    /// `self` has its base point in full, and `other` may have it compressed (SEC 1, 2.3.3).
    fn is(&self, other: &Self) -> bool {
        let x = &self.base[1..=self.base.len() / 2];
        let compressed = [&[2 | (self.base[self.base.len() - 1] & 1)], x].concat();
        self.equation == other.equation && self.order == other.order && [&self.base, &compressed].contains(&&other.base)
    }
}

static DOMAINS: LazyLock<[Domain; Curve::ALL.len()]> = LazyLock::new(|| {
    let mut text = &include_bytes!("curves.pem")[..];
    Curve::ALL.map(|_| {
        let block = pem::read_block(&mut text).ok().flatten();
        block.and_then(|block| Domain::read(&block.data)).expect("a block for each curve")
    })
});

impl Curve {
    const ALL: [Self; 9] = [
        Self::P192,
        Self::P224,
        Self::P256,
        Self::P384,
        Self::P521,
        Self::Secp256k1,
        Self::BrainpoolP256,
        Self::BrainpoolP384,
        Self::BrainpoolP512,
    ];

    fn facts(self) -> (&'static [u8], usize) {
        match self {
            Self::P192 => (oid::P192, 192),
            Self::P224 => (oid::P224, 224),
            Self::P256 => (oid::P256, 256),
            Self::P384 => (oid::P384, 384),
            Self::P521 => (oid::P521, 521),
            Self::Secp256k1 => (oid::SECP256K1, 256),
            Self::BrainpoolP256 => (oid::BRAINPOOL_P256, 256),
            Self::BrainpoolP384 => (oid::BRAINPOOL_P384, 384),
            Self::BrainpoolP512 => (oid::BRAINPOOL_P512, 512),
        }
    }

    pub fn from_oid(oid: &[u8]) -> Option<Self> {
        Self::ALL.into_iter().find(|curve| curve.oid() == oid)
    }

    /// The curve that these ECParameters spell out in every part, the base point included.
    pub fn from_parameters(encoded: &[u8]) -> Option<Self> {
        let written = Domain::read(encoded)?;
        Self::ALL.into_iter().find(|curve| DOMAINS[*curve as usize].is(&written))
    }

    pub fn oid(self) -> &'static [u8] {
        self.facts().0
    }

    pub fn bits(self) -> usize {
        self.facts().1
    }

    pub fn equation(self) -> &'static Equation {
        &DOMAINS[self as usize].equation
    }
}
