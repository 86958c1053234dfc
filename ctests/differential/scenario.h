/* Makes a random hierarchy with OpenSSL: a valid one, then a fault or two. */
#ifndef CTESTS_SCENARIO_H
#define CTESTS_SCENARIO_H

#include "sides.h"

enum { NOW = 1800000000, DAY = 86400, MAX_EXTENSIONS = 16, MAX_OBJECTS = 24 };
typedef enum { ABSENT = 0, UNTRUSTED = 1, TRUSTED = 2 } Place;

typedef struct {
    const char *name, *value;
} Extension;

/* The recipe for one certificate, and for the CRL that it issues. */
typedef struct {
    char subject[24];
    int key, signer, version, place, trust_use, reject_use, crl_fault;
    long start, end;
    const EVP_MD *hash;
    Extension extensions[MAX_EXTENSIONS];
} Spec;

typedef struct {
    int length, certificate_count, crl_count, has_revoking_delta;
    X509 *certificates[MAX_OBJECTS];
    int places[MAX_OBJECTS];
    X509_CRL *crls[MAX_OBJECTS];
    char description[512];
} Scenario;

enum { USUAL_KEYS = 6, KEYS = 11 };
static EVP_PKEY *keys[KEYS];

static inline void make_keys(void)
{
    for (int i = 0; i < USUAL_KEYS; i++)
        keys[i] = EVP_PKEY_Q_keygen(NULL, NULL, "EC", "P-256");
    keys[6] = EVP_PKEY_Q_keygen(NULL, NULL, "RSA", (size_t)1024);
    keys[7] = EVP_PKEY_Q_keygen(NULL, NULL, "RSA", (size_t)2048);
    keys[8] = EVP_PKEY_Q_keygen(NULL, NULL, "ED25519");
    keys[9] = EVP_PKEY_Q_keygen(NULL, NULL, "EC", "P-384");
    keys[10] = EVP_PKEY_Q_keygen(NULL, NULL, "EC", "P-521");
}

/* NULL removes an extension; a name that starts with + adds a second copy. */
static inline void set_extension(Spec *spec, Extension change)
{
    Extension *slot = spec->extensions;

    while (slot->name != NULL && strcmp(slot->name, change.name) != 0)
        slot++;
    *slot = change;
}

