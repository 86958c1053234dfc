//! A connection between two calls.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard};

use super::loans::Loans;
use super::stage::Stage;
use super::state::State;
use super::status::{Role, Status};
use crate::tls::failure::Failure;

/// Its lock is never held while the application runs, so a callback can use the connection, and leave it at any point.
pub struct Connection {
    state: Mutex<State>,
    /// A call is working on the handshake, and is not just waiting for the transport.
    pub(super) is_negotiating: AtomicBool,
    /// What the transport reads into, and what it writes from.
    pub(super) spare: Loans<Vec<u8>>,
    pub(super) sending: Loans<Option<Arc<Vec<u8>>>>,
}

impl Connection {
    pub fn new(role: Role) -> Self {
        let mut state = State::default();
        state.status().role = role;
        Self { state: state.into(), is_negotiating: false.into(), spare: Loans::default(), sending: Loans::default() }
    }

    /// A panic of ours under the lock ends the connection.
    pub(super) fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(|poisoned| {
            self.state.clear_poison();
            let mut state = poisoned.into_inner();
            (state.dialogue, state.failure) = (None, Some(Failure::Internal("an earlier call panicked".into())));
            state.status().stage = Stage::Failed;
            state
        })
    }

    /// `action` must not call the application.
    pub fn status<T>(&self, action: impl FnOnce(&mut Status) -> T) -> T {
        action(self.lock().status())
    }

    /// Forgets everything but the role. A call that is under way fails when its callback returns.
    pub fn clear(&self) {
        let mut fresh = State::default();
        let mut state = self.lock();
        (fresh.serial, fresh.status().role) = (state.serial + 1, state.status().role);
        std::mem::swap(&mut *state, &mut fresh);
        self.is_negotiating.store(false, Relaxed);
        // Freeing a certificate may run a callback.
        drop(state);
    }

    /// It changes whenever the connection is cleared.
    pub fn serial(&self) -> u64 {
        self.lock().serial
    }

    /// How much data a read can give without the transport.
    pub fn pending(&self) -> usize {
        self.lock().inbox.data().len()
    }

    /// Whether anything has been read and not handed over, be it data or part of a record.
    pub fn has_pending(&self) -> bool {
        let inbox = &self.lock().inbox;
        inbox.has_raw() || !inbox.data().is_empty()
    }

    /// Fills `out` with keying material (RFC 5705; RFC 8446, 7.5). `false` until the peer is accepted.
    pub fn export(&self, out: &mut [u8], label: &[u8], context: Option<&[u8]>) -> bool {
        let mut state = self.lock();
        let Some(engine) = state.engine().ok().filter(|engine| engine.is_open()) else { return false };
        out.is_empty() || engine.view().export_keying_material(out, label, context).is_ok()
    }
}
