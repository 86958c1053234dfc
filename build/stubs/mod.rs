//! The instructions of the export stubs, in a file for each architecture.
//!
//! The text goes into `global_asm!`, where `{slots}` and `{first_call}` are those of `ffi/dispatch.rs`.

mod aarch64;
mod x86_64;

pub struct Stubs {
    /// Goes on to a symbol.
    pub jump: fn(target: &str) -> String,
    /// Goes on to a symbol, with the return address after this many integer arguments.
    pub with_caller: fn(target: &str, arguments: usize) -> String,
    /// Goes on to what a slot holds, or to `first_call` with the slot's number while it is empty.
    pub through_slot: fn(slot: usize) -> String,
}

pub fn for_target(target: &str) -> Option<Stubs> {
    match target {
        "x86_64-unknown-linux-gnu" => Some(x86_64::STUBS),
        "aarch64-unknown-linux-gnu" => Some(aarch64::STUBS),
        _ => None,
    }
}
