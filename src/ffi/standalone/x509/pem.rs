//! Reading PEM blocks of any kind: singly, or all of a file as `X509_INFO`.

#![expect(unsafe_code)]

use zeroize::Zeroizing;

use super::certificate::X509;
use super::crl::X509_CRL;
use super::key::EVP_PKEY;
use super::owning::Owning;
use crate::cert::pem::{self, Block};
use crate::ffi::standalone::crypto::bio::BIO;
use crate::ffi::standalone::crypto::codec::*;
use crate::ffi::standalone::crypto::memory::copy_for_caller;
use crate::ffi::standalone::crypto::stack::Stack;
use crate::ffi::standalone::prelude::*;
use crate::verify::store::check_private_key;

/// A cipher and its IV. We never fill it: an encrypted key is noted, but not kept.
#[repr(C)]
#[derive(Default)]
struct EVP_CIPHER_INFO(usize, [u8; 16]);

/// OpenSSL's public layout, of which only the key is used.
#[repr(C)]
struct X509_PKEY {
    version: c_int,
    encrypted: [usize; 2],
    key: Released<EVP_PKEY>,
    password_length: c_int,
    password: usize,
    owns_password: c_int,
    cipher: EVP_CIPHER_INFO,
}

/// OpenSSL's public layout. A program may take a member, and leave NULL.
#[repr(C)]
pub struct X509_INFO {
    certificate: Released<X509>,
    crl: Released<X509_CRL>,
    key: Option<Box<X509_PKEY>>,
    cipher: EVP_CIPHER_INFO,
    encrypted_length: c_int,
    encrypted: usize,
}

/// Neighbouring blocks, one of each kind at most.
#[derive(Default)]
struct Group {
    certificate: Option<X509>,
    crl: Option<X509_CRL>,
    key: Option<Option<EVP_PKEY>>,
}

fn owned<T: Counted>(object: Option<T>) -> Released<T> {
    // SAFETY: the reference is new.
    unsafe { Released::from_raw(object.map_or(null_mut(), hand_over)) }
}

impl From<Group> for X509_INFO {
    fn from(Group { certificate, crl, key }: Group) -> Self {
        let cipher = EVP_CIPHER_INFO::default;
        let key = key.map(|key| {
            X509_PKEY {
                version: 0,
                encrypted: [0; 2],
                key: owned(key),
                password_length: 0,
                password: 0,
                owns_password: 0,
                cipher: cipher(),
            }
            .into()
        });
        Self {
            certificate: owned(certificate),
            crl: owned(crl),
            key,
            cipher: cipher(),
            encrypted_length: 0,
            encrypted: 0,
        }
    }
}

fn place<T>(groups: &mut Vec<Group>, member: fn(&mut Group) -> &mut Option<T>, value: T) {
    if groups.last_mut().is_none_or(|last| member(last).is_some()) {
        groups.push(Group::default());
    }
    groups.last_mut().map(|last| member(last).replace(value));
}

/// `None` for a key that is encrypted, or of a kind that TLS cannot use.
fn usable_key(block: Block) -> Option<EVP_PKEY> {
    let data = Zeroizing::new(block.data);
    #[cfg(feature = "tls")]
    if let Ok((key, _)) = crate::tls::key::PrivateKey::parse(&data) {
        return Some(EVP_PKEY::Private(key));
    }
    drop(data);
    None
}

fn read_groups(bio: &BIO) -> Result<Vec<Group>, Fault> {
    let mut groups = Vec::new();
    while let Some(block) = next_block(bio)? {
        if block.is_certificate_with_trust() {
            let parse = if block.is_certificate() { X509::parse_prefix } else { X509::parse_with_trust };
            place(&mut groups, |group| &mut group.certificate, parse_block(&block, parse)?);
        } else if block.is_crl() {
            place(&mut groups, |group| &mut group.crl, parse_block(&block, X509_CRL::parse_prefix)?);
        } else if block.label.ends_with("PRIVATE KEY") {
            check_private_key(&block)?;
            place(&mut groups, |group| &mut group.key, usable_key(block));
        }
    }
    Ok(groups)
}

