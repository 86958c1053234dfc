/* Extensions decoded into OpenSSL's structures, and looked up by NID. */
#include "support/der.h"
#include "support/printed.h"

#define UUID_OID "2.25.329800735698586629295641978511506172918"
#define DECODE(type, name, nid) type *name = (type *)X509_get_ext_d2i(rich, nid, NULL, NULL); REQUIRE(name != NULL)
#define TEXT(string) ((const char *)ASN1_STRING_get0_data(string))
#define NAME(name) PRINTED(GENERAL_NAME_print(out, name))
#define OBJECT(object) PRINTED(i2a_ASN1_OBJECT(out, object))

static X509 *rich;

static void constraints_and_usages(void)
{
    DECODE(BASIC_CONSTRAINTS, basic, NID_basic_constraints);
    CHECK(basic->ca == 0xff && ASN1_INTEGER_get(basic->pathlen) == 2147483647);
    BASIC_CONSTRAINTS_free(basic);

    DECODE(ASN1_BIT_STRING, usage, NID_key_usage);
    for (int bit = -1; bit < 20; bit++)
        CHECK_EQ(bit >= 0 && ASN1_BIT_STRING_get_bit(usage, bit), bit == 0 || bit == 5 || bit == 8);
    CHECK(usage->type == V_ASN1_BIT_STRING && usage->length == 2 && (usage->flags & 15) == 15);
    ASN1_BIT_STRING_free(usage);

    DECODE(EXTENDED_KEY_USAGE, purposes, NID_ext_key_usage);
    CHECK(sk_ASN1_OBJECT_num(purposes) == 2 && OBJ_obj2nid(sk_ASN1_OBJECT_value(purposes, 0)) == NID_server_auth);
    CHECK_STR(OBJECT(sk_ASN1_OBJECT_value(purposes, 1)), UUID_OID);
    sk_ASN1_OBJECT_pop_free(purposes, ASN1_OBJECT_free);

    DECODE(NAME_CONSTRAINTS, names, NID_name_constraints);
    GENERAL_SUBTREE *directory = sk_GENERAL_SUBTREE_value(names->permittedSubtrees, 1);
    CHECK_STR(NAME(directory->base), "DirName:CN = Directory");
    CHECK(directory->minimum == NULL && directory->maximum == NULL);
    CHECK_EQ(sk_GENERAL_SUBTREE_value(names->excludedSubtrees, 0)->base->d.iPAddress->length, 32);
    NAME_CONSTRAINTS_free(names);

    CHECK_EQ(X509_get_extension_flags(rich), EXFLAG_SET | EXFLAG_BCONS | EXFLAG_BCONS_CRITICAL | EXFLAG_CA | EXFLAG_KUSAGE | EXFLAG_XKUSAGE
                                             | EXFLAG_NSCERT | EXFLAG_FRESHEST | EXFLAG_CRITICAL);
}

static void identifiers_and_places(void)
{
    X509 *issuer = load_certificate("fixed.pem");
    DECODE(ASN1_OCTET_STRING, own, NID_subject_key_identifier);
    DECODE(AUTHORITY_KEYID, authority, NID_authority_key_identifier);

    CHECK(strcmp(TEXT(own), "\1\2\3") == 0 && ASN1_OCTET_STRING_cmp(own, X509_get0_subject_key_id(rich)) == 0);
    CHECK_EQ(ASN1_OCTET_STRING_cmp(authority->keyid, X509_get0_subject_key_id(issuer)), 0);
    CHECK_EQ(ASN1_OCTET_STRING_cmp(authority->keyid, X509_get0_authority_key_id(rich)), 0);
    CHECK_EQ(ASN1_INTEGER_cmp(authority->serial, X509_get0_serialNumber(issuer)), 0);
    CHECK_EQ(X509_NAME_cmp(sk_GENERAL_NAME_value(authority->issuer, 0)->d.directoryName, X509_get_issuer_name(issuer)), 0);
    CHECK_EQ(X509_get_extension_flags(issuer) & (EXFLAG_SI | EXFLAG_SS | EXFLAG_V1), EXFLAG_SI | EXFLAG_SS);
    ASN1_OCTET_STRING_free(own);
    AUTHORITY_KEYID_free(authority);
    X509_free(issuer);

    DECODE(AUTHORITY_INFO_ACCESS, access, NID_info_access);
    ACCESS_DESCRIPTION *last = sk_ACCESS_DESCRIPTION_pop(access);
    CHECK(OBJ_obj2nid(last->method) == NID_ad_ca_issuers && last->location->type == GEN_URI);
    CHECK_STR(TEXT(last->location->d.uniformResourceIdentifier), "http://ca.test/ca.der");
    ACCESS_DESCRIPTION_free(last);
    AUTHORITY_INFO_ACCESS_free(access);

    DECODE(CRL_DIST_POINTS, points, NID_crl_distribution_points);
    DIST_POINT *full = sk_DIST_POINT_value(points, 0), *relative = sk_DIST_POINT_value(points, 1);
    CHECK(full->distpoint->type == 0 && ASN1_BIT_STRING_get_bit(full->reasons, 8) && sk_GENERAL_NAME_num(full->CRLissuer) == 1);
    CHECK_STR(NAME(sk_GENERAL_NAME_value(full->distpoint->name.fullname, 1)), "DNS:ca.test");
    CHECK(relative->distpoint->type == 1 && relative->reasons == NULL && relative->CRLissuer == NULL);
    CHECK_STR(TEXT(X509_NAME_ENTRY_get_data(sk_X509_NAME_ENTRY_value(relative->distpoint->name.relativename, 0))), "Directory");
    CRL_DIST_POINTS_free(points);
    DECODE(CRL_DIST_POINTS, deltas, NID_freshest_crl);
    sk_DIST_POINT_pop_free(deltas, DIST_POINT_free);
}