static const Extension EXTENSION_FAULTS[] = {
    { "basicConstraints", NULL }, { "basicConstraints", "CA:TRUE" }, { "basicConstraints", "critical,CA:FALSE" },
    { "basicConstraints", "critical,CA:TRUE,pathlen:0" }, { "basicConstraints", "critical,CA:TRUE,pathlen:1" },
    { "basicConstraints", "critical,CA:FALSE,pathlen:0" }, { "basicConstraints", "DER:30:06:01:01:ff:02:01:ff" },
    { "+basicConstraints", "CA:TRUE" }, { "keyUsage", NULL }, { "keyUsage", "digitalSignature" }, { "keyUsage", "keyCertSign" },
    { "keyUsage", "cRLSign" }, { "keyUsage", "keyEncipherment" }, { "keyUsage", "DER:03:01:00" }, { "keyUsage", "DER:05:00" },
    { "extendedKeyUsage", "clientAuth" }, { "extendedKeyUsage", "serverAuth,emailProtection" }, { "extendedKeyUsage", "msSGC" },
    { "extendedKeyUsage", "critical,timeStamping" }, { "extendedKeyUsage", "anyExtendedKeyUsage" },
    { "nsCertType", "sslCA" }, { "nsCertType", "client" }, { "nsCertType", "emailCA" }, { "1.2.3.4", "critical,DER:05:00" },
    { "subjectKeyIdentifier", NULL }, { "subjectKeyIdentifier", "01:02" }, { "subjectKeyIdentifier", "critical,hash" },
    { "authorityKeyIdentifier", NULL }, { "authorityKeyIdentifier", "DER:30:04:80:02:01:02" },
    { "authorityKeyIdentifier", "issuer:always" }, { "authorityKeyIdentifier", "DER:30:03:82:01:63" },
    { "subjectAltName", NULL }, { "subjectAltName", "DER:30:00" }, { "subjectAltName", "DNS:*.example.com" },
    { "subjectAltName", "DNS:ca.other.test,IP:2001:db8::1" }, { "subjectAltName", "URI:https://a.example.com/x,RID:1.2.3" },
    { "subjectAltName", "URI:urn:x" }, { "subjectAltName", "email:nobody" },
    { "subjectAltName", "otherName:1.3.6.1.5.5.7.8.9;UTF8:user@example.com" },
    { "nameConstraints", "critical,permitted;DNS:example.com" }, { "nameConstraints", "permitted;DNS:.other.test" },
    { "nameConstraints", "excluded;DNS:www.example.com" }, { "nameConstraints", "permitted;DNS:ample.com" },
    { "nameConstraints", "permitted;email:example.com" }, { "nameConstraints", "permitted;email:.example.com" },
    { "nameConstraints", "excluded;email:user@example.com" }, { "nameConstraints", "permitted;IP:192.0.2.0/255.255.255.0" },
    { "nameConstraints", "excluded;IP:192.0.0.0/255.0.0.0" }, { "nameConstraints", "permitted;URI:.example.com" },
    { "nameConstraints", "excluded;URI:a.example.com" }, { "nameConstraints", "excluded;RID:1.2.3" },
    { "nameConstraints", "DER:30:0a:a0:08:30:06:82:01:61:81:01:01" },
    { "nameConstraints", "DER:30:14:a0:12:30:10:a4:0e:30:0c:31:0a:30:08:06:03:55:04:0a:13:01:58" },
    { "nameConstraints", "DER:30:14:a1:12:30:10:a4:0e:30:0c:31:0a:30:08:06:03:55:04:0a:13:01:58" },
    { "certificatePolicies", NULL }, { "certificatePolicies", "1.2.2" }, { "certificatePolicies", "2.5.29.32.0" },
    { "certificatePolicies", "1.2.2,2.5.29.32.0" }, { "certificatePolicies", "1.2.1,1.2.1" }, { "certificatePolicies", "DER:30:00" },
    { "policyMappings", "1.2.1:1.2.2" }, { "policyMappings", "1.2.2:1.2.1" }, { "policyMappings", "1.2.1:1.2.1,1.2.1:1.2.2" },
    { "policyMappings", "2.5.29.32.0:1.2.1" }, { "policyConstraints", "requireExplicitPolicy:0" },
    { "policyConstraints", "requireExplicitPolicy:2" }, { "policyConstraints", "inhibitPolicyMapping:0" },
    { "policyConstraints", "DER:30:00" }, { "inhibitAnyPolicy", "0" }, { "inhibitAnyPolicy", "1" },
    { "crlDistributionPoints", "URI:http://crl.test/a" }, { "crlDistributionPoints", "DER:30:02:30:00" },
    { "proxyCertInfo", "critical,language:id-ppl-anyLanguage,pathlen:0" },
};

enum { CRL_GOOD, CRL_MISSING, CRL_REVOKES, CRL_EXPIRED, CRL_EARLY, CRL_FORGED, CRL_CRITICAL, CRL_ONLY_CAS, CRL_ONLY_USERS,
       CRL_SOME_REASONS, CRL_ELSEWHERE, CRL_INDIRECT, CRL_DELTA_REVOKES, CRL_DELTA_RELEASES, CRL_SUPERSEDED, CRL_FAULTS };

static inline void add_extension(X509V3_CTX *context, X509 *certificate, X509_CRL *crl, const char *name, const char *value)
{
    X509_EXTENSION *extension = X509V3_EXT_nconf(NULL, context, name + (*name == '+'), value);

    /* A key identifier of an issuer that has none cannot be made, which is one more fault. */
    if (extension != NULL)
        REQUIRE(crl != NULL ? X509_CRL_add_ext(crl, extension, -1) : X509_add_ext(certificate, extension, -1));
    X509_EXTENSION_free(extension);
}

