//! Which of a process's files must leave OpenSSL, so that no object crosses from one library to the other.
//!
//! Imports are all that there is to go by: a file can hold an object only if it calls a function that deals in it.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;

use super::copy::needs_openssl;
use crate::doctor::{Imports, Object, Process, openssl_functions, short_name};
use crate::library::Library;

/// Parts of the names of functions that deal in connections or certificates.
const TLS_MARKS: [&str; 9] = ["X509", "TLS", "_ssl", "OCSP_", "PKCS12", "PKCS7", "CMS_", "GENERAL_NAME", "SSL_SESSION"];

/// Each other kind of object, with parts of the names of functions that make, take or return one.
const KINDS: [(&str, &[&str]); 7] = [
    ("keys", &["EVP_PKEY", "PrivateKey", "privatekey", "PUBKEY", "pubkey", "tmp_key", "RSA", "DH", "DSA", "EC_KEY"]),
    ("BIOs", &["BIO_", "_bio", "_rbio", "_wbio"]),
    ("ASN.1 values", &["ASN1_", "OBJ_nid2obj", "OBJ_obj2", "serialNumber", "_not", "ENTRY_get", "EXTENSION_get"]),
    ("stacks", &["OPENSSL_sk_", "_chain", "_ciphers", "_d2i", "CA_list"]),
    ("big numbers", &["BN_", "_BN"]),
    ("digests", &["EVP_MD", "EVP_Digest", "EVP_sha", "EVP_md", "EVP_get_digest", "HMAC_"]),
    ("ciphers", &["EVP_CIPHER", "EVP_Cipher", "EVP_Encrypt", "EVP_Decrypt", "EVP_aes", "EVP_get_cipher"]),
];

/// Libraries whose interfaces have none of OpenSSL's types.
const SELF_CONTAINED: [&str; 6] =
    ["libssh2.so", "libssh.so", "libsasl2.so", "libk5crypto.so", "libkrb5.so", "libkmod.so"];

pub fn uses_tls(object: &Object, process: &Process) -> bool {
    let is_tls = |name: &str| name.starts_with("SSL_") || TLS_MARKS.iter().any(|mark| name.contains(mark));
    openssl_functions(object, process).into_iter().any(is_tls)
}

/// A reference with no version binds to whichever library comes first and has the function.
fn lacks_versions(object: &Object, process: &Process) -> bool {
    openssl_functions(object, process).iter().any(|name| object.elf.imports[*name].iter().any(String::is_empty))
}

fn kinds(object: &Object, process: &Process) -> BTreeSet<&'static str> {
    let functions = openssl_functions(object, process);
    let is_used = |marks: &[&str]| functions.iter().any(|name| marks.iter().any(|mark| name.contains(mark)));
    KINDS.iter().filter(|(_, marks)| is_used(marks)).map(|(kind, _)| *kind).collect()
}

/// `vouched` are the names, or their beginnings, of libraries that the user knows to share no objects.
pub fn is_self_contained(object: &Object, vouched: &[OsString]) -> bool {
    let name = object.path.file_name().unwrap_or_default().as_bytes();
    let mut starts =
        SELF_CONTAINED.iter().map(|start| start.as_bytes()).chain(vouched.iter().map(|name| name.as_bytes()));
    object.depth > 0 && starts.any(|start| !start.is_empty() && name.starts_with(start))
}

/// Why `object` cannot stay on OpenSSL once `leavers` have left.
pub fn reason_to_leave(object: &Object, leavers: &[&Object], process: &Process) -> Option<String> {
    if uses_tls(object, process) {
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
    let own = kinds(object, process);
    leavers.iter().find_map(|leaver| {
        let shared = *kinds(leaver, process).intersection(&own).next()?;
        Some(format!("could exchange {shared} with {}", short_name(&leaver.path)))
    })
}

/// The files that leave OpenSSL. The error names one that would have to, and cannot.
pub fn leavers<'a>(process: &'a Process, library: &Library, vouched: &[OsString]) -> Result<Vec<&'a Object>, String> {
    let mut staying: Vec<_> = process.users().filter(|object| !is_self_contained(object, vouched)).collect();
    let mut leavers = Vec::new();
    while let Some((index, reason)) = staying
        .iter()
        .enumerate()
        .find_map(|(index, object)| Some((index, reason_to_leave(object, &leavers, process)?)))
    {
        let object = staying.remove(index);
        if let Some(imports) = Imports::of(object, process, library).filter(|imports| !imports.missing.is_empty()) {
            let (name, missing) = (short_name(&object.path), imports.missing.join(", "));
            let way_out =
                format!("; left on OpenSSL, objects could cross between the two. If none do, say --keep {name}");
            let way_out = if object.depth > 0 { &way_out[..] } else { "" };
            return Err(format!("{name} {reason}, and imports what libx509check lacks: {missing}{way_out}"));
        }
        leavers.push(object);
    }
    let stays =
        |object: &&Object| needs_openssl(object) && !leavers.iter().any(|leaver| std::ptr::eq(*leaver, *object));
    match (leavers.iter().find(|leaver| lacks_versions(leaver, process)), process.users().find(stays)) {
        (Some(leaver), Some(stayer)) => Err(format!(
            "{} calls OpenSSL with no symbol versions while {} keeps it loaded, so objects could cross between the two",
            short_name(&leaver.path),
            short_name(&stayer.path)
        )),
        _ => Ok(leavers),
    }
}
