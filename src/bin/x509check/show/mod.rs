//! `x509check show`: the certificates and CRLs in a file. No key is ever read.

mod fields;
mod text;

use std::path::PathBuf;

use clap::Args;
use serde_json::{Value, json};
use x509check::cert::crl::MAX_CRL_BYTES;
use x509check::cert::time::now;
use x509check::cert::{Certificate, pem};

use crate::input::{self, Files, Role};
use crate::leaf;
use crate::output::{Report, Result};
use crate::password::PasswordSource;
use crate::saved::Contents;

/// Longer than any chain in use.
const MAX_SORTED: usize = 16;
/// The fields of one take some ten kilobytes, however small it is.
const MAX_SHOWN: usize = 10_000;

#[derive(Args)]
pub struct Arguments {
    /// Certificates or CRLs; - for standard input
    #[arg(value_name = "FILE")]
    path: PathBuf,
    /// Write them as plain PEM, which any program reads, instead of describing them
    #[arg(long)]
    pem: bool,
    #[command(flatten)]
    password: PasswordSource,
}

pub fn report(Arguments { path, pem, password }: &Arguments) -> Result<Report> {
    let mut files = Files::new(password)?;
    // What `--pem` writes may well be used as a file of CAs.
    let role = if *pem { Role::Authorities } else { Role::Single };
    let contents = files.open(path, &input::secret(path, MAX_CRL_BYTES)?, role)?;
    let label = input::label(path);
    match contents.certificates.len() + contents.crls.len() {
        0 => return Err(format!("{label}: {}", contents.instead_of("a certificate or a CRL"))),
        _ if *pem => return Ok(as_pem(contents)),
        count if count > MAX_SHOWN => {
            return Err(format!("{label}: this holds {count} objects; the limit is {MAX_SHOWN}"));
        }
        _ => {}
    }
    if contents.holds_key {
        files.remarks.notes.push(format!("{label} also holds a private key, which is not shown"));
    }

    let now = now();
    let friendly_name = |place| contents.friendly_names.iter().find(|(at, _)| *at == place).map(|(_, name)| &**name);
    let certificates = contents.certificates.iter().enumerate();
    let certificates: Vec<_> =
        certificates.map(|(at, found)| fields::certificate(found, friendly_name(at), now)).collect();
    let crls: Vec<_> = contents.crls.iter().map(|crl| fields::crl(crl, now)).collect();
    let mut lines = Vec::new();
    for (heading, objects, rows) in [("Certificate", &certificates, text::CERTIFICATE), ("CRL", &crls, text::CRL)] {
        for (at, object) in objects.iter().enumerate() {
            lines.extend((!lines.is_empty()).then(String::new));
            lines.push(format!("{heading} {} of {}", at + 1, objects.len()));
            lines.extend(text::table(object, rows));
        }
    }
    lines.extend(files.remarks.lines());
    let mut json = json!({});
    (json["certificates"], json["crls"]) = (Value::Array(certificates), Value::Array(crls));
    (json["warnings"], json["notes"]) = (files.remarks.warnings_json(), files.remarks.notes.into());
    Ok(Report { yes: true, lines, json })
}

fn as_pem(mut contents: Contents) -> Report {
    if contents.unordered {
        put_in_chain_order(&mut contents);
    }
    // Dropping trust settings would trust a CA for more.
    let block = |certificate: &Certificate| match certificate.read_trust(|trust| trust.to_der()) {
        Some(trust) => pem::encode(pem::TRUSTED_CERTIFICATE, &[certificate.der(), &trust].concat()),
        None => pem::encode(pem::CERTIFICATE, certificate.der()),
    };
    let crls = contents.crls.iter().map(|crl| pem::encode(pem::CRL, crl.der()));
    let text: String = contents.certificates.iter().map(|certificate| block(certificate)).chain(crls).collect();
    Report { yes: true, lines: vec![text.trim_end().to_owned()], json: json!({ "pem": text }) }
}

/// The leaf, then each one's issuer, as a server's chain file has them.
fn put_in_chain_order(contents: &mut Contents) {
    let mut next = leaf::place(contents);
    let certificates = &mut contents.certificates;
    for place in 0..MAX_SORTED {
        let Some(found) = next else { return };
        certificates[place..=found].rotate_right(1);
        let issuer = certificates[place].canonical_issuer();
        next = (place + 1..certificates.len()).find(|at| certificates[*at].canonical_subject() == issuer);
    }
}
