//! Export stubs for AAPCS64.

use super::Stubs;

pub const STUBS: Stubs = Stubs { jump, with_caller, through_slot };

const ARGUMENT_REGISTERS: usize = 8;

fn jump(target: &str) -> String {
    format!("b {target}")
}

fn with_caller(target: &str, arguments: usize) -> String {
    assert!(arguments < ARGUMENT_REGISTERS, "a hosted export has no register left for its caller's address");
    format!("mov x{arguments}, x30\nb {target}")
}

/// The number goes in `x9`, since the linker's veneers may use `x16` and `x17`.
fn through_slot(slot: usize) -> String {
    let place = format!("{{slots}} + {}", slot * 8);
    format!(
        "adrp x16, {place}\nldr x16, [x16, :lo12:{place}]\ncbz x16, 2f\nbr x16\n2: mov x9, {slot}\nb {{first_call}}"
    )
}
