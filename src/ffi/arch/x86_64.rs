//! The System V x86-64 ABI.

/// The slot's number arrives in `r11`. `rax` counts a variadic call's vector arguments.
macro_rules! first_call {
    ($bind:path) => {
        #[unsafe(naked)]
        unsafe extern "C" fn first_call() {
            std::arch::naked_asm!(
                ".irp register, rax, rdi, rsi, rdx, rcx, r8, r9",
                "push \\register",
                ".endr",
                "sub rsp, 128",
                ".irp number, 0, 1, 2, 3, 4, 5, 6, 7",
                "movups [rsp + 16 * \\number], xmm\\number",
                ".endr",
                "mov rdi, r11",
                "call {bind}",
                "mov r11, rax",
                ".irp number, 0, 1, 2, 3, 4, 5, 6, 7",
                "movups xmm\\number, [rsp + 16 * \\number]",
                ".endr",
                "add rsp, 128",
                ".irp register, r9, r8, rcx, rdx, rsi, rdi, rax",
                "pop \\register",
                ".endr",
                "jmp r11",
                bind = sym $bind,
            )
        }
    };
}

macro_rules! jump {
    () => {
        "jmp"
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
                "push rax",
                ".cfi_adjust_cfa_offset 8",
                "call rsi",
                "pop rcx",
                ".cfi_adjust_cfa_offset -8",
                "ret",
                ".cfi_endproc",
                personality = sym $personality,
            )
        }
    };
}

pub(in crate::ffi) use {call_with_personality, first_call, jump};