static void policies(void)
{
    DECODE(CERTIFICATEPOLICIES, all, NID_certificate_policies);
    POLICYINFO *policy = sk_POLICYINFO_value(all, 1);
    POLICYQUALINFO *statement = sk_POLICYQUALINFO_value(policy->qualifiers, 0), *notice = sk_POLICYQUALINFO_value(policy->qualifiers, 1);

    CHECK(sk_POLICYINFO_value(all, 0)->qualifiers == NULL);
    CHECK_STR(OBJECT(policy->policyid), UUID_OID);
    CHECK(OBJ_obj2nid(statement->pqualid) == NID_id_qt_cps && OBJ_obj2nid(notice->pqualid) == NID_id_qt_unotice);
    CHECK_STR(TEXT(statement->d.cpsuri), "http://ca.test/cps");
    CHECK_STR(TEXT(notice->d.usernotice->exptext), "Some text");
    CHECK_STR(TEXT(notice->d.usernotice->noticeref->organization), "Example");
    CHECK_EQ(ASN1_INTEGER_get(sk_ASN1_INTEGER_value(notice->d.usernotice->noticeref->noticenos, 1)), 20);
    CERTIFICATEPOLICIES_free(all);

    DECODE(POLICY_MAPPINGS, mappings, NID_policy_mappings);
    CHECK_STR(OBJECT(sk_POLICY_MAPPING_value(mappings, 0)->subjectDomainPolicy), "1.2.4");
    sk_POLICY_MAPPING_pop_free(mappings, POLICY_MAPPING_free);
    DECODE(POLICY_CONSTRAINTS, limits, NID_policy_constraints);
    CHECK(ASN1_INTEGER_get(limits->requireExplicitPolicy) == 1 && ASN1_INTEGER_get(limits->inhibitPolicyMapping) == 2);
    POLICY_CONSTRAINTS_free(limits);
}

static void crl_extensions(void)
{
    X509_CRL *crl = load_crl("rich-crl.pem"), *empty = load_crl("root-crl.pem");
    int critical = 0;
    ASN1_INTEGER *number = (ASN1_INTEGER *)X509_CRL_get_ext_d2i(crl, NID_crl_number, NULL, NULL);
    ISSUING_DIST_POINT *point = (ISSUING_DIST_POINT *)X509_CRL_get_ext_d2i(crl, NID_issuing_distribution_point, &critical, NULL);
    X509_REVOKED *entry = sk_X509_REVOKED_value(X509_CRL_get_REVOKED(crl), 0);

    REQUIRE(number != NULL && point != NULL && entry != NULL);
    ASN1_ENUMERATED *reason = (ASN1_ENUMERATED *)X509_REVOKED_get_ext_d2i(entry, NID_crl_reason, NULL, NULL);
    CHECK(ASN1_INTEGER_get(number) == 42 && ASN1_ENUMERATED_get(reason) == 1 && reason->type == V_ASN1_ENUMERATED);
    CHECK(critical == 1 && point->onlyuser && !point->onlyCA && !point->indirectCRL && ASN1_BIT_STRING_get_bit(point->onlysomereasons, 1));
    CHECK(X509_CRL_get_ext_count(crl) == 2 && X509_CRL_get_ext(crl, X509_CRL_get_ext_by_NID(crl, NID_crl_number, -1)) != NULL);
    CHECK_STR(PRINTED(X509V3_extensions_print(out, "All", X509_CRL_get0_extensions(crl), 0, 0)),
              "All:\n    X509v3 Issuing Distribution Point: critical\n        Full Name:\n          URI:http://ca.test/crl"
              "        Only User Certificates\n        Only Some Reasons:\n          Key Compromise\n\n    X509v3 CRL Number: \n        42\n");
    X509_CRL *copy = X509_CRL_dup(crl), *other = load_crl("fixed-crl.pem");
    CHECK_EQ(sk_X509_REVOKED_find(X509_CRL_get_REVOKED(copy), entry), 0);
    CHECK_EQ(sk_X509_REVOKED_find(X509_CRL_get_REVOKED(other), entry), -1);
    X509_CRL_free(copy);
    X509_CRL_free(other);
    CHECK(X509_CRL_get_REVOKED(empty) == NULL && X509_CRL_get0_extensions(empty) == NULL);
    CHECK_EQ(X509_CRL_get_signature_nid(crl), NID_ecdsa_with_SHA256);
    ASN1_ENUMERATED_free(reason);
    ASN1_INTEGER_free(number);
    ISSUING_DIST_POINT_free(point);
    X509_CRL_free(crl);
    X509_CRL_free(empty);
}

