//! The few routines that need assembly, in a file for each architecture. `build/stubs` has the export stubs.
//!
//! - `first_call!(bind)` defines where an unbound stub goes. It asks `bind` for the slot's target, then
//!   goes on to it with every argument register as the caller left it.
//! - `jump!()` is the instruction that jumps to a symbol.
//! - `call_with_personality!(name, personality)` defines `name(data, function)`, which returns
//!   `function(data)` from a frame whose unwinding `personality` decides.

#[cfg_attr(target_arch = "aarch64", path = "aarch64.rs")]
#[cfg_attr(target_arch = "x86_64", path = "x86_64.rs")]
mod native;

/// Gives our C code a name to call that, unlike `no_mangle`, is not exported.
macro_rules! hidden_alias {
    ($name:literal, $function:path) => {
        std::arch::global_asm!(
            ".p2align 2",
            concat!(".globl ", $name),
            concat!(".hidden ", $name),
            concat!($name, ": ", $crate::ffi::arch::jump!(), " {}"),
            sym $function,
        );
    };
}

pub(super) use hidden_alias;
pub(super) use native::{call_with_personality, first_call, jump};
