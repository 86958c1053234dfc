//! The base of libcrypto: memory, errors, stacks, BIOs and ASN.1 values.

pub mod bignum;
pub mod bio;
pub mod parameter;
pub mod lacking;
pub mod hmac;
pub mod digest_direct;
pub mod des;
pub mod cipher;
pub mod blocking;
pub mod codec;
pub mod constants;
pub mod digest;
pub mod error_queue;
pub mod error_text;
pub mod ex_data;
pub mod init;
pub mod integer;
pub mod memory;
pub mod object;
pub mod printf;
pub mod reasons;
pub mod stack;
pub mod string;
pub mod time;
