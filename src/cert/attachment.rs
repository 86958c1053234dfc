//! A slot in which an outer layer keeps its own data for as long as an object lives.

use std::any::Any;
use std::sync::OnceLock;

/// Holds one value, made on first use. The C layer keeps its borrowed (`get0`) objects here.
#[derive(Debug, Default)]
pub struct Attachment(OnceLock<Box<dyn Any + Send + Sync>>);

impl Attachment {
    /// The attached value. Each kind of owner must always ask for the same `T`.
    pub fn get_or_init<T: Any + Send + Sync>(&self, make: impl FnOnce() -> T) -> &T {
        let value = self.0.get_or_init(|| Box::new(make()));
        value.downcast_ref().expect("one attachment type per owner")
    }
}
