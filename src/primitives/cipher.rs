//! CBC, for key files and the session tickets of applications, and the DES block that NTLM needs.

use aes::cipher::block_padding::Pkcs7;
use aes::cipher::{
    BlockCipherDecrypt, BlockCipherEncrypt, BlockModeDecrypt, BlockModeEncrypt, InnerIvInit, KeyInit, KeyIvInit,
};
use aes::{Aes128, Aes192, Aes256};
use zeroize::Zeroizing;

pub const AES_BLOCK_LEN: usize = 16;
pub const AES128_KEY_LEN: usize = 16;
pub const AES192_KEY_LEN: usize = 24;
pub const AES256_KEY_LEN: usize = 32;
pub const DES_BLOCK_LEN: usize = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Direction {
    #[default]
    Decrypt,
    Encrypt,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CbcError {
    /// The key or the IV does not fit the cipher.
    Length,
    /// The message is damaged, or the key is another one.
    Padding,
}

/// A whole message, with PKCS #7 padding. `None` for a key or IV of the wrong length, or bad padding.
///
/// Check a message's MAC before decrypting it: a padding failure must not be seen from outside.
pub fn aes_cbc(direction: Direction, key: &[u8], iv: &[u8], message: &[u8]) -> Option<Vec<u8>> {
    match key.len() {
        AES128_KEY_LEN => cbc::<Aes128>(direction, key, iv, message),
        AES192_KEY_LEN => cbc::<Aes192>(direction, key, iv, message),
        AES256_KEY_LEN => cbc::<Aes256>(direction, key, iv, message),
        _ => None,
    }
}

fn cbc<C>(direction: Direction, key: &[u8], iv: &[u8], message: &[u8]) -> Option<Vec<u8>>
where
    C: BlockCipherEncrypt + BlockCipherDecrypt + KeyInit,
{
    if direction == Direction::Decrypt {
        return decrypt_cbc::<C>(key, iv, message).ok().map(|mut plaintext| std::mem::take(&mut *plaintext));
    }
    let mut out = vec![0; message.len() + AES_BLOCK_LEN];
    let mode = cbc::Encryptor::<C>::new_from_slices(key, iv).ok()?;
    let length = mode.encrypt_padded_b2b::<Pkcs7>(message, &mut out).ok()?.len();
    out.truncate(length);
    Some(out)
}

/// A whole message under any block cipher, with PKCS #7 padding.
pub fn decrypt_cbc<C>(key: &[u8], iv: &[u8], ciphertext: &[u8]) -> Result<Zeroizing<Vec<u8>>, CbcError>
where
    C: BlockCipherDecrypt + KeyInit,
{
    let cipher = C::new_from_slice(key).map_err(|_| CbcError::Length)?;
    let mode = cbc::Decryptor::inner_iv_slice_init(cipher, iv).map_err(|_| CbcError::Length)?;
    let mut plaintext = Zeroizing::new(ciphertext.to_vec());
    let length = mode.decrypt_padded::<Pkcs7>(&mut plaintext).map_err(|_| CbcError::Padding)?.len();
    plaintext.truncate(length);
    Ok(plaintext)
}

pub fn des_block(direction: Direction, key: [u8; DES_BLOCK_LEN], block: [u8; DES_BLOCK_LEN]) -> [u8; DES_BLOCK_LEN] {
    let (cipher, mut block) = (des::Des::new(&key.into()), block.into());
    match direction {
        Direction::Encrypt => cipher.encrypt_block(&mut block),
        Direction::Decrypt => cipher.decrypt_block(&mut block),
    }
    block.into()
}

/// A byte of a DES key, with its lowest bit chosen to make the number of ones odd.
pub fn with_odd_parity(byte: u8) -> u8 {
    byte ^ u8::from(byte.count_ones().is_multiple_of(2))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn aes_cbc_pads_and_checks_the_padding() {
        // From `printf ticket | openssl enc -aes-N-cbc -K 0101... -iv 0202...`.
        let cases: [(usize, u128); 3] = [
            (16, 0x47c2542b256ff23c03d18147cf9cd1f1),
            (24, 0x316692bf0e14fc20e1402f65cf900442),
            (32, 0xb22b2a91e12ae5cde29072804802e68c),
        ];
        for (key_len, expected) in cases {
            let run = |direction, message: &[u8]| aes_cbc(direction, &vec![1; key_len], &[2; AES_BLOCK_LEN], message);
            let sealed = expected.to_be_bytes();
            assert_eq!(run(Direction::Encrypt, b"ticket").unwrap(), sealed);
            assert_eq!(run(Direction::Decrypt, &sealed).unwrap(), b"ticket");
            assert_eq!(run(Direction::Decrypt, &sealed[1..]), None);
            assert_eq!(run(Direction::Decrypt, &(expected ^ 1).to_be_bytes()), None);
            assert_eq!(run(Direction::Decrypt, b""), None);
        }
    }
}
