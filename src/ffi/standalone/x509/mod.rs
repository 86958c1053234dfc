//! Certificates, CRLs and their verification.

pub mod certificate;
pub mod certificate_io;
pub mod check;
pub mod constants;
pub mod context;
pub mod context_state;
pub mod crl;
pub mod extension;
pub mod general_name;
pub mod input_file;
pub mod lookup;
pub mod name;
pub mod name_print;
pub mod object;
pub mod param;
pub mod param_identity;
pub mod param_table;
pub mod store;
pub mod usage;
pub mod verify;
