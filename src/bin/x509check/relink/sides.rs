//! Which of a process's files must leave OpenSSL, so that no object crosses from one library to the other.
//!
//! Imports are all that there is to go by: a file can hold an object only if it calls a function that deals in it.

use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;

use super::copy::needs_openssl;
use super::kinds;
use crate::doctor::{Imports, Object, Process, openssl_functions, short_name};
use crate::library::Library;

/// Libraries whose interfaces have none of OpenSSL's types.
const SELF_CONTAINED: [&str; 6] =
    ["libssh2.so", "libssh.so", "libsasl2.so", "libk5crypto.so", "libkrb5.so", "libkmod.so"];

pub fn uses_tls(object: &Object, process: &Process) -> bool {
    openssl_functions(object, process).into_iter().any(kinds::is_tls)
}

/// A reference with no version binds to whichever library comes first and has the function.
fn lacks_versions(object: &Object, process: &Process) -> bool {
    openssl_functions(object, process).iter().any(|name| object.elf.imports[*name].iter().any(String::is_empty))
}

pub fn contains(objects: &[&Object], object: &Object) -> bool {
    objects.iter().any(|other| std::ptr::eq(*other, object))
}

/// `vouched` are the names, or their beginnings, of libraries that the user knows to share no objects.
fn is_self_contained(object: &Object, vouched: &[OsString]) -> bool {
    let name = object.path.file_name().unwrap_or_default().as_bytes();
    let mut starts =
        SELF_CONTAINED.iter().map(|start| start.as_bytes()).chain(vouched.iter().map(|name| name.as_bytes()));
    object.depth > 0 && starts.any(|start| !start.is_empty() && name.starts_with(start))
}

/// Why `object` cannot stay on OpenSSL once `leavers` have left.
pub fn reason_to_leave(
    object: &Object,
    leavers: &[&Object],
    process: &Process,
    vouched: &[OsString],
) -> Option<String> {
    // Nobody's word settles where the loader sends a file's calls.
    let may_share = !is_self_contained(object, vouched);
    if may_share && uses_tls(object, process) {
        return Some("uses TLS or certificates".to_owned());
    }
    if lacks_versions(object, process) {
        return Some("calls OpenSSL with no symbol versions".to_owned());
    }
    if needs_openssl(object)
        && object.elf.needed.iter().any(|name| process.loaded_as(name).is_some_and(Object::is_ours))
    {
        return Some("is linked with both libraries".to_owned());
    }
    let kinds_of = |object| kinds::of(&openssl_functions(object, process));
    let own = Some(kinds_of(object)).filter(|own| may_share && !own.is_empty())?;
    leavers.iter().find_map(|leaver| {
        let shared = *kinds_of(leaver).intersection(&own).next()?;
        Some(format!("could exchange {shared} with {}", short_name(&leaver.path)))
    })
}

/// The files that leave OpenSSL. The error names one that would have to, and cannot.
pub fn leavers<'a>(process: &'a Process, library: &Library, vouched: &[OsString]) -> Result<Vec<&'a Object>, String> {
    let mut staying: Vec<_> = process.users().collect();
    let mut leavers = Vec::new();
    while let Some((index, reason)) = staying
        .iter()
        .enumerate()
        .find_map(|(index, object)| Some((index, reason_to_leave(object, &leavers, process, vouched)?)))
    {
        let object = staying.remove(index);
        if let Some(imports) = Imports::of(object, process, library).filter(|imports| !imports.missing.is_empty()) {
            let (name, missing) = (short_name(&object.path), imports.missing.join(", "));
            let way_out =
                format!("; left on OpenSSL, objects could cross between the two. If none do, say --keep {name}");
            let way_out = if object.depth > 0 && !is_self_contained(object, vouched) { &way_out[..] } else { "" };
            return Err(format!("{name} {reason}, and imports what libx509check lacks: {missing}{way_out}"));
        }
        leavers.push(object);
    }
    let stays = |object: &&Object| needs_openssl(object) && !contains(&leavers, object);
    match (leavers.iter().find(|leaver| lacks_versions(leaver, process)), process.users().find(stays)) {
        (Some(leaver), Some(stayer)) => Err(format!(
            "{} calls OpenSSL with no symbol versions while {} keeps it loaded, so objects could cross between the two",
            short_name(&leaver.path),
            short_name(&stayer.path)
        )),
        _ => Ok(leavers),
    }
}
