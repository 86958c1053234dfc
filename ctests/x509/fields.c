/* The plain getters of certificates, names and extensions. */
#include <openssl/ocsp.h>

#include "support/printed.h"

static void of_a_certificate(X509 *rich, X509 *server)
{
    CHECK_EQ(X509_get_version(rich), 2);
    CHECK_EQ(X509_get_pathlen(rich), 2147483647);
    CHECK_EQ(X509_get_pathlen(server), -1);
    CHECK(X509_getm_notBefore(rich) == X509_get0_notBefore(rich));
    CHECK(X509_getm_notAfter(rich) == X509_get0_notAfter(rich));
    CHECK_EQ(X509_subject_name_cmp(rich, rich), 0);
    CHECK(X509_subject_name_cmp(rich, server) != 0);
    CHECK_EQ(X509_subject_name_cmp(rich, server), -X509_subject_name_cmp(server, rich));
}

static void of_a_name(X509 *server)
{
    X509 *issuer = load_certificate("intermediate.pem");
    X509_NAME *name = X509_NAME_dup(X509_get_issuer_name(server));
    const ASN1_OBJECT *common_name = OBJ_nid2obj(NID_commonName);
    const unsigned char *der;
    unsigned char *expected = NULL;
    char text[8], link[32];
    size_t length;
    int ok = 0;

    CHECK_EQ(X509_NAME_cmp(name, X509_get_subject_name(issuer)), 0);
    CHECK_EQ(X509_NAME_hash_ex(name, NULL, NULL, &ok), X509_issuer_name_hash(server));
    CHECK_EQ(ok, 1);
    snprintf(link, sizeof(link), "hashed/%08lx.0", X509_issuer_name_hash(server));
    X509 *hashed = load_certificate(link);
    CHECK_EQ(X509_cmp(hashed, issuer), 0);
    REQUIRE(X509_NAME_get0_der(name, &der, &length));
    CHECK(i2d_X509_NAME(name, &expected) == (int)length && memcmp(der, expected, length) == 0);
    CHECK_EQ(X509_NAME_get_index_by_OBJ(name, common_name, -1), 1);
    CHECK_EQ(X509_NAME_get_index_by_OBJ(name, common_name, 1), -1);
    CHECK_EQ(X509_NAME_ENTRY_set(X509_NAME_get_entry(name, 1)), 1);
    CHECK_EQ(X509_NAME_get_text_by_OBJ(name, common_name, NULL, 0), 20);
    CHECK_EQ(X509_NAME_get_text_by_OBJ(name, OBJ_nid2obj(NID_organizationName), text, sizeof(text)), 7);
    CHECK_STR(text, "Example");
    OPENSSL_free(expected);
    X509_NAME_free(name);
    X509_free(hashed);
    X509_free(issuer);
}

static void of_extensions(X509 *rich)
{
    const STACK_OF(X509_EXTENSION) *all = X509_get0_extensions(rich);
    const ASN1_OBJECT *usage = OBJ_nid2obj(NID_ext_key_usage);
    int is_critical = -1;

    CHECK_EQ(X509_get_ext_count(rich), 20);
    CHECK_EQ(X509v3_get_ext_count(all), 20);
    CHECK_EQ(X509_get_ext_by_OBJ(rich, usage, -1), 2);
    CHECK_EQ(X509v3_get_ext_by_OBJ(all, usage, -1), 2);
    CHECK_EQ(X509v3_get_ext_by_OBJ(all, usage, 2), -1);
    CHECK_EQ(X509v3_get_ext_by_NID(all, NID_key_usage, -1), 1);
    CHECK_EQ(X509v3_get_ext_by_critical(all, 1, 0), 18);
    CHECK_EQ(X509v3_get_ext_by_critical(all, 0, -1), 1);
    CHECK_EQ(X509_EXTENSION_get_critical(X509v3_get_ext(all, 0)), 1);
    CHECK_EQ(X509_EXTENSION_get_critical(X509v3_get_ext(all, 1)), 0);
    CHECK(X509v3_get_ext(all, 20) == NULL);

    EXTENDED_KEY_USAGE *usages = (EXTENDED_KEY_USAGE *)X509V3_get_d2i(all, NID_ext_key_usage, &is_critical, NULL);
    CHECK(sk_ASN1_OBJECT_num(usages) == 2 && is_critical == 0);
    EXTENDED_KEY_USAGE_free(usages);
}

/* The memory checkers see whether each part is freed whole, and once. */
static void of_parts(X509 *rich)
{
    CERTIFICATEPOLICIES *policies = (CERTIFICATEPOLICIES *)X509_get_ext_d2i(rich, NID_certificate_policies, NULL, NULL);
    NAME_CONSTRAINTS *constraints = (NAME_CONSTRAINTS *)X509_get_ext_d2i(rich, NID_name_constraints, NULL, NULL);
    POLICYINFO *policy = sk_POLICYINFO_pop(policies);
    POLICYQUALINFO *notice = sk_POLICYQUALINFO_pop(policy->qualifiers);
    GENERAL_SUBTREE *subtree = sk_GENERAL_SUBTREE_pop(constraints->permittedSubtrees);

    CERTIFICATEPOLICIES_free(policies);
    NAME_CONSTRAINTS_free(constraints);
    POLICYINFO_free(policy);
    CHECK_EQ(OBJ_obj2nid(notice->pqualid), NID_id_qt_unotice);
    CHECK_EQ(subtree->base->type, GEN_DIRNAME);
    POLICYQUALINFO_free(notice);
    GENERAL_SUBTREE_free(subtree);
}

