//! Certificate policies and their qualifiers (RFC 5280, 4.2.1.4 and 4.2.1.5).

use super::{Oid, fields, read_number, read_oid};
use crate::cert::der::{self, BMP_STRING, IA5_STRING, Reader, Result, SEQUENCE, UTF8_STRING, VISIBLE_STRING};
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

fn display_text(reader: &mut Reader) -> Result<DisplayText> {
    let text = reader.any()?;
    der::ensure(matches!(text.tag, IA5_STRING | VISIBLE_STRING | BMP_STRING | UTF8_STRING))?;
    Ok((text.tag, text.value.to_vec()))
}

fn notice(parts: &mut Reader) -> Result<Notice> {
    let reference = |pair: &mut Reader| Ok((display_text(pair)?, pair.list(SEQUENCE)?.collect(read_number)?));
    Ok(Notice {
        reference: parts.optional(SEQUENCE)?.map(|pair| der::read_all(pair, reference)).transpose()?,
        text: (!parts.is_empty()).then(|| display_text(parts)).transpose()?,
    })
}

/// The two qualifiers of RFC 5280 must have their types. Any other is opaque.
fn qualifier(pair: &mut Reader) -> Result<(Oid, Qualifier)> {
    let id = read_oid(pair)?;
    let qualifier = match &id[..] {
        oid::QUALIFIER_CPS => Qualifier::PracticeStatement(pair.value(IA5_STRING)?.into()),
        oid::QUALIFIER_USER_NOTICE => Qualifier::Notice(fields(pair, notice)?),
        _ => Qualifier::Other(pair.any_field()?.raw.into()),
    };
    Ok((id, qualifier))
}

pub(super) fn policy(parts: &mut Reader) -> Result<Policy> {
    let qualifiers = |list: Reader| list.collect(|list| fields(list, qualifier));
    Ok(Policy { id: read_oid(parts)?, qualifiers: parts.optional_list(SEQUENCE)?.map(qualifiers).transpose()? })
}
