//! Certificates, CRLs and OCSP responses in the forms in which people save them.

mod binary;
mod contents;
mod pkcs7;
mod portability;
#[cfg(test)]
mod tests;
mod text;

use crate::output::Result;
pub use contents::{Contents, Form};
pub use portability::{first_certificates, has_quoted_block, has_stray_der, obstacle};
#[cfg(feature = "tls")]
pub use text::key_block;

/// Reads a whole file. One damaged part fails all of it, so that no other part takes its place.
pub fn read(bytes: &[u8]) -> Result<Contents> {
    let mut contents = Contents::default();
    if !read_marked(bytes, &mut contents)? {
        // A Kubernetes secret or a SAML file holds either form as bare base64.
        let text = text::decode(bytes);
        let decoded = text::base64(&text).filter(|decoded| !decoded.is_empty());
        if !decoded.map_or(Ok(false), |decoded| read_marked(&decoded, &mut contents))? {
            contents.found(text::identify(&text));
        }
        contents.form = Form::Base64;
    }
    Ok(contents)
}

/// Returns false if `bytes` are neither of a known binary form nor PEM.
fn read_marked(bytes: &[u8], contents: &mut Contents) -> Result<bool> {
    // Binary forms come first, because a certificate's fields may hold the PEM text of another.
    if binary::is_asn1(bytes) {
        contents.form = Form::Der;
        binary::read(bytes, contents)?;
    } else if let Some(container) = binary::container(bytes) {
        contents.found(container);
    } else {
        return text::read_pem(&text::decode(bytes), contents);
    }
    Ok(true)
}
