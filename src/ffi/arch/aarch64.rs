//! AAPCS64.

/// The slot's number arrives in `x9`. `x8` points to the place for a large result.
macro_rules! first_call {
    ($bind:path) => {
        #[unsafe(naked)]
        unsafe extern "C" fn first_call() {
            std::arch::naked_asm!(
                "stp x29, x30, [sp, -224]!",
                "mov x29, sp",
                ".irp number, 0, 1, 2, 3, 4, 5, 6, 7",
                "str q\\number, [sp, 16 + 16 * \\number]",
                "str x\\number, [sp, 144 + 8 * \\number]",
                ".endr",
                "str x8, [sp, 208]",
                "mov x0, x9",
                "bl {bind}",
                "mov x16, x0",
                ".irp number, 0, 1, 2, 3, 4, 5, 6, 7",
                "ldr q\\number, [sp, 16 + 16 * \\number]",
                "ldr x\\number, [sp, 144 + 8 * \\number]",
                ".endr",
                "ldr x8, [sp, 208]",
                "ldp x29, x30, [sp], 224",
                "br x16",
                bind = sym $bind,
            )
        }
    };
}

macro_rules! jump {
    () => {
        "b"
    };
}

macro_rules! call_with_personality {
    ($name:ident, $personality:path) => {
        #[unsafe(naked)]
        unsafe extern "C-unwind" fn $name(data: *mut c_void, function: Entry) -> *mut c_void {
            std::arch::naked_asm!(
                ".cfi_startproc",
                // DW_EH_PE_pcrel | DW_EH_PE_sdata4
                ".cfi_personality 0x1b, {personality}",
                "stp x29, x30, [sp, -16]!",
                ".cfi_def_cfa_offset 16",
                ".cfi_offset x29, -16",
                ".cfi_offset x30, -8",
                "mov x29, sp",
                "blr x1",
                "ldp x29, x30, [sp], 16",
                ".cfi_def_cfa_offset 0",
                ".cfi_restore x29",
                ".cfi_restore x30",
                "ret",
                ".cfi_endproc",
                personality = sym $personality,
            )
        }
    };
}

pub(in crate::ffi) use {call_with_personality, first_call, jump};
