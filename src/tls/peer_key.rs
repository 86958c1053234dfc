//! The peer's half of the key exchange, for the application to look at.

use super::dh::Parameters;
use super::group::Group;
use super::hello::{ClientHello, ServerHello, extension};
use super::message::{CLIENT_HELLO, Message, SERVER_HELLO, SERVER_KEY_EXCHANGE};
use super::vector::{number, only_vector, tagged, vector};
use crate::cert::{der, oid};

/// The only type of ECParameters (RFC 8422, 5.4).
const NAMED_CURVE: u8 = 3;

#[derive(Debug)]
pub enum PeerKey {
    /// With the key as a SubjectPublicKeyInfo.
    Curve(Group, Vec<u8>),
    /// The group alone.
    Dh(Parameters),
}

impl PeerKey {
    /// `None` for a hybrid, which has no SubjectPublicKeyInfo.
    fn on_curve((group, point): (u16, &[u8])) -> Option<Self> {
        let group = Group::find(group)?;
        let oids: &[&[u8]] = match group {
            Group::P256 => &[oid::EC_PUBLIC_KEY, oid::P256],
            Group::P384 => &[oid::EC_PUBLIC_KEY, oid::P384],
            Group::P521 => &[oid::EC_PUBLIC_KEY, oid::P521],
            Group::X25519 => &[oid::X25519],
            Group::X25519MlKem768 => return None,
        };
        let algorithm: Vec<_> = oids.iter().flat_map(|oid| der::encode(der::OID, &[oid])).collect();
        let parts = [der::encode(der::SEQUENCE, &[&algorithm]), der::encode(der::BIT_STRING, &[&[0], point])];
        Some(Self::Curve(group, der::encode(der::SEQUENCE, &[&parts[0], &parts[1]])))
    }

    /// The keys in a message of the peer's; `None` if it is not of a kind to have any.
    pub(super) fn all_in(message: &Message, is_dhe: bool) -> Option<Vec<Self>> {
        let mut body = message.body();
        let shares = match message.kind() {
            CLIENT_HELLO => {
                tagged(only_vector(ClientHello::parse(&message.bytes)?.extension(extension::KEY_SHARE)?, 2)?)?
            }
            SERVER_HELLO => tagged(ServerHello::parse(body)?.key_share?)?,
            SERVER_KEY_EXCHANGE if is_dhe => {
                let mut digits =
                    || vector(&mut body, 2).map(|all| &all[all.iter().take_while(|byte| **byte == 0).count()..]);
                return Some(vec![Self::Dh(Parameters::new(digits()?, digits()?).ok()?)]);
            }
            SERVER_KEY_EXCHANGE => {
                body = body.strip_prefix(&[NAMED_CURVE])?;
                vec![(number(&mut body)?, vector(&mut body, 1)?)]
            }
            _ => return None,
        };
        Some(shares.into_iter().filter_map(Self::on_curve).collect())
    }

    /// `None` for DHE.
    pub(super) fn group(&self) -> Option<Group> {
        if let Self::Curve(group, _) = self { Some(*group) } else { None }
    }
}
