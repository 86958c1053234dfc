//! `SSL_CONF`: settings by name.