/// A failure leaves `list` as it was.
pub extern "C-unwind" fn PEM_X509_INFO_read_bio(
    bio: Ptr<BIO>,
    list: Option<&mut Stack<X509_INFO>>,
    _password: PasswordCallback,
    _argument: *mut c_void,
) -> *mut Stack<X509_INFO> {
    guard(null_mut(), || {
        let items = read_groups(bio.need()?)?.into_iter().map(X509_INFO::from);
        let Some(list) = list else { return Ok(Box::into_raw(Owning::new(items)).cast()) };
        items.for_each(|item| list.push_boxed(item));
        Ok(list)
    })
}

pub unsafe extern "C-unwind" fn PEM_X509_INFO_read(
    file: *mut FILE,
    list: Option<&mut Stack<X509_INFO>>,
    password: PasswordCallback,
    argument: *mut c_void,
) -> *mut Stack<X509_INFO> {
    // SAFETY: the caller passes an open stream.
    unsafe { with_stream(file, |bio| PEM_X509_INFO_read_bio(bio, list, password, argument)) }
}

pub extern "C-unwind" fn X509_INFO_free(info: Option<Box<X509_INFO>>) {
    drop(info);
}

/// Gives the caller each part of a block that it has a place for.
fn hand_over_block(
    block: Block,
    mut label: Out<*mut c_char>,
    mut data: Out<*mut c_uchar>,
    mut length: Out<c_long>,
) -> c_int {
    let bytes = Zeroizing::new(block.data);
    if label.is_wanted() {
        label.set(copy_for_caller(block.label.as_bytes()));
    }
    if data.is_wanted() {
        data.set(copy_for_caller(&bytes));
    }
    length.set(bytes.len() as c_long);
    1
}

pub extern "C-unwind" fn PEM_read_bio(
    bio: Ptr<BIO>,
    label: Out<*mut c_char>,
    mut headers: Out<*mut c_char>,
    data: Out<*mut c_uchar>,
    length: Out<c_long>,
) -> c_int {
    guard(0, || {
        let block = read_pem(bio.need()?, "any block", |_| true)?;
        if headers.is_wanted() {
            headers.set(copy_for_caller(&block.headers));
        }
        Ok(hand_over_block(block, label, data, length))
    })
}

/// A block with encryption headers is refused.
pub extern "C-unwind" fn PEM_bytes_read_bio(
    data: Out<*mut c_uchar>,
    length: Out<c_long>,
    label: Out<*mut c_char>,
    wanted: Text,
    bio: Ptr<BIO>,
    _password: PasswordCallback,
    _argument: *mut c_void,
) -> c_int {
    guard(0, || {
        let wanted = wanted.need()?.to_string_lossy();
        let block = read_pem(bio.need()?, &wanted, |block| match &*wanted {
            pem::CERTIFICATE => block.is_certificate(),
            pem::TRUSTED_CERTIFICATE => block.is_certificate_with_trust(),
            "ANY PRIVATE KEY" => block.label.ends_with("PRIVATE KEY"),
            _ => block.label == wanted,
        })?;
        block.plain_data()?;
        Ok(hand_over_block(block, label, data, length))
    })
}

/// There is no secure heap, so the memory is `malloc`'s, as in OpenSSL before it sets one up.
pub extern "C-unwind" fn PEM_bytes_read_bio_secmem(
    data: Out<*mut c_uchar>,
    length: Out<c_long>,
    label: Out<*mut c_char>,
    wanted: Text,
    bio: Ptr<BIO>,
    password: PasswordCallback,
    argument: *mut c_void,
) -> c_int {
    PEM_bytes_read_bio(data, length, label, wanted, bio, password, argument)
}
