//! The assembly stubs that carry the symbol versions, and the table that binds them.
//!
//! A `#[no_mangle]` function cannot be given a version, and an unversioned export would
//! capture OpenSSL's calls to itself. So each export is a jump to a private Rust function.

use std::fmt::Write;

use crate::stubs::Stubs;
use crate::table::{Export, HOST_VERSIONS, Kind, OWN_VERSION};

pub fn version_script() -> String {
    // Ours comes first: glibc gives an unversioned reference the first version.
    std::iter::once(OWN_VERSION).chain(HOST_VERSIONS).map(|version| format!("{version} {{}};\n")).collect()
}

fn path(export: &Export) -> String {
    format!("crate::ffi::{}::{}", export.module.join("::"), export.name)
}

fn stub(label: &str, versioned_name: &str, body: &str) -> String {
    format!(
        ".p2align 4\n.globl {label}\n.type {label}, %function\n{label}:\n{body}\n.size {label}, . - {label}\n.symver {label}, {versioned_name}\n"
    )
}

pub fn rust_source(exports: &[Export], stubs: &Stubs) -> Result<String, std::fmt::Error> {
    let (mut assembly, mut operands, mut table, mut twins) = (String::new(), Vec::new(), String::new(), String::new());
    let mut slot = 0;
    for export in exports {
        let name = &export.name;
        let (label, default_version) = (format!("x509check_export_{name}"), format!("{name}@@{OWN_VERSION}"));
        let target = format!("{{{}}}", operands.len());
        match export.kind {
            Kind::Own => assembly += &stub(&label, &default_version, &(stubs.jump)(&target)),
            Kind::Hosted => {
                let body = (stubs.with_caller)(&target, export.signature.inputs.len() - 1);
                for (number, version) in export.host_versions().iter().enumerate() {
                    assembly += &stub(&format!("x509check_hosted{number}_{name}"), &format!("{name}@{version}"), &body);
                }
                // A label with a version can be interposed, so the table needs a private one.
                write!(
                    assembly,
                    ".p2align 4\n.globl x509check_twin_{name}\n.hidden x509check_twin_{name}\nx509check_twin_{name}:\n{body}\n"
                )?;
            }
            Kind::Standalone => {
                assembly += &stub(&label, &default_version, &(stubs.through_slot)(slot));
                let has_twin = exports.iter().any(|other| other.kind == Kind::Hosted && other.name == *name);
                if has_twin {
                    writeln!(twins, "fn x509check_twin_{name}();")?;
                }
                let twin = if has_twin { format!("Some(x509check_twin_{name} as _)") } else { "None".to_owned() };
                writeln!(
                    table,
                    "{slot} => Export {{ name: c\"{name}\", ours: {} as _, hosted: {twin} }},",
                    path(export)
                )?;
                slot += 1;
                continue;
            }
        }
        operands.push(format!("sym {},", path(export)));
    }
    Ok(format!(
        "const EXPORT_COUNT: usize = {slot};
        unsafe extern \"C\" {{ {twins} }}
        /// A `match`, because a static table would need relocating at every start-up.
        fn export(slot: usize) -> Export {{ match slot {{ {table} _ => unreachable!() }} }}
        std::arch::global_asm!(r#\".pushsection .text.x509check_exports,\"ax\",%progbits\n{assembly}.popsection\"#,
            {} slots = sym SLOTS, first_call = sym first_call);",
        operands.concat()
    ))
}
