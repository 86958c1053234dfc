//! rustls behind OpenSSL's connection model.
//!
//! A [`Connection`] moves records between a [`Transport`] and rustls, and asks its
//! [`Application`] for every decision. Application data passes only through the gate (`gate.rs`).

pub mod alert;
pub mod application;
pub mod cipher_string;
mod client;
pub mod config;
mod connection;
pub mod dh;
mod failure;
mod gate;
pub mod hello;
pub mod key;
mod key_encryption;
mod link;
mod provider;
mod record;
mod relay;
mod server;
pub mod server_sessions;
pub mod session;
pub mod signature;
pub mod suite;
mod tap;
mod trace;

pub use application::Application;
pub use cipher_string::{parse_cipher_list, parse_ciphersuites};
pub use connection::{Connection, Reading};
pub use failure::{Failure, Stop};
pub use hello::ClientHello;
pub use record::Transport;

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Locks a mutex even if a contained panic has poisoned it.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
