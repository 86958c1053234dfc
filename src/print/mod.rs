//! Names, times, extensions and certificates as OpenSSL prints them.
