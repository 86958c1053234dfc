//! The C constants whose one definition is in the safe core.

use std::fmt::Display;

use bitflags::Flags;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use x509check::identity::{CheckFlags, Mismatch};
use x509check::verify::params::InheritFlags;
use x509check::verify::{VerifyError, VerifyFlags};

pub fn constant(name: &str, value: impl Display, summary: Option<&str>) -> TokenStream {
    let name = format_ident!("{name}");
    let value: TokenStream = value.to_string().parse().expect("a number");
    let docs = summary.map(|summary| format!(" {summary}")).into_iter();
    quote!(#(#[doc = #docs])* pub const #name: c_int = #value;)
}

fn flags<F: Flags<Bits: Display>>(prefix: &str) -> TokenStream {
    F::FLAGS.iter().map(|flag| constant(&format!("{prefix}{}", flag.name()), flag.value().bits(), None)).collect()
}

fn mismatch(reason: &Mismatch) -> TokenStream {
    let name = format!("X509CHECK_REASON_{}", reason.rule_text().to_uppercase());
    constant(&name, reason.number(), Some(&reason.summary().replace("X509CHECK_*", "X509CHECK_")))
}

pub fn core_constants(area: &str) -> TokenStream {
    match area {
        "api" => Mismatch::ALL.iter().map(mismatch).collect(),
        "x509" => (VerifyError::all().into_iter())
            .map(|(name, error)| constant(&format!("X509_V_ERR_{name}"), error.0, None))
            .chain([
                flags::<VerifyFlags>("X509_V_FLAG_"),
                flags::<InheritFlags>("X509_VP_FLAG_"),
                flags::<CheckFlags>("X509_CHECK_FLAG_"),
            ])
            .collect(),
        _ => TokenStream::new(),
    }
}