static void nothing_present_passes_for_absent(void)
{
    enum { NO_SUCH_NID = 100000, NID_HOUSE = 889 };
    X509 *damaged = load_certificate("line-break.pem");
    int critical = -1, position = -1;

    CHECK(X509_get_ext_d2i(rich, NID_qcStatements, &critical, &position) == NULL && critical == 1 && position >= 0);
    CHECK(position == X509_get_ext_by_NID(rich, NID_qcStatements, -1) && (!standalone() || ERR_peek_error() != 0));
    CHECK_EQ(position, X509_get_ext_by_critical(rich, 1, 0));
    CHECK_EQ(OBJ_obj2nid(X509_EXTENSION_get_object(sk_X509_EXTENSION_value(X509_get0_extensions(rich), position))), NID_qcStatements);
    ERR_clear_error();
    CHECK(X509_get_ext_d2i(damaged, NID_basic_constraints, &critical, NULL) == NULL && critical == 0 && ERR_peek_error() != 0);
    CHECK(X509_get_extension_flags(damaged) & EXFLAG_INVALID);
    ERR_clear_error();
    CHECK(X509_get_ext_d2i(damaged, NID_info_access, &critical, NULL) == NULL && critical == -1 && ERR_peek_error() == 0);

    CHECK(X509_get_ext_d2i(rich, NO_SUCH_NID, &critical, NULL) == NULL && critical == (standalone() ? -2 : -1));
    CHECK_EQ(ERR_peek_error() != 0, standalone());
    CHECK(X509_get_ext_by_NID(rich, NO_SUCH_NID, -1) == -2 && X509_NAME_get_index_by_NID(X509_get_subject_name(rich), NO_SUCH_NID, -1) == -2);
    ERR_clear_error();
    CHECK_EQ(X509_NAME_get_text_by_NID(X509_get_subject_name(rich), NO_SUCH_NID, NULL, 0), -1);
    if (standalone())
        CHECK_REASON(OBJ_R_UNKNOWN_NID);

    Der subject = der_empty();
    der_attribute(&subject, "\x55\x04\x33", TAG_UTF8, BYTES("seven"));
    X509 *housed = der_parse(der_certificate_for(&subject, NULL));
    CHECK(X509_NAME_get_text_by_NID(X509_get_subject_name(housed), NID_HOUSE, NULL, 0) == 5 && X509_get0_extensions(housed) == NULL);
    X509_free(housed);
    X509_free(damaged);
}

/* The way of programs from before X509_get_ext_d2i. */
static void through_the_method(void)
{
    X509_EXTENSION *extension = X509_get_ext(rich, X509_get_ext_by_NID(rich, NID_subject_alt_name, -1));
    const X509V3_EXT_METHOD *method = X509V3_EXT_get(extension);
    const ASN1_STRING *value = X509_EXTENSION_get_data(extension);
    const unsigned char *cursor = value->data;

    REQUIRE(method != NULL && method->ext_nid == NID_subject_alt_name);
    void *names = method->it != NULL ? X509V3_EXT_d2i(extension) : method->d2i(NULL, &cursor, value->length);
    STACK_OF(CONF_VALUE) *rows = method->i2v(method, names, NULL);
    REQUIRE(sk_CONF_VALUE_num(rows) == 4);
    CHECK_STR(sk_CONF_VALUE_value(rows, 1)->name, "IP Address");
    CHECK_STR(sk_CONF_VALUE_value(rows, 1)->value, "192.0.2.1");
    CHECK_STR(NAME(sk_GENERAL_NAME_value((GENERAL_NAMES *)names, 2)), "othername:UPN:user@a.test");
    sk_CONF_VALUE_pop_free(rows, X509V3_conf_free);
    if (method->it != NULL)
        GENERAL_NAMES_free((GENERAL_NAMES *)names);
    else
        method->ext_free(names);
    CHECK(X509V3_EXT_get(X509_get_ext(rich, X509_get_ext_by_NID(rich, NID_qcStatements, -1))) == NULL);
}

int main(void)
{
    rich = load_certificate("rich.pem");
    constraints_and_usages();
    identifiers_and_places();
    policies();
    crl_extensions();
    nothing_present_passes_for_absent();
    through_the_method();
    X509_free(rich);
    return finish();
}
