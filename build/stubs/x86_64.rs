//! Export stubs for the System V x86-64 ABI.

use super::Stubs;

pub const STUBS: Stubs = Stubs { jump, with_caller, through_slot };

const ARGUMENT_REGISTERS: [&str; 6] = ["rdi", "rsi", "rdx", "rcx", "r8", "r9"];

fn jump(target: &str) -> String {
    format!("jmp {target}")
}

fn with_caller(target: &str, arguments: usize) -> String {
    if let Some(register) = ARGUMENT_REGISTERS.get(arguments) {
        return format!("mov {register}, [rsp]\njmp {target}");
    }
    // The address goes on the stack, above copies of the arguments that are there. An odd number of words aligns it.
    let on_stack = arguments - ARGUMENT_REGISTERS.len();
    let frame = 8 * ((on_stack + 1) | 1);
    let copy = |from: usize, to: usize| format!("mov r11, [rsp + {}]\nmov [rsp + {}], r11\n", frame + 8 * from, 8 * to);
    let copies: String = (0..on_stack).map(|word| copy(word + 1, word)).chain([copy(0, on_stack)]).collect();
    format!(
        ".cfi_startproc\nsub rsp, {frame}\n.cfi_adjust_cfa_offset {frame}\n{copies}call {target}\n\
         add rsp, {frame}\n.cfi_adjust_cfa_offset -{frame}\nret\n.cfi_endproc"
    )
}

fn through_slot(slot: usize) -> String {
    format!(
        "mov r11, [rip + {{slots}} + {}]\ntest r11, r11\njz 2f\njmp r11\n2: mov r11d, {slot}\njmp {{first_call}}",
        slot * 8
    )
}
