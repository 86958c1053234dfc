//! What a filter has accepted, and has yet to pass on.

use std::io::{self, ErrorKind};
use std::sync::{Arc, Mutex};

use super::stream::{Stream, lock};

#[derive(Default)]
struct Contents {
    /// These stay at one address until they are sent, as a TLS write that is tried again demands.
    sending: Arc<Vec<u8>>,
    sent: usize,
    waiting: Vec<u8>,
}

#[derive(Default)]
pub struct Outbox(Mutex<Contents>);

impl Outbox {
    pub fn pending(&self) -> usize {
        let contents = lock(&self.0);
        contents.sending.len() - contents.sent + contents.waiting.len()
    }

    pub fn push(&self, data: &[u8]) {
        lock(&self.0).waiting.extend_from_slice(data);
    }

    pub fn clear(&self) {
        *lock(&self.0) = Contents::default();
    }

    fn next_batch(&self) -> Option<(Arc<Vec<u8>>, usize)> {
        let contents = &mut *lock(&self.0);
        if contents.sent == contents.sending.len() {
            if contents.waiting.is_empty() {
                return None;
            }
            (contents.sending, contents.sent) = (std::mem::take(&mut contents.waiting).into(), 0);
        }
        Some((contents.sending.clone(), contents.sent))
    }

    pub fn drain(&self, next: &dyn Stream) -> io::Result<()> {
        while let Some((batch, sent)) = self.next_batch() {
            let count = next.write(&batch[sent..])?;
            if count == 0 {
                return Err(ErrorKind::WriteZero.into());
            }
            let mut contents = lock(&self.0);
            // The write may have come back in, and cleared or drained us.
            if Arc::ptr_eq(&batch, &contents.sending) {
                contents.sent = contents.sent.max(sent + count);
            }
        }
        Ok(())
    }
}
