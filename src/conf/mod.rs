//! The language of `SSL_CONF_cmd`: which commands there are, and what each asks for.

mod command;
mod switches;

pub use command::{Action, Command, Flags, Interpreter, Refusal, Source, Store, ValueType};
pub use switches::Change;
