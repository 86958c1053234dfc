//! The JSON line that records one decision.

use serde_json::json;

use super::Policy;
use super::explain::Finding;
use crate::cert::text::printable_prefix;
use crate::cert::time::{Date, now};

/// Linux writes this much to a pipe in one piece (`PIPE_BUF`), so lines never interleave.
pub const MAX_LINE_BYTES: usize = 4096;
const MAX_PRESENTED: usize = 16;
/// Escaping can double this, and a line has three such fields besides the presented names.
const MAX_FIELD_CHARS: usize = 255;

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
    /// The client does not act on verification at all.
    Unverified,
}

#[derive(Debug)]
pub struct Record<'a> {
    pub mode: Mode,
    pub outcome: Outcome,
    pub rule: &'a str,
    pub kind: &'a str,
    /// Already safe to print, as is `matched`.
    pub reference: Option<String>,
    pub matched: Option<String>,
    pub presented: &'a [Finding],
}

impl Record<'_> {
    pub fn line(&self, program: &[u8], policy: Policy) -> String {
        let bounded = |text: &str| text.chars().take(MAX_FIELD_CHARS).collect::<String>();
        let mut fields = json!({
            "time": Date::from_seconds(now()).to_string(),
            "pid": std::process::id(),
            "program": printable_prefix(program, 64),
            "mode": format!("{:?}", self.mode).to_lowercase(),
            "policy": policy.name(),
            "kind": self.kind,
            "reference": self.reference.as_deref().map(bounded),
            "verdict": format!("{:?}", self.outcome).to_lowercase(),
            "rule": self.rule,
            "matched": self.matched.as_deref().map(bounded),
            "presented": [],
            "presented_count": self.presented.len(),
        });
        let mut room = MAX_LINE_BYTES.saturating_sub(fields.to_string().len() + 1);
        let names = self.presented.iter().take(MAX_PRESENTED).map_while(|finding| {
            let name = json!(bounded(&format!("{}:{}", finding.source.label(), finding.text())));
            room = room.checked_sub(name.to_string().len() + 1)?;
            Some(name)
        });
        fields["presented"] = names.collect();
        fields.to_string() + "\n"
    }
}
