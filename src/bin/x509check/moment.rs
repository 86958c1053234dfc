//! Times and time-outs on the command line.

use std::time::Duration;

use clap::builder::TypedValueParser;
use x509check::cert::der::GENERALIZED_TIME;
use x509check::cert::time::{SECONDS_PER_DAY, Time, days_before_year};

const MAX_TIMEOUT_SECONDS: u64 = 3600;

pub fn timeout() -> impl TypedValueParser<Value = Duration> {
    clap::value_parser!(u64).range(1..=MAX_TIMEOUT_SECONDS).map(Duration::from_secs)
}

/// Seconds since 1970. A time of day needs its zone, and a bare number could be a date, so neither is guessed.
pub fn parse(text: &str) -> Result<i64, &'static str> {
    let seconds = match text.strip_prefix('@') {
        Some(number) => number.parse().ok(),
        None => rfc3339(text.to_ascii_uppercase().as_bytes()),
    };
    let years_of_certificates = days_before_year(0) * SECONDS_PER_DAY..days_before_year(10_000) * SECONDS_PER_DAY;
    seconds
        .filter(|seconds| years_of_certificates.contains(seconds))
        .ok_or("write an existing time as 2030-01-31, 2030-01-31T12:00:00Z, 2030-01-31T12:00:00+01:00 or @1896091200")
}

fn rfc3339(text: &[u8]) -> Option<i64> {
    let (&[y1, y2, y3, y4, b'-', m1, m2, b'-', d1, d2], rest) = text.split_first_chunk()? else { return None };
    let utc = |clock: &[u8]| {
        let text = [&[y1, y2, y3, y4, m1, m2, d1, d2], clock, b"Z"].concat();
        Time { tag: GENERALIZED_TIME, text: &text }.strict_seconds()
    };
    let midnight = utc(b"000000")?;
    let &[b'T' | b' ', h1, h2, b':', n1, n2, b':', s1, s2, ref zone @ ..] = rest else {
        return rest.is_empty().then_some(midnight);
    };
    let fraction = match zone {
        [b'.', digits @ ..] => 1 + digits.iter().position(|byte| !byte.is_ascii_digit()).filter(|count| *count > 0)?,
        _ => 0,
    };
    let offset = match zone[fraction..] {
        [b'Z'] => 0,
        [b'+', h1, h2, b':', n1, n2] => utc(&[h1, h2, n1, n2, b'0', b'0'])? - midnight,
        [b'-', h1, h2, b':', n1, n2] => midnight - utc(&[h1, h2, n1, n2, b'0', b'0'])?,
        _ => return None,
    };
    Some(utc(&[h1, h2, n1, n2, s1, s2])? - offset)
}

#[cfg(test)]
mod tests {
    #[test]
    fn reads_only_times_that_are_unambiguous() {
        let cases = [
            ("2030-01-31", Some(1_896_048_000)),
            ("2030-01-31T12:00:00Z", Some(1_896_091_200)),
            ("2030-01-31 12:00:00.25z", Some(1_896_091_200)),
            ("2030-02-01T01:45:00+13:45", Some(1_896_091_200)),
            ("2030-01-31T07:00:00-05:00", Some(1_896_091_200)),
            ("@1896091200", Some(1_896_091_200)),
            ("@-1", Some(-1)),
            ("2030-01-31T12:00:00", None),
            ("2030-01-31T12:00:00.Z", None),
            ("2030-01-31T24:00:00Z", None),
            ("2030-02-30", None),
            ("01/02/2030", None),
            ("20300131", None),
            ("@9223372036854775807", None),
            ("", None),
        ];
        for (text, seconds) in cases {
            assert_eq!(super::parse(text).ok(), seconds, "{text}");
        }
    }
}
