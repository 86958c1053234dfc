//! rustls behind OpenSSL's connection model.
//!
//! A [`Connection`] moves records between its [`Application`] and rustls, one handshake message at a
//! time, and puts each question to the application between two messages. So the application never
//! runs inside rustls or under a lock, and a callback may yield, re-enter or never return.

pub mod alert;
pub mod application;
mod choice;
pub mod cipher_string;
pub mod config;
pub mod connection;
pub mod credential;
pub mod dh;
mod failure;
pub mod group;
pub mod hello;
mod hooks;
pub mod key;
mod key_encryption;
pub mod message;
pub mod peer_key;
mod provider;
pub mod record;
pub mod scheme;
pub mod session;
pub mod signature;
pub mod suite;
mod vector;

pub use application::Application;
pub use cipher_string::{parse_cipher_list, parse_ciphersuites};
pub use connection::Connection;
pub use failure::{Failure, Misuse, Pause, Stop};
pub use hello::ClientHello;

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Locks a mutex even if a contained panic has poisoned it.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
