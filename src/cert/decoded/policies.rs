//! Certificate policies and their qualifiers (RFC 5280, 4.2.1.4 and 4.2.1.5).

use der::asn1::{AnyRef, IntRef};
use der::{Decode, Encode, Sequence, Tag, Tagged};

use super::{Oid, Result, each, number_of, oid_of};
use crate::cert::der::{BMP_STRING, IA5_STRING, Reader, UTF8_STRING, VISIBLE_STRING, ensure};
use crate::cert::magnitude::Number;
use crate::cert::oid;

/// A string's tag and bytes.
pub type DisplayText = (u8, Vec<u8>);

#[derive(Debug)]
pub struct Policy {
    pub id: Oid,
    pub qualifiers: Option<Vec<(Oid, Qualifier)>>,
}

#[derive(Debug)]
pub enum Qualifier {
    PracticeStatement(Vec<u8>),
    Notice(Notice),
    /// A whole, checked element.
    Other(Vec<u8>),
}

#[derive(Debug)]
pub struct Notice {
    /// An organisation, and the numbers of its notices.
    pub reference: Option<(DisplayText, Vec<Number>)>,
    pub text: Option<DisplayText>,
}

#[derive(Sequence)]
struct PolicyInformation<'a> {
    id: AnyRef<'a>,
    qualifiers: Option<Vec<Pair<'a>>>,
}

#[derive(Sequence)]
struct Pair<'a> {
    id: AnyRef<'a>,
    value: AnyRef<'a>,
}

#[derive(Sequence)]
struct UserNotice<'a> {
    reference: Option<NoticeReference<'a>>,
    text: Option<AnyRef<'a>>,
}

#[derive(Sequence)]
struct NoticeReference<'a> {
    organization: AnyRef<'a>,
    numbers: Vec<IntRef<'a>>,
}

fn display_text(any: AnyRef) -> Result<DisplayText> {
    let encoded = any.to_der()?;
    let text = Reader::new(&encoded).any()?;
    ensure(matches!(text.tag, IA5_STRING | VISIBLE_STRING | BMP_STRING | UTF8_STRING))?;
    Ok((text.tag, text.value.to_vec()))
}

fn qualifier(Pair { id, value }: Pair) -> Result<(Oid, Qualifier)> {
    let id = oid_of(id)?;
    let qualifier = match &id[..] {
        oid::QUALIFIER_CPS => {
            value.tag().assert_eq(Tag::Ia5String)?;
            Qualifier::PracticeStatement(value.value().to_vec())
        }
        oid::QUALIFIER_USER_NOTICE => {
            let UserNotice { reference, text } = value.decode_as()?;
            let convert = |found: NoticeReference| -> Result<_> {
                Ok((display_text(found.organization)?, each(found.numbers, number_of)?))
            };
            Qualifier::Notice(Notice {
                reference: reference.map(convert).transpose()?,
                text: text.map(display_text).transpose()?,
            })
        }
        _ => Qualifier::Other(Reader::new(&value.to_der()?).any()?.raw.to_vec()),
    };
    Ok((id, qualifier))
}

pub(super) fn list(value: &[u8]) -> Result<Vec<Policy>> {
    each(Vec::from_der(value)?, |PolicyInformation { id, qualifiers }| {
        Ok(Policy { id: oid_of(id)?, qualifiers: qualifiers.map(|list| each(list, qualifier)).transpose()? })
    })
}

pub(super) fn mappings(value: &[u8]) -> Result<Vec<[Oid; 2]>> {
    each(Vec::from_der(value)?, |Pair { id, value }| Ok([oid_of(id)?, oid_of(value)?]))
}
