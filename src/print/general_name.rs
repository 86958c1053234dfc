//! General names as text. OpenSSL has one form for a name by itself, and another within lists.

use super::name;
use super::number::object;
use super::string::{ascii, one_line};
use crate::cert::der::{self, Element};
use crate::cert::general_name::GeneralName;
use crate::cert::name::Name;
use crate::cert::oid;

crate::oids! {
    XMPP_ADDRESS = "1.3.6.1.5.5.7.8.5";
    NAI_REALM = "1.3.6.1.5.5.7.8.8";
    USER_PRINCIPAL_NAME = "1.3.6.1.4.1.311.20.2.3";
}

const UNSUPPORTED: &str = "<unsupported>";
/// Within a list, a directory name is cut to this many bytes.
const MAX_LISTED_NAME_BYTES: usize = 255;

/// The label and the string type of the kinds of otherName that have one.
fn other_kind(kind: &[u8]) -> Option<(&'static str, u8)> {
    match kind {
        oid::SMTP_UTF8_MAILBOX => Some(("SmtpUTF8Mailbox", der::UTF8_STRING)),
        oid::SRV_NAME => Some(("SRVName", der::IA5_STRING)),
        XMPP_ADDRESS => Some(("XmppAddr", der::UTF8_STRING)),
        NAI_REALM => Some(("NAIRealm", der::UTF8_STRING)),
        USER_PRINCIPAL_NAME => Some(("UPN", der::UTF8_STRING)),
        _ => None,
    }
}

pub fn address(bytes: &[u8]) -> String {
    match bytes.len() {
        4 => bytes.iter().map(u8::to_string).collect::<Vec<_>>().join("."),
        16 => bytes
            .as_chunks()
            .0
            .iter()
            .map(|pair| format!("{:X}", u16::from_be_bytes(*pair)))
            .collect::<Vec<_>>()
            .join(":"),
        length => format!("<invalid length={length}>"),
    }
}

pub fn directory(name: Name) -> String {
    ascii(&name::Style::one_line().print(name, 0).unwrap_or_default())
}

fn parts(name: GeneralName) -> (&'static str, String) {
    match name {
        GeneralName::Mail(text) => ("email", ascii(text)),
        GeneralName::Dns(text) => ("DNS", ascii(text)),
        GeneralName::Uri(text) => ("URI", ascii(text)),
        GeneralName::Ip(bytes) => ("IP Address", address(bytes)),
        GeneralName::Directory(name) => ("DirName", directory(name)),
        GeneralName::RegisteredId(oid) => ("Registered ID", object(oid).into()),
        GeneralName::X400(_) => ("X400Name", UNSUPPORTED.into()),
        GeneralName::EdiParty { .. } => ("EdiPartyName", UNSUPPORTED.into()),
        GeneralName::Other { kind, value } => match other_kind(kind) {
            Some((label, tag)) if tag == value.tag => ("othername", format!("{label}:{}", one_line(value.value))),
            _ => ("othername", UNSUPPORTED.into()),
        },
    }
}

pub fn print(name: GeneralName) -> String {
    let (label, value) = parts(name);
    format!("{label}:{value}")
}

/// The label and the value of a name within a list. `None` if its type is wrong, or if it holds
/// what cannot be shown: programs compare these values with host names, so none may be altered.
pub fn listed(name: GeneralName) -> Option<(String, String)> {
    let exact = |bytes: &[u8]| Some(one_line(bytes)).filter(|text| text.as_bytes() == bytes);
    let (label, value) = parts(name);
    Some(match name {
        GeneralName::Mail(text) | GeneralName::Dns(text) | GeneralName::Uri(text) => (label.into(), exact(text)?),
        GeneralName::Directory(name) => (label.into(), name::with_slashes(name, MAX_LISTED_NAME_BYTES)),
        GeneralName::Other { kind, value: Element { tag, value, .. } } => match other_kind(kind) {
            Some((label, wanted)) => (format!("othername: {label}:"), exact(value).filter(|_| tag == wanted)?),
            None => {
                let text = exact(value).filter(|_| matches!(tag, der::IA5_STRING | der::UTF8_STRING));
                (format!("othername: {}:", object(kind)), text.unwrap_or(UNSUPPORTED.into()))
            }
        },
        _ => (label.into(), value),
    })
}
