//! `BIO_f_ssl`.