static inline const EVP_MD *hash_for(int key, const EVP_MD *hash)
{
    return EVP_PKEY_is_a(keys[key], "ED25519") ? NULL : hash;
}

static inline X509 *mint(Scenario *scenario, const Spec *spec, X509 *issuer)
{
    static CONF *empty;
    X509 *certificate = X509_new();
    X509_NAME *name = X509_NAME_new();
    ASN1_TIME *start = ASN1_TIME_set(NULL, spec->start), *end = ASN1_TIME_set(NULL, spec->end);
    X509V3_CTX context;

    if (spec->subject[0] == '+') {
        X509_NAME_free(name);
        name = X509_NAME_dup(X509_get_subject_name(issuer != NULL ? issuer : certificate));
    } else if (spec->subject[0] != '\0') {
        X509_NAME_add_entry_by_txt(name, "O", MBSTRING_ASC, (const unsigned char *)"x", -1, -1, 0);
    }
    X509_NAME_add_entry_by_txt(name, "CN", MBSTRING_ASC, (const unsigned char *)spec->subject, -1, -1, 0);
    X509_set_version(certificate, spec->version);
    ASN1_INTEGER_set(X509_get_serialNumber(certificate), scenario->certificate_count + 1);
    X509_set_subject_name(certificate, name);
    X509_set_issuer_name(certificate, issuer != NULL ? X509_get_subject_name(issuer) : name);
    X509_set1_notBefore(certificate, start);
    X509_set1_notAfter(certificate, end);
    X509_set_pubkey(certificate, keys[spec->key]);
    X509V3_set_ctx(&context, issuer != NULL ? issuer : certificate, certificate, NULL, NULL, 0);
    X509V3_set_nconf(&context, empty = empty != NULL ? empty : NCONF_new(NULL));
    for (const Extension *extension = spec->extensions; extension->name != NULL; extension++)
        if (extension->value != NULL)
            add_extension(&context, certificate, NULL, extension->name, extension->value);
    REQUIRE(X509_sign(certificate, keys[spec->signer], hash_for(spec->signer, spec->hash)) > 0);
    if (spec->trust_use != 0)
        X509_add1_trust_object(certificate, OBJ_nid2obj(spec->trust_use));
    if (spec->reject_use != 0)
        X509_add1_reject_object(certificate, OBJ_nid2obj(spec->reject_use));
    X509_NAME_free(name);
    ASN1_TIME_free(start);
    ASN1_TIME_free(end);
    scenario->places[scenario->certificate_count] = spec->place;
    return scenario->certificates[scenario->certificate_count++] = certificate;
}

/* `reason` is -1 to list nothing; else every serial number in use is listed with it. */
static inline void mint_crl(Scenario *scenario, X509 *issuer, int key, long start, int reason, Extension extra, const char *number)
{
    X509_CRL *crl = X509_CRL_new();
    ASN1_TIME *from = ASN1_TIME_set(NULL, start), *until = ASN1_TIME_set(NULL, start + 7 * DAY);
    X509V3_CTX context;

    X509_CRL_set_version(crl, 1);
    X509_CRL_set_issuer_name(crl, X509_get_subject_name(issuer));
    X509_CRL_set1_lastUpdate(crl, from);
    X509_CRL_set1_nextUpdate(crl, until);
    for (int serial = 2; reason >= 0 && serial < 8; serial++) {
        X509_REVOKED *entry = X509_REVOKED_new();
        ASN1_INTEGER *value = ASN1_INTEGER_new();

        ASN1_INTEGER_set(value, serial);
        X509_REVOKED_set_serialNumber(entry, value);
        X509_REVOKED_set_revocationDate(entry, from);
        ASN1_ENUMERATED_set(value, reason);
        X509_REVOKED_add1_ext_i2d(entry, NID_crl_reason, value, 0, 0);
        X509_CRL_add0_revoked(crl, entry);
        ASN1_INTEGER_free(value);
    }
    X509V3_set_ctx(&context, issuer, NULL, NULL, crl, 0);
    add_extension(&context, NULL, crl, "2.5.29.20", number);
    if (extra.name != NULL)
        add_extension(&context, NULL, crl, extra.name, extra.value);
    REQUIRE(X509_CRL_sign(crl, keys[key], hash_for(key, EVP_sha256())) > 0);
    ASN1_TIME_free(from);
    ASN1_TIME_free(until);
    scenario->crls[scenario->crl_count++] = crl;
}

