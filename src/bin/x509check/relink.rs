//! `x509check relink`.
