//! The client's certificate and key, for a server that asks for them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Args;
use rustls::sign::CertifiedKey;
use x509check::cert::pem;
use x509check::pkcs12::{self, Archive};
use x509check::tls::key::{KeyError, PrivateKey};

use crate::input::{self, Files, MAX_FILE_BYTES, Role};
use crate::output::Result;
use crate::password::{Attempt, Passwords};
use crate::saved;

const UNUSABLE: &str = "the key is damaged, or is not RSA of 2048 bits or more, P-256, P-384, P-521 or Ed25519";

#[derive(Args)]
pub struct ClientCertificate {
    /// Show this certificate and its chain if the server asks; PKCS#12 or PEM may hold the key too
    #[arg(long, visible_alias = "client-cert", value_name = "FILE")]
    cert: Option<PathBuf>,
    /// The key of --cert, if that file does not hold it
    #[arg(long, visible_alias = "client-key", value_name = "FILE", requires = "cert")]
    key: Option<PathBuf>,
}

impl ClientCertificate {
    pub fn read(&self, files: &mut Files) -> Result<Option<Arc<CertifiedKey>>> {
        let Some(path) = &self.cert else { return Ok(None) };
        let bytes = input::secret(path, MAX_FILE_BYTES)?;
        let mut chain = files.certificates_in(path, &bytes, Role::Single)?.certificates;
        let key_path = self.key.as_ref().unwrap_or(path);
        let bytes = if key_path == path { bytes } else { input::secret(key_path, MAX_FILE_BYTES)? };
        let label = input::label(key_path);
        let keys = keys_in(&bytes, key_path, &mut files.passwords).map_err(|cause| format!("{label}: {cause}"))?;
        if keys.is_empty() {
            return Err(format!("{label}: this holds no private key; name the file that does with --key"));
        }
        let pair = keys.iter().find_map(|key| Some((key, chain.iter().position(|owner| key.belongs_to(owner))?)));
        let stranger = || format!("{label}: this key belongs to no certificate in {}", input::label(path));
        let (key, leaf) = pair.ok_or_else(stranger)?;
        chain[..=leaf].rotate_right(1);
        let chain = chain.iter().map(|certificate| certificate.der().to_vec().into()).collect();
        Ok(Some(CertifiedKey::new(chain, key.signer()).into()))
    }
}

fn keys_in(bytes: &[u8], path: &Path, passwords: &mut Passwords) -> Result<Vec<PrivateKey>> {
    let label = input::label(path);
    let parse = |der: &[u8]| PrivateKey::parse(der).map(|(key, _)| key).map_err(|_| UNUSABLE.to_owned());
    let contents = saved::read(bytes)?;
    if let Some(archive) = &contents.archive {
        let keys = passwords.open(&label, archive, Archive::open)?.keys;
        return keys.iter().map(|key| parse(&key.value)).collect();
    }
    if let Some((kind, body)) = contents.key_blocks.first() {
        let block = saved::key_block(kind, body)?;
        let is_encrypted = kind == "ENCRYPTED PRIVATE KEY" || !block.headers.is_empty();
        let key = if is_encrypted {
            passwords.unlock(&label, |password| decrypt(&block, password))
        } else {
            parse(&block.data)
        };
        return Ok(vec![key?]);
    }
    contents.holds_key.then(|| parse(bytes)).into_iter().collect()
}

fn decrypt(block: &pem::Block, password: &[u8]) -> Attempt<PrivateKey> {
    let key = match PrivateKey::from_pem(block, || Some(password.to_vec())) {
        // Older tools protect a key with PKCS#12's schemes.
        Err(KeyError::UnsupportedEncryption) => match pkcs12::decrypt_key(&block.data, password) {
            Ok(der) => PrivateKey::parse(&der).map(|(key, _)| key),
            Err(pkcs12::Error::Undecryptable) => Err(KeyError::WrongPassword),
            Err(_) => Err(KeyError::UnsupportedEncryption),
        },
        other => other,
    };
    match key {
        Ok(key) => Attempt::Opened(key),
        Err(KeyError::NoPassword | KeyError::WrongPassword) => Attempt::Wrong("the password is wrong".to_owned()),
        Err(KeyError::UnsupportedEncryption) => Attempt::Failed("the key's encryption is not supported".to_owned()),
        Err(_) => Attempt::Failed(UNUSABLE.to_owned()),
    }
}
