//! `x509check match`: the core's explanation for each name.

use std::ffi::OsString;

use clap::{Args, ValueHint};
use serde_json::{Value, json};

use crate::answer::Answer;
use crate::describe;
use crate::environment::{self, PolicyChoice};
use crate::input::Files;
use crate::leaf::CertificateFile;
use crate::name::{Kind, Name};
use crate::output::{Report, Result};
use crate::password::PasswordSource;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    certificate: CertificateFile,
    /// A host name, IP address, mailbox, URI or SRV name
    #[arg(value_name = "NAME", required = true, value_hint = ValueHint::Hostname)]
    names: Vec<OsString>,
    /// Read every name as this kind, instead of going by its form
    #[arg(long)]
    kind: Option<Kind>,
    #[command(flatten)]
    rules: PolicyChoice,
    #[command(flatten)]
    password: PasswordSource,
}

pub fn report(arguments: &Arguments) -> Result<Report> {
    let policy = environment::settings(&arguments.rules)?.policy;
    let names = arguments.names.iter().map(|text| Name::parse(text, arguments.kind)).collect::<Result<Vec<_>>>()?;
    let mut files = Files::new(&arguments.password)?;
    let certificate = arguments.certificate.read(&mut files)?.leaf;
    let answers: Vec<_> = names.iter().map(|name| Answer::new(&certificate, name, policy)).collect();
    let yes = answers.iter().all(Answer::matches);
    Ok(Report {
        yes,
        lines: answers.iter().flat_map(Answer::lines).chain(files.remarks.lines()).collect(),
        json: json!({
            "match": yes,
            "policy": policy.name(),
            "certificate": describe::certificate(&certificate),
            "names": answers.iter().map(Answer::json).collect::<Value>(),
            "warnings": files.remarks.warnings_json(),
            "notes": files.remarks.notes,
        }),
    })
}