static void of_alternative_names(X509 *rich)
{
    GENERAL_NAMES *names = (GENERAL_NAMES *)X509_get_ext_d2i(rich, NID_subject_alt_name, NULL, NULL);
    ASN1_OCTET_STRING *address = a2i_IPADDRESS("192.0.2.1");
    ASN1_OBJECT *kind;
    ASN1_TYPE *value;
    int type;

    CHECK_EQ(ASN1_STRING_cmp((ASN1_STRING *)GENERAL_NAME_get0_value(sk_GENERAL_NAME_value(names, 1), &type), address), 0);
    CHECK_EQ(type, GEN_IPADD);
    CHECK(a2i_IPADDRESS("192.0.2") == NULL);
    CHECK_EQ(GENERAL_NAME_get0_otherName(sk_GENERAL_NAME_value(names, 0), &kind, &value), 0);
    REQUIRE(GENERAL_NAME_get0_otherName(sk_GENERAL_NAME_value(names, 2), &kind, &value));
    CHECK_EQ(OBJ_obj2nid(kind), NID_ms_upn);
    CHECK_STR(ASN1_tag2str(value->type), "UTF8STRING");

    STACK_OF(CONF_VALUE) *lines = i2v_GENERAL_NAMES(NULL, names, NULL);
    REQUIRE(sk_CONF_VALUE_num(lines) == 4);
    CHECK_STR(sk_CONF_VALUE_value(lines, 1)->name, "IP Address");
    CHECK_STR(sk_CONF_VALUE_value(lines, 1)->value, "192.0.2.1");
    sk_CONF_VALUE_pop_free(lines, X509V3_conf_free);
    ASN1_OCTET_STRING_free(address);
    GENERAL_NAMES_free(names);
}

static void of_values(X509 *rich, X509 *server)
{
    ASN1_INTEGER *serial = ASN1_INTEGER_dup(X509_get0_serialNumber(server)), *zero = ASN1_INTEGER_new();
    ASN1_STRING *comment = (ASN1_STRING *)X509_get_ext_d2i(rich, NID_netscape_comment, NULL, NULL);
    ASN1_STRING *copy = ASN1_STRING_dup(comment), *empty = ASN1_STRING_new();
    ASN1_TIME *end = ASN1_STRING_dup(X509_get0_notAfter(server));
    time_t now = time(NULL), later = now + 100 * 86400L;
    int64_t number = -1;

    CHECK(ASN1_INTEGER_get_int64(&number, serial) && number == 0x1234);
    CHECK_EQ(ASN1_INTEGER_get_int64(&number, X509_get0_serialNumber(rich)), 0);
    CHECK_REASON(ASN1_R_TOO_LARGE);
    CHECK(ASN1_INTEGER_set(zero, 0) && ASN1_INTEGER_get(zero) == 0);
    CHECK_EQ(ASN1_STRING_cmp(copy, comment), 0);
    ASN1_IA5STRING_free(comment);
    CHECK(ASN1_STRING_cmp(empty, copy) < 0);
    CHECK_EQ(ASN1_STRING_type(copy), V_ASN1_IA5STRING);
    CHECK_EQ(ASN1_STRING_type(empty), V_ASN1_OCTET_STRING);
    ASN1_STRING_data(copy)[1] = '\033';
    CHECK_STR(PRINTED(ASN1_STRING_print(out, copy)), "A.comment");
    CHECK_EQ(ASN1_TIME_check(end), 1);
    CHECK(ASN1_TIME_cmp_time_t(end, now) == 1 && ASN1_TIME_cmp_time_t(end, later) == -1);
    CHECK(X509_cmp_time(end, NULL) == 1 && X509_cmp_time(end, &later) == -1);
    ASN1_STRING_data(end)[2] = '9';
    CHECK(ASN1_TIME_check(end) == 0 && ASN1_TIME_cmp_time_t(end, now) == -2 && X509_cmp_time(end, NULL) == 0);
    ERR_clear_error();
    ASN1_GENERALIZEDTIME_free(ASN1_STRING_dup(end));
    ASN1_TIME_free(end);
    ASN1_STRING_free(copy);
    ASN1_STRING_free(empty);

    BIGNUM *big = BN_new(), *twin;
    CHECK_EQ(BN_num_bits(big), 0);
    REQUIRE(ASN1_INTEGER_to_BN(serial, big) == big && (twin = BN_dup(big)) != NULL);
    BN_free(big);
    CHECK_EQ(BN_num_bits(twin), 13);
    BN_free(twin);
    ASN1_INTEGER_free(serial);
    ASN1_INTEGER_free(zero);
}

int main(void)
{
    X509 *rich = load_certificate("rich.pem"), *server = load_certificate("server.pem");

    of_a_certificate(rich, server);
    of_a_name(server);
    of_extensions(rich);
    of_parts(rich);
    of_alternative_names(rich);
    of_values(rich, server);
    X509_free(rich);
    X509_free(server);
    return finish();
}
