//! `x509check connect`: `verify` for the chain that a server sends.

mod credential;
mod handshake;
mod sent;
mod starttls;
mod target;
mod trouble;
mod witness;

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, ValueHint};
use serde_json::{Value, json};
use x509check::cert::key::PublicKey;
use x509check::cert::pem;
use x509check::cert::profile::KeyUsage;
use x509check::explain::Failure;
use x509check::identity::peer::Peer;
use x509check::verify::VerifyError;

use crate::input::Files;
use crate::name::Name;
use crate::output::{Report, Result, about};
use crate::remarks::Concern;
use crate::verify::{Checks, Findings, Job, Subject, Use};
use crate::{describe, moment};
use credential::ClientCertificate;
use handshake::Handshake;
use starttls::Protocol;
use target::Target;

#[derive(Args)]
pub struct Arguments {
    /// HOST[:PORT] or a URL; the port is 443, or that of the scheme or of --starttls
    #[arg(value_name = "SERVER", value_hint = ValueHint::Hostname)]
    server: String,
    /// Speak this protocol first, and ask it for TLS
    #[arg(long, value_name = "PROTOCOL", ignore_case = true)]
    starttls: Option<Protocol>,
    /// Give up on the server after this long
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = moment::timeout())]
    timeout: Duration,
    /// Write the chain as it was sent to this file, as PEM
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    #[command(flatten)]
    client: ClientCertificate,
    #[command(flatten)]
    checks: Checks,
}

pub fn report(arguments: &Arguments) -> Result<Report> {
    let Arguments { checks, .. } = arguments;
    if arguments.save.as_ref().is_some_and(|path| path.as_os_str() == "-") {
        return Err("--save needs a file, since the report goes to standard output".to_owned());
    }
    let target = Target::parse(&arguments.server, arguments.starttls)?;
    let host = Name::parse(OsStr::new(&target.host), None)?;
    let given = checks.name()?;
    let host_name = |name: &Name| if let Some(Peer::Dns(name)) = name.peer() { Some(name.clone()) } else { None };
    let server_name = given.as_ref().and_then(host_name).or(host_name(&host));

    let mut files = Files::new(&checks.password)?;
    let credential = arguments.client.read(&mut files)?;
    let has_credential = credential.is_some();
    let job = Job::prepare(checks, Some(given.unwrap_or(host)), Some(Use::Server), &mut files)?;
    let handshake = handshake::perform(&target, server_name.as_deref(), credential, arguments.timeout);
    let handshake = handshake.map_err(|cause| match Path::new(&arguments.server).is_file() {
        true => format!("{target}: {cause}; for the file of that name, use verify"),
        false => format!("{target}: {cause}"),
    })?;
    if let Some(path) = &arguments.save {
        let text: String = handshake.sent.iter().map(|sent| pem::encode(pem::CERTIFICATE, sent.der())).collect();
        fs::write(path, text).map_err(|error| about(path, format!("cannot save the chain: {error}")))?;
    }

    let (leaf, others) = handshake.sent.split_first().ok_or("the server sent no certificate")?;
    let subject = Subject { leaf: leaf.clone(), others: others.to_vec(), staple: Some(handshake.staple.as_deref()) };
    let mut findings = job.judge(subject, files.remarks);
    judge_handshake(&handshake, has_credential, &mut findings);
    if server_name.is_none() && findings.name.as_ref().is_some_and(|answer| !answer.matches()) {
        let note = "no host name was sent, so this may be the server's default certificate; give one with --name";
        findings.remarks.notes.push(note.to_owned());
    }
    let flaws = sent::flaws(&handshake.sent, &findings.chain, &mut findings.remarks.notes);
    flaws.iter().for_each(|(_, sentence)| findings.remarks.warn(Concern::ChainAsSent, sentence.clone()));

    let mut report = findings.report();
    let Handshake { address, suite, group, .. } = &handshake;
    let version = if handshake.is_tls13 { "TLSv1.3" } else { "TLSv1.2" };
    let group_text = group.as_ref().map_or(String::new(), |group| format!(", {group}"));
    report.lines.insert(1, format!("{target} at {}: {version}, {suite}{group_text}", address.ip()));
    let flaws = flaws.iter().map(|(flaw, sentence)| json!({ "problem": flaw.name(), "sentence": sentence }));
    report.json["connection"] = json!({
        "server": target.to_string(),
        "address": address.to_string(),
        "server_name": server_name,
        "starttls": target.starttls.map(Protocol::name),
        "version": version,
        "suite": suite,
        "group": group,
        "client_certificate_requested": handshake.asked_for_certificate,
        "staple": findings.staple.as_ref().map(|staple| json!({ "status": staple.name(), "sentence": staple.sentence() })),
        "sent": handshake.sent.iter().map(|certificate| describe::certificate(certificate)).collect::<Value>(),
        "problems": flaws.collect::<Value>(),
    });
    Ok(report)
}

fn judge_handshake(handshake: &Handshake, has_credential: bool, findings: &mut Findings) {
    let failure = |detail| Failure::new(0, VerifyError::APPLICATION_VERIFICATION, detail);
    if !handshake.holds_key {
        let detail = "this certificate's key did not sign the handshake, so the server has not shown that it holds it";
        findings.failures.insert(0, failure(detail.to_owned()));
    }
    // RFC 8422, 5.3. OpenSSL holds no other key or version to this.
    let leaf = &handshake.sent[0];
    let is_elliptic = matches!(leaf.public_key(), Some(PublicKey::Ec { .. }));
    if is_elliptic && !handshake.is_tls13 && !leaf.profile().allows(KeyUsage::DIGITAL_SIGNATURE) {
        let detail = "this certificate's key signed the handshake, but its key usage lacks digitalSignature";
        findings.failures.push(failure(detail.to_owned()));
    }
    let notes = &mut findings.remarks.notes;
    match (&handshake.refusal, handshake.asked_for_certificate, has_credential) {
        (_, true, true) if !handshake.sent_certificate => {
            let detail = "the client certificate was not sent, since the server takes no signature by its kind of key";
            findings.failures.push(failure(detail.to_owned()));
        }
        (Some(how), _, true) => findings.failures.push(failure(format!("the client certificate was refused: {how}"))),
        (Some(how), _, false) => {
            let sentence = format!("the server requires a client certificate, which --cert gives: {how}");
            findings.remarks.warn(Concern::ClientCertificate, sentence);
        }
        (None, true, true) => notes.push("the server asked for a client certificate, and did not refuse it".to_owned()),
        (None, true, false) => notes.push("the server asked for a client certificate, and got none".to_owned()),
        (None, false, true) => notes.push("the server did not ask for a client certificate".to_owned()),
        (None, false, false) => {}
    }
}
