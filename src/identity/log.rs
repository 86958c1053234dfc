//! The JSON line that records one decision.

use serde_json::{Value, json};

use super::Policy;
use super::explain::Finding;
use crate::cert::text::printable_prefix;
use crate::cert::time::{Date, now};

/// Linux writes this much to a pipe in one piece (`PIPE_BUF`), so lines never interleave.
pub const MAX_LINE_BYTES: usize = 4096;
const MAX_PRESENTED: usize = 16;
/// These two leave the line within its limit even if every character is four bytes, or is escaped.
const MAX_FIELD_CHARS: usize = 255;
const MAX_PROGRAM_BYTES: usize = 64;
const ELLIPSIS: &str = "...";

/// Whose objects a decision was made on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Standalone,
    Hosted,
    /// Our own API, on DER bytes.
    Api,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Match,
    Refuse,
    /// Let through, though it would be refused without `X509CHECK_AUDIT`.
    Audit,
    /// Nothing that we can see holds the peer to a chain or to a name.
    Unverified,
    /// Our verifier and the host's came to different verdicts, and the host's stands.
    Disagree,
    /// Our verifier left the chain to the host's.
    SteppedAside,
}

impl Outcome {
    /// The stable word for the log's `verdict`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Match => "match",
            Self::Refuse => "refuse",
            Self::Audit => "audit",
            Self::Unverified => "unverified",
            Self::Disagree => "disagree",
            Self::SteppedAside => "stepped_aside",
        }
    }
}

/// Something that is worth a line.
#[derive(Clone, Copy, Debug)]
pub struct Event<'a> {
    pub outcome: Outcome,
    pub kind: &'a str,
    pub rule: &'a str,
    /// The name or subject concerned, as raw bytes.
    pub reference: Option<&'a [u8]>,
    /// Already safe to print.
    pub sentence: Option<&'a str>,
    /// Our `X509_V_ERR_*` number, the depth at which it arose, and the host's number.
    pub error: Option<i32>,
    pub depth: Option<usize>,
    pub host_error: Option<i32>,
}

impl<'a> Event<'a> {
    pub fn new(outcome: Outcome, kind: &'a str, rule: &'a str) -> Self {
        Self { outcome, kind, rule, reference: None, sentence: None, error: None, depth: None, host_error: None }
    }
}

#[derive(Debug)]
pub struct Record<'a> {
    pub mode: Mode,
    pub event: Event<'a>,
    /// Already safe to print, as is `matched`.
    pub reference: Option<String>,
    pub matched: Option<String>,
    pub presented: &'a [Finding],
}

impl<'a> Record<'a> {
    /// The record of an event that compared no names.
    pub fn of(mode: Mode, event: Event<'a>) -> Self {
        let reference = event.reference.map(|text| printable_prefix(text, MAX_FIELD_CHARS));
        Self { mode, event, reference, matched: None, presented: &[] }
    }

    pub fn line(&self, program: &[u8], policy: Policy) -> String {
        let bounded = |text: &str| text.chars().take(MAX_FIELD_CHARS).collect::<String>();
        let event = &self.event;
        let mut fields = json!({
            "time": Date::from_seconds(now()).to_string(),
            "pid": std::process::id(),
            "program": printable_prefix(program, MAX_PROGRAM_BYTES),
            "mode": format!("{:?}", self.mode).to_lowercase(),
            "policy": policy.name(),
            "kind": event.kind,
            "reference": self.reference.as_deref().map(bounded),
            "verdict": event.outcome.name(),
            "rule": event.rule,
            "matched": self.matched.as_deref().map(bounded),
            "presented": [],
            "presented_count": self.presented.len(),
        });
        let numbers = [
            ("error", event.error.map(Value::from)),
            ("depth", event.depth.map(Value::from)),
            ("host_error", event.host_error.map(Value::from)),
        ];
        for (name, value) in numbers {
            value.into_iter().for_each(|value| fields[name] = value);
        }
        let room_beside = |fields: &Value| MAX_LINE_BYTES.saturating_sub(fields.to_string().len() + 1);
        if let Some(sentence) = event.sentence {
            fields["sentence"] = ELLIPSIS.into();
            // Escaping can double printable text.
            fields["sentence"] = shortened(sentence, room_beside(&fields) / 2).into();
        }
        let mut room = room_beside(&fields);
        let names = self.presented.iter().take(MAX_PRESENTED).map_while(|finding| {
            let name = json!(bounded(&format!("{}:{}", finding.source.label(), finding.text())));
            room = room.checked_sub(name.to_string().len() + 1)?;
            Some(name)
        });
        fields["presented"] = names.collect();
        fields.to_string() + "\n"
    }
}

fn shortened(sentence: &str, bytes: usize) -> String {
    let kept = &sentence[..sentence.floor_char_boundary(bytes)];
    if kept.len() < sentence.len() { format!("{kept}{ELLIPSIS}") } else { kept.to_owned() }
}
