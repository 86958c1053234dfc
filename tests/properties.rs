//! Seeded properties of matching, text and time.

mod support;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use support::*;
use x509check::cert::text::printable;
use x509check::cert::time::Date;
use x509check::cert::{der, oid};
use x509check::identity::explain::explain;
use x509check::identity::{Mismatch, Policy, Reference, Rules, check};

fn host_name() -> impl Strategy<Value = String> {
    let label = prop::sample::select(&["*", "a", "A", "a*", "co", "uk", "1", "", "xn--a"][..]);
    prop::collection::vec(label, 1..5).prop_map(|labels| labels.join("."))
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_policy_only_narrows_and_the_explanation_agrees(
        names in prop::collection::vec(host_name(), 1..6),
        filler in prop::sample::select(&["a", "a.a", "1", "*"][..]),
        flags in 0..64u32,
    ) {
        let certificate = leaf("root", &alt_names(names.iter().rev().map(|name| dns(name))));
        let wanted = names[0].replace('*', filler);
        let reference = Reference::Dns(wanted.as_bytes());
        let verdicts = Policy::ALL.map(|policy| {
            let rules = Rules::from_flags(flags).narrowed(policy);
            let first_match = explain(&*certificate, reference, rules).findings.into_iter().find(|finding| finding.outcome.is_ok());
            let verdict = check(&*certificate, reference, rules).ok().map(Vec::from);
            assert_eq!(verdict, first_match.map(|finding| finding.value));
            verdict.is_some()
        });
        prop_assert!(verdicts[0] >= verdicts[1] && verdicts[1] >= verdicts[2]);
    }

    #[test]
    fn printable_text_has_no_controls_or_direction_marks(bytes: Vec<u8>, middle in prop::sample::select(&["\u{202e}", "\u{9b}", "\u{2028}"][..])) {
        let text = printable(&[&bytes, middle.as_bytes(), &bytes].concat());
        prop_assert!(!text.contains(middle) && !text.chars().any(char::is_control));
    }

    #[test]
    fn dates_round_trip(seconds in -62_167_219_200i64..253_402_300_800) {
        prop_assert_eq!(Date::from_seconds(seconds).seconds(), Some(seconds));
    }

    #[test]
    fn oids_round_trip(second in 0..100_000u128, rest: Vec<u128>) {
        let digits = rest.iter().fold(format!("2.{second}"), |text, arc| format!("{text}.{arc}"));
        let encoded = oid::from_digits(&digits).unwrap();
        prop_assert!(der::check_oid(&encoded).is_ok());
        prop_assert_eq!(oid::to_digits(&encoded), Some(digits));
    }
}

/// Programs and log readers depend on these. Add to the end; never change one.
#[test]
fn reason_codes_are_stable() {
    let names = "other_kind no_names different ip_as_host_name ip_in_dns_name subdomain_too_deep wildcard_needs_label \
        wildcard_spans_labels wildcard_malformed wildcard_too_short wildcard_character wildcard_in_a_label wildcards_disabled \
        embedded_nul trailing_dot local_part_case subject_ignored subject_disabled subject_fallback partial_wildcard \
        multi_label_wildcard ip_literal public_suffix_wildcard loose_ip_text unreadable_name name_required malformed_reference \
        malformed_certificate invalid_settings";
    let mut reasons: Vec<_> = Mismatch::ALL.iter().map(|reason| (reason.number(), reason.rule_text())).collect();
    reasons.sort_unstable();
    assert_eq!(reasons, (1..).zip(names.split(' ')).collect::<Vec<_>>());
}
