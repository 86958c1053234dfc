//! Whether an entry of a response is fresh (RFC 6960, 4.2.2.1).

use super::Error;
use crate::cert::der;
use crate::cert::time::Time;

/// All in seconds.
#[derive(Clone, Copy, Debug)]
pub struct Clock {
    pub now: i64,
    /// How far the responder's clock may differ from ours.
    pub leeway: i64,
    /// The greatest age of thisUpdate.
    pub max_age: Option<i64>,
}

/// Everything that is wrong with the period, in OpenSSL's order.
///
/// As there, nextUpdate itself is outside the period.
pub fn errors(this_update: Time, next_update: Option<Time>, clock: Clock) -> impl Iterator<Item = Error> + use<> {
    let Clock { now, leeway, max_age } = clock;
    let seconds = |time: Time| time.seconds().filter(|_| time.tag == der::GENERALIZED_TIME);
    let (start, end) = (seconds(this_update), next_update.map(seconds));
    let too_old = start.zip(max_age).is_some_and(|(start, age)| start <= now.saturating_sub(age));
    let rules = [
        (start.is_none(), Error::BadThisUpdate),
        (start.is_some_and(|start| start > now.saturating_add(leeway)), Error::NotYetValid),
        (too_old, Error::TooOld),
        (end == Some(None), Error::BadNextUpdate),
        (end.flatten().is_some_and(|end| end <= now.saturating_sub(leeway)), Error::Expired),
        (start.zip(end.flatten()).is_some_and(|(start, end)| end < start), Error::EndsBeforeItStarts),
    ];
    rules.into_iter().filter_map(|(broken, error)| broken.then_some(error))
}
