//! `X509_ALGOR`, in OpenSSL's public layout.

use super::general_name::ASN1_TYPE;
use crate::cert::algorithm::AlgorithmId;
use crate::cert::der::Reader;
use crate::cert::signature_facts::SignatureFacts;
use crate::ffi::standalone::crypto::object::{ASN1_OBJECT, NID_undef, nid_of};
use crate::ffi::standalone::prelude::*;

pub const V_ASN1_UNDEF: c_int = -1;

#[repr(C)]
pub struct X509_ALGOR {
    pub algorithm: Box<ASN1_OBJECT>,
    parameter: Option<Box<ASN1_TYPE>>,
    /// The parameter's encoding. It lies past the public fields, since only we make these.
    encoded: Vec<u8>,
}

impl X509_ALGOR {
    pub fn new(id: AlgorithmId) -> Self {
        Self {
            algorithm: ASN1_OBJECT::new(id.oid).into(),
            parameter: id.parameters.map(|element| ASN1_TYPE::new(element).into()),
            encoded: id.parameters.map(|element| element.raw.to_vec()).unwrap_or_default(),
        }
    }

    pub fn view(&self) -> AlgorithmId<'_> {
        AlgorithmId { oid: self.algorithm.oid(), parameters: Reader::new(&self.encoded).element().ok() }
    }
}

pub extern "C-unwind" fn X509_ALGOR_get0(
    mut object: Out<*const ASN1_OBJECT>,
    mut kind: Out<c_int>,
    mut value: Out<*const c_void>,
    algorithm: Option<&X509_ALGOR>,
) {
    let Some(X509_ALGOR { algorithm, parameter, .. }) = algorithm else { return };
    object.set(&raw const **algorithm);
    kind.set(parameter.as_ref().map_or(V_ASN1_UNDEF, |parameter| parameter.kind));
    if let Some(parameter) = parameter {
        value.set(parameter.value);
    }
}

pub extern "C-unwind" fn X509_ALGOR_cmp(left: Option<&X509_ALGOR>, right: Option<&X509_ALGOR>) -> c_int {
    let [left, right] = [left, right].map(|found| found.map(|found| (found.algorithm.oid(), &found.encoded)));
    left.cmp(&right) as c_int
}

pub extern "C-unwind" fn OBJ_find_sigid_algs(nid: c_int, mut hash: Out<c_int>, mut key: Out<c_int>) -> c_int {
    let known = crate::cert::oid::KnownOid::by_nid(nid);
    let Some(facts) = known.and_then(|known| SignatureFacts::of(AlgorithmId { oid: known.oid, parameters: None }))
    else {
        return 0;
    };
    hash.set(facts.hash.map_or(NID_undef, nid_of));
    key.set(nid_of(facts.key));
    1
}