static inline void mint_crls(Scenario *scenario, const Spec *spec, X509 *issuer)
{
    static const Extension EXTRAS[CRL_FAULTS] = {
        [CRL_CRITICAL] = { "1.2.3.4", "critical,DER:05:00" },
        [CRL_ONLY_CAS] = { "issuingDistributionPoint", "critical,onlyCA:TRUE" },
        [CRL_ONLY_USERS] = { "issuingDistributionPoint", "critical,onlyuser:TRUE" },
        [CRL_SOME_REASONS] = { "issuingDistributionPoint", "critical,onlysomereasons:keyCompromise" },
        [CRL_ELSEWHERE] = { "issuingDistributionPoint", "critical,fullname:URI:http://crl.test/a" },
        [CRL_INDIRECT] = { "issuingDistributionPoint", "critical,indirectCRL:TRUE" },
        [CRL_DELTA_REVOKES] = { "freshestCRL", "URI:http://crl.test/d" },
        [CRL_DELTA_RELEASES] = { "freshestCRL", "URI:http://crl.test/d" },
    };
    static const Extension DELTA = { "2.5.29.27", "critical,DER:02:01:01" };
    int fault = spec->crl_fault, listed = fault == CRL_REVOKES || fault == CRL_DELTA_RELEASES;
    long start = NOW + (fault == CRL_EXPIRED ? -9 : fault == CRL_EARLY ? 1 : -2) * DAY;

    scenario->has_revoking_delta |= fault == CRL_DELTA_REVOKES;
    if (fault != CRL_MISSING)
        mint_crl(scenario, issuer, fault == CRL_FORGED ? USUAL_KEYS - 1 : spec->key, start, listed ? CRL_REASON_CERTIFICATE_HOLD : -1,
                 EXTRAS[fault], "DER:02:01:01");
    if (fault >= CRL_DELTA_REVOKES)
        mint_crl(scenario, issuer, spec->key, start + (fault == CRL_SUPERSEDED ? DAY : 0),
                 listed ? CRL_REASON_REMOVE_FROM_CRL : CRL_REASON_KEY_COMPROMISE, fault == CRL_SUPERSEDED ? EXTRAS[0] : DELTA, "DER:02:01:02");
}

static inline Spec good_spec(int depth, int length)
{
    int is_root = depth == length - 1;
    Spec spec = { .key = depth, .signer = depth + !is_root, .version = 2, .place = is_root ? TRUSTED : depth > 0 ? UNTRUSTED : ABSENT,
                  .start = NOW - 30 * DAY, .end = NOW + 30 * DAY, .hash = EVP_sha256(),
                  .extensions = { { "subjectKeyIdentifier", "hash" }, { "authorityKeyIdentifier", "keyid" }, { "certificatePolicies", "1.2.1" } } };

    snprintf(spec.subject, sizeof(spec.subject), depth > 0 ? "CA %d" : "cn.example.com", depth);
    set_extension(&spec, (Extension){ "keyUsage", depth > 0 ? "critical,keyCertSign,cRLSign" : "digitalSignature" });
    set_extension(&spec, depth > 0 ? (Extension){ "basicConstraints", "critical,CA:TRUE" }
                                   : (Extension){ "subjectAltName", "DNS:www.example.com,email:user@example.com,IP:192.0.2.1" });
    return spec;
}

