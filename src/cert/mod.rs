//! Views of certificates, names and CRLs over their original bytes, and PEM.

pub mod algorithm;
pub mod attachment;
pub mod ber;
mod certificate;
pub mod crl;
pub mod curve;
pub mod decoded;
pub mod der;
pub mod distribution;
pub mod dns_index;
pub mod extension;
pub mod general_name;
mod hash;
pub mod key;
pub mod key_facts;
pub mod key_id;
pub mod magnitude;
pub mod name;
pub mod oid;
mod oid_names;
pub mod pem;
pub mod policies;
pub mod profile;
mod resources;
pub mod signature_facts;
mod signed;
pub mod text;
pub mod time;
pub mod trust;

pub use certificate::{Certificate, Foreign, MAX_CERTIFICATE_BYTES};
pub use crl::Crl;
pub use signed::Signed;
