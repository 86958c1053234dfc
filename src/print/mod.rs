//! Certificates and their parts as text, laid out as OpenSSL lays them out, since programs parse it.

pub mod certificate;
pub mod dump;
pub mod extension;
mod extension_raw;
pub mod general_name;
pub mod key;
pub mod name;
pub mod number;
pub mod recode;
pub mod signature;
pub mod string;
pub mod time;
