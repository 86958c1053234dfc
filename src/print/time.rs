//! Times as text.

use crate::cert::der;
use crate::cert::time::{Date, Time};

pub const BAD_TIME: &str = "Bad time value";

const MONTHS: [&str; 12] = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// `Jan  2 03:04:05 2030 GMT`
    Traditional,
    /// `2030-01-02 03:04:05Z`
    Iso8601,
}

/// `None` if it is not a valid time.
pub fn print(time: Time, style: Style) -> Option<String> {
    let Date { year, month, day, hour, minute, second } = Date::from_seconds(time.seconds()?);
    let from_dot = time.text.iter().skip_while(|byte| **byte != b'.');
    let fraction: String =
        from_dot.take_while(|byte| matches!(byte, b'.' | b'0'..=b'9')).map(|byte| char::from(*byte)).collect();
    let clock = format!("{hour:02}:{minute:02}:{second:02}{fraction}");
    let zone = |name| if time.text.ends_with(b"Z") { name } else { "" };
    Some(match style {
        Style::Traditional => format!("{} {day:2} {clock} {year}{}", MONTHS[month as usize - 1], zone(" GMT")),
        Style::Iso8601 => format!("{year:4}-{month:02}-{day:02} {clock}{}", zone("Z")),
    })
}

/// The text of a GeneralizedTime, in the traditional style.
pub fn generalized(text: &[u8]) -> Option<String> {
    print(Time { tag: der::GENERALIZED_TIME, text }, Style::Traditional)
}
