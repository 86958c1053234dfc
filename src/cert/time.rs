//! UTCTime and GeneralizedTime.

use std::fmt;

use super::der::{self, Error, Reader, Result};

/// A time as it was written; it may not be a valid one.
#[derive(Clone, Copy, Debug)]
pub struct Time<'a> {
    pub tag: u8,
    pub text: &'a [u8],
}

impl<'a> Time<'a> {
    #[inline]
    pub fn read(reader: &mut Reader<'a>) -> Result<Self> {
        match reader.element()? {
            der::Element { tag: tag @ (der::UTC_TIME | der::GENERALIZED_TIME), value, .. } => {
                Ok(Self { tag, text: value })
            }
            _ => Err(Error::WrongTag),
        }
    }

    /// Seconds since 1970, if written as RFC 5280, 4.1.2.5 demands. Verification uses this.
    pub fn strict_seconds(self) -> Option<i64> {
        let length = if self.tag == der::UTC_TIME { 13 } else { 15 };
        let digits = self.text.strip_suffix(b"Z")?;
        (self.text.len() == length && digits.iter().all(u8::is_ascii_digit)).then(|| self.seconds())?
    }

    /// Seconds since 1970, also allowing no seconds, a fraction, and an offset from UTC.
    pub fn seconds(self) -> Option<i64> {
        let mut text = self.text;
        let year = match self.tag {
            der::UTC_TIME => (two_digits(&mut text)? + 50) % 100 + 1950,
            der::GENERALIZED_TIME => two_digits(&mut text)? * 100 + two_digits(&mut text)?,
            _ => return None,
        };
        let mut next = || two_digits(&mut text);
        let mut date = Date { year, month: next()?, day: next()?, hour: next()?, minute: next()?, second: 0 };
        if text.first()?.is_ascii_digit() {
            date.second = two_digits(&mut text)?;
            if let (der::GENERALIZED_TIME, [b'.', b'0'..=b'9', ..]) = (self.tag, text) {
                text = &text[1 + text[1..].iter().take_while(|byte| byte.is_ascii_digit()).count()..];
            }
        }
        let offset = match text {
            b"Z" => 0,
            [sign @ (b'+' | b'-'), zone @ ..] if zone.len() == 4 => {
                let mut zone = zone;
                let (hours, minutes) = (two_digits(&mut zone)?, two_digits(&mut zone)?);
                (hours <= 12 && minutes < 60).then_some(())?;
                (hours * 60 + minutes) * if *sign == b'+' { 60 } else { -60 }
            }
            _ => return None,
        };
        Some(date.seconds()? - offset)
    }
}

fn two_digits(text: &mut &[u8]) -> Option<i64> {
    let ([tens @ b'0'..=b'9', ones @ b'0'..=b'9'], rest) = text.split_first_chunk()? else { return None };
    *text = rest;
    Some(i64::from((tens - b'0') * 10 + ones - b'0'))
}

/// The present, in seconds since 1970.
pub fn now() -> i64 {
    std::time::UNIX_EPOCH.elapsed().map_or(0, |elapsed| elapsed.as_secs() as i64)
}

/// A moment in UTC, in the proleptic Gregorian calendar.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Date {
    pub year: i64,
    pub month: i64,
    pub day: i64,
    pub hour: i64,
    pub minute: i64,
    pub second: i64,
}

pub const SECONDS_PER_DAY: i64 = 86_400;

/// Days from 1970 to the first of January of `year`.
pub fn days_before_year(year: i64) -> i64 {
    let leap_days = |through: i64| through.div_euclid(4) - through.div_euclid(100) + through.div_euclid(400);
    (year - 1970) * 365 + leap_days(year - 1) - leap_days(1969)
}

fn month_lengths(year: i64) -> [i64; 12] {
    let leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    [31, 28 + i64::from(leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
}

impl Date {
    /// Seconds since 1970; `None` if there is no such moment.
    pub fn seconds(self) -> Option<i64> {
        let months = month_lengths(self.year);
        let month = usize::try_from(self.month - 1).ok()?;
        let valid =
            (1..=*months.get(month)?).contains(&self.day) && self.hour < 24 && self.minute < 60 && self.second < 60;
        let days = days_before_year(self.year) + months[..month].iter().sum::<i64>() + self.day - 1;
        valid.then_some(days * SECONDS_PER_DAY + self.hour * 3600 + self.minute * 60 + self.second)
    }

    pub fn from_seconds(seconds: i64) -> Self {
        let (days, clock) = (seconds.div_euclid(SECONDS_PER_DAY), seconds.rem_euclid(SECONDS_PER_DAY));
        // 400 years have 146,097 days, so this guess is at most two years late.
        let mut year = 1971 + (days * 400).div_euclid(146_097);
        while days_before_year(year) > days {
            year -= 1;
        }
        let (mut month, mut day) = (1, days - days_before_year(year));
        for length in month_lengths(year) {
            if day < length {
                break;
            }
            (month, day) = (month + 1, day - length);
        }
        Self { year, month, day: day + 1, hour: clock / 3600, minute: clock / 60 % 60, second: clock % 60 }
    }
}

/// RFC 3339.
impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { year, month, day, hour, minute, second } = self;
        write!(f, "{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}Z")
    }
}