static inline void add_fault(Scenario *scenario, Spec *specs, int depth)
{
    static const int USES[] = { NID_server_auth, NID_client_auth, NID_anyExtendedKeyUsage };
    Spec *spec = &specs[depth];
    unsigned fault = below(34), choice = below(COUNT(EXTENSION_FAULTS));
    size_t used = strlen(scenario->description);

    snprintf(scenario->description + used, sizeof(scenario->description) - used, " fault %u at %d (%s=%s)", fault, depth,
             fault > 18 ? EXTENSION_FAULTS[choice].name : "", fault > 18 && EXTENSION_FAULTS[choice].value ? EXTENSION_FAULTS[choice].value : "");
    switch (fault) {
    case 0: spec->end = NOW - DAY; break;
    case 1: spec->start = NOW + DAY; break;
    case 2: spec->signer = USUAL_KEYS - 1; break;
    case 3: spec->hash = ONE_IN(2) ? EVP_sha1() : ONE_IN(2) ? EVP_sha224() : ONE_IN(2) ? EVP_sha384() : EVP_sha512(); break;
    case 4: case 5: case 6: spec->place = (int)below(4); break;
    case 7: spec->trust_use = PICK(USES), spec->place |= TRUSTED; break;
    case 8: spec->reject_use = PICK(USES), spec->place |= TRUSTED; break;
    case 9: spec->version = 0, memset(spec->extensions, 0, ONE_IN(3) ? 0 : sizeof(spec->extensions)); break;
    case 10: strcpy(spec->subject, ONE_IN(2) ? "" : specs[depth + (depth + 1 < scenario->length)].subject); break;
    case 11:
        strcpy(spec->subject, "+proxy");
        set_extension(spec, (Extension){ "subjectAltName", NULL });
        set_extension(spec, EXTENSION_FAULTS[COUNT(EXTENSION_FAULTS) - 1]);
        set_extension(spec + 1, (Extension){ "basicConstraints", NULL });
        set_extension(spec + 1, (Extension){ "keyUsage", "digitalSignature" });
        break;
    case 12: case 13:
        spec->key = USUAL_KEYS + (int)below(KEYS - USUAL_KEYS);
        specs[depth - (depth > 0)].signer = depth > 0 ? spec->key : spec->signer;
        spec->signer = depth == scenario->length - 1 ? spec->key : spec->signer;
        break;
    case 14: case 15: case 16: case 17: case 18: spec->crl_fault = (int)below(CRL_FAULTS); break;
    default: set_extension(spec, EXTENSION_FAULTS[choice]);
    }
}

/* The leaf is the last certificate. A CA may have a twin with the same name and key. */
static inline void make_scenario(Scenario *scenario)
{
    Spec specs[6] = { 0 }, twins[6];
    X509 *issuer = NULL;
    int length = ONE_IN(12) ? 1 : 2 + (int)below(3), twin = ONE_IN(4) ? (int)below(4) : 0;

    *scenario = (Scenario){ .length = length };
    for (int depth = 0; depth < length; depth++)
        specs[depth] = good_spec(depth, length);
    memcpy(twins, specs, sizeof(twins));
    for (unsigned faults = 1 + below(2); faults > 0; faults--)
        add_fault(scenario, specs, twin > 0 && twin < length && ONE_IN(2) ? twin : (int)below((size_t)length));
    for (int depth = length - 1; depth >= 0; depth--) {
        X509 *certificate = mint(scenario, &specs[depth], issuer);

        if (depth == twin && depth > 0)
            mint(scenario, &twins[depth], issuer);
        mint_crls(scenario, &specs[depth], certificate);
        issuer = certificate;
    }
    ERR_clear_error();
}

static inline void free_scenario(Scenario *scenario)
{
    for (int i = 0; i < MAX_OBJECTS; i++) {
        X509_free(scenario->certificates[i]);
        X509_CRL_free(scenario->crls[i]);
    }
}

#endif
