//! ML-DSA, which OpenSSL 3.0 cannot make fixtures for.

use aws_lc_rs::signature::{self as aws, KeyPair, PqdsaKeyPair};
use x509check::cert::algorithm::AlgorithmId;
use x509check::cert::der::{self, Bits, Reader};
use x509check::cert::key::KeyInfo;
use x509check::cert::{Signed, oid};
use x509check::verify::signature::verify;

#[test]
fn a_signature_verifies_only_as_it_was_made() {
    let levels = [
        (oid::ML_DSA_44, &aws::ML_DSA_44_SIGNING),
        (oid::ML_DSA_65, &aws::ML_DSA_65_SIGNING),
        (oid::ML_DSA_87, &aws::ML_DSA_87_SIGNING),
    ];
    for (oid, signing) in levels {
        let pair = PqdsaKeyPair::from_seed(signing, &[7; 32]).unwrap();
        let mut signature = vec![0; signing.signature_len()];
        pair.sign(b"message", &mut signature).unwrap();
        let algorithm = AlgorithmId { oid, parameters: None };
        let info = KeyInfo { algorithm, key: Bits { unused: 0, bytes: pair.public_key().as_ref() } };
        let key = info.decode().unwrap();
        let signed = Signed { message: b"message", algorithm, signature: Bits { unused: 0, bytes: &signature } };

        assert!(verify(signed, key));
        assert!(!verify(Signed { message: b"massage", ..signed }, key));
        let with_null = AlgorithmId { oid, parameters: Reader::new(&[der::NULL, 0]).element().ok() };
        assert!(!verify(Signed { algorithm: with_null, ..signed }, key));
        assert_eq!(KeyInfo { algorithm: with_null, ..info }.decode(), None);
        for (other, _) in levels.into_iter().filter(|level| level.0 != oid) {
            let algorithm = AlgorithmId { oid: other, parameters: None };
            assert!(!verify(Signed { algorithm, ..signed }, key));
            assert_eq!(KeyInfo { algorithm, ..info }.decode(), None);
        }
    }
}
