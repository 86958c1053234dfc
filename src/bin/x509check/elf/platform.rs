//! What differs between the processors that the library is built for.

pub use chosen::*;

#[cfg(target_arch = "x86_64")]
mod chosen {
    pub const NAME: &str = "x86-64";
    pub const MACHINE: object::elf::Machine = object::elf::EM_X86_64;
    /// The folder under `lib` in which Debian keeps this processor's libraries.
    pub const MULTIARCH: &str = "x86_64-linux-gnu";
    pub const LOADER: &str = "ld-linux-x86-64.so.2";
}

#[cfg(target_arch = "aarch64")]
mod chosen {
    pub const NAME: &str = "AArch64";
    pub const MACHINE: object::elf::Machine = object::elf::EM_AARCH64;
    pub const MULTIARCH: &str = "aarch64-linux-gnu";
    pub const LOADER: &str = "ld-linux-aarch64.so.1";
}
