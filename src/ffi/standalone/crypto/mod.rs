//! The base of libcrypto: memory, errors, stacks, BIOs and ASN.1 values.

pub mod base64;
pub mod bignum;
pub mod bio;
pub mod blocking;
pub mod cipher;
pub mod codec;
pub mod constants;
pub mod curves;
pub mod des;
pub mod digest;
pub mod digest_direct;
pub mod error_queue;
pub mod error_text;
pub mod ex_data;
pub mod hmac;
pub mod init;
pub mod integer;
pub mod lacking;
pub mod memory;
pub mod object;
pub mod parameter;
pub mod printf;
pub mod reasons;
pub mod stack;
pub mod string;
pub mod time;
