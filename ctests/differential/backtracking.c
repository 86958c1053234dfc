/* Backtracking gives a peer nothing but forgiveness for its order and for a stale store.
 *
 * Four CAs each have several certificates: renewed, cross-signed, constrained or revoked, in the
 * store or from the peer. Where only backtracking accepts, OpenSSL gets just that path's untrusted
 * certificates, and the store less the issuers that may be passed over. It must accept too. */
#include "scenario.h"

/* CA n has key n, and is certified by higher ones. LOST has no certificate anywhere. */
enum { LEAF = 0, LAST_CA = 4, LOST = 5, MAX_COPIES = 13 };
typedef enum { PLAIN, EXPIRED, IMPOSTOR, CONSTRAINED, CLIENTS_ONLY, DISTRUSTED, SUPERSEDED, COMPROMISED, KINDS } Kind;

typedef struct {
    int ca, issuer, place;
    Kind kind;
} Copy;

/* Certificate i is copies[i], and has the serial number i + 1. The leaf is the last. */
typedef struct {
    Scenario minted;
    Copy copies[MAX_COPIES + 1];
    int count, leaf_is_revoked;
    unsigned long flags;
} Pki;

typedef struct {
    int accepted, untrusted, length, path[MAX_COPIES + 1];
} Verdict;

static X509 *self_signed[LOST + 1];

static int is_revoked(const Copy *copy)
{
    return copy->kind == SUPERSEDED || copy->kind == COMPROMISED;
}

/* In date, and with the key that signed what the CA issued. */
static int is_live(const Copy *copy)
{
    return copy->kind != EXPIRED && copy->kind != IMPOSTOR;
}

static void add_copy(Pki *pki, Copy copy, int has_key_ids)
{
    Spec spec = good_spec(copy.ca, LOST + 2);
    int is_root = copy.issuer == copy.ca;

    spec.key = copy.kind == IMPOSTOR ? LOST : copy.ca;
    spec.signer = is_root ? spec.key : copy.issuer;
    spec.end = copy.kind == EXPIRED ? NOW - DAY : spec.end;
    spec.reject_use = copy.kind == DISTRUSTED ? NID_server_auth : 0;
    if (!has_key_ids)
        set_extension(&spec, (Extension){ "authorityKeyIdentifier", NULL });
    if (copy.kind == CONSTRAINED)
        set_extension(&spec, (Extension){ "nameConstraints", "critical,permitted;DNS:other.test" });
    if (copy.kind == CLIENTS_ONLY)
        set_extension(&spec, (Extension){ "extendedKeyUsage", "clientAuth" });
    mint(&pki->minted, &spec, is_root ? NULL : self_signed[copy.issuer]);
    pki->copies[pki->count++] = copy;
}

static void list(X509_CRL *crl, int serial, int reason)
{
    X509_REVOKED *entry = X509_REVOKED_new();
    ASN1_INTEGER *value = ASN1_INTEGER_new();

    ASN1_INTEGER_set(value, serial);
    X509_REVOKED_set_serialNumber(entry, value);
    X509_REVOKED_set_revocationDate(entry, (ASN1_TIME *)X509_CRL_get0_lastUpdate(crl));
    ASN1_ENUMERATED_set(value, reason);
    X509_REVOKED_add1_ext_i2d(entry, NID_crl_reason, value, 0, 0);
    X509_CRL_add0_revoked(crl, entry);
    ASN1_INTEGER_free(value);
}

static X509_CRL *new_crl(Pki *pki, int ca, long start, Extension extra)
{
    mint_crl(&pki->minted, self_signed[ca], ca, start, -1, extra, "DER:02:01:01");
    return pki->minted.crls[pki->minted.crl_count - 1];
}

static void add_crls(Pki *pki)
{
    for (int ca = 1; ca <= LOST; ca++) {
        X509_CRL *crl = new_crl(pki, ca, NOW - 2 * DAY, (Extension){ 0 });

        for (int i = 0; i < pki->count; i++)
            if (pki->copies[i].issuer == ca && is_revoked(&pki->copies[i]))
                list(crl, i + 1, pki->copies[i].kind == COMPROMISED ? CRL_REASON_CA_COMPROMISE : CRL_REASON_SUPERSEDED);
        REQUIRE(X509_CRL_sign(crl, keys[ca], EVP_sha256()) > 0);
    }
    /* A newer CRL revokes the leaf, and names the first certificate of its CA as the signer. */
    if (pki->leaf_is_revoked) {
        X509_CRL *crl = new_crl(pki, 1, NOW - DAY, (Extension){ "authorityKeyIdentifier", "DER:30:03:82:01:01" });

        list(crl, pki->count, CRL_REASON_KEY_COMPROMISE);
        REQUIRE(X509_CRL_sign(crl, keys[1], EVP_sha256()) > 0);
    }
}

static void make_pki(Pki *pki)
{
    static const unsigned long FLAGS[] = { 0, X509_V_FLAG_CRL_CHECK, X509_V_FLAG_CRL_CHECK | X509_V_FLAG_CRL_CHECK_ALL };
    int has_key_ids = ONE_IN(2), kinds = ONE_IN(3) ? CLIENTS_ONLY : KINDS;

    *pki = (Pki){ .leaf_is_revoked = ONE_IN(6), .flags = PICK(FLAGS) | (ONE_IN(8) ? X509_V_FLAG_PARTIAL_CHAIN : 0) };
    for (int ca = 1; ca <= LAST_CA; ca++) {
        for (unsigned copies = 2 + below(2); copies > 0; copies--) {
            int issuer = ONE_IN(ca < 3 ? 8 : 2) ? ca : ca + 1 + (int)below(LOST - ca);
            int place = ONE_IN(issuer == ca ? 1 : 4) ? TRUSTED | (int)below(2) : UNTRUSTED;
            Kind kind = ONE_IN(2) ? PLAIN : below(kinds);

            add_copy(pki, (Copy){ ca, issuer, kind == DISTRUSTED ? TRUSTED : place, kind }, has_key_ids);
        }
    }
    add_copy(pki, (Copy){ LEAF, 1, ABSENT, PLAIN }, has_key_ids);
    add_crls(pki);
    ERR_clear_error();
}

static X509 *read_certificate(Side side, X509 *certificate)
{
    unsigned char der[2048], *end = der;
    const unsigned char *start = der;

    REQUIRE(i2d_X509_AUX(certificate, &end) > 0);
    if (side == OPENSSL)
        return X509_up_ref(certificate) ? certificate : NULL;
    return ON(side, d2i_X509_AUX)(NULL, &start, end - der);
}

static void store_crl(Side side, X509_STORE *store, X509_CRL *minted)
{
    unsigned char der[2048], *end = der;
    const unsigned char *start = der;

    REQUIRE(i2d_X509_CRL(minted, &end) > 0);
    X509_CRL *crl = ON(side, d2i_X509_CRL)(NULL, &start, end - der);
    REQUIRE(ON(side, X509_STORE_add_crl)(store, crl));
    ON(side, X509_CRL_free)(crl);
}

static Verdict verify(Side side, const Pki *pki)
{
    X509_STORE *store = ON(side, X509_STORE_new)();
    X509_STORE_CTX *context = ON(side, X509_STORE_CTX_new)();
    OPENSSL_STACK *untrusted = ON(side, OPENSSL_sk_new_null)();
    X509 *certificates[MAX_COPIES + 1];

    for (int i = 0; i < pki->count; i++) {
        REQUIRE(certificates[i] = read_certificate(side, pki->minted.certificates[i]));
        if (pki->copies[i].place & UNTRUSTED)
            ON(side, OPENSSL_sk_push)(untrusted, certificates[i]);
        if (pki->copies[i].place & TRUSTED)
            ON(side, X509_STORE_add_cert)(store, certificates[i]);
    }
    for (int i = 0; i < pki->minted.crl_count; i++)
        store_crl(side, store, pki->minted.crls[i]);
    ON(side, X509_STORE_CTX_init)(context, store, certificates[pki->count - 1], (void *)untrusted);
    ON(side, X509_STORE_CTX_set_time)(context, 0, NOW);
    ON(side, X509_STORE_CTX_set_flags)(context, pki->flags);
    ON(side, X509_STORE_CTX_set_purpose)(context, X509_PURPOSE_SSL_SERVER);

    Verdict verdict = { .accepted = ON(side, X509_verify_cert)(context) == 1 };
    OPENSSL_STACK *chain = (void *)ON(side, X509_STORE_CTX_get0_chain)(context);
    verdict.untrusted = ON(side, X509_STORE_CTX_get_num_untrusted)(context);
    for (; verdict.accepted && verdict.length < ON(side, OPENSSL_sk_num)(chain); verdict.length++) {
        const X509 *certificate = ON(side, OPENSSL_sk_value)(chain, verdict.length);

        verdict.path[verdict.length] = (int)ON(side, ASN1_INTEGER_get)(ON(side, X509_get0_serialNumber)(certificate)) - 1;
    }
    ON(side, X509_STORE_CTX_free)(context);
    ON(side, X509_STORE_free)(store);
    ON(side, OPENSSL_sk_free)(untrusted);
    for (int i = 0; i < pki->count; i++)
        ON(side, X509_free)(certificates[i]);
    ERR_clear_error();
    return verdict;
}

static int store_speaks_for(const Pki *pki, int ca);

/* A certificate in the store that backtracking may not pass over. */
static int binds(const Pki *pki, const Copy *copy)
{
    int ends_path = copy->issuer == copy->ca || copy->kind == DISTRUSTED || pki->flags & X509_V_FLAG_PARTIAL_CHAIN;

    return copy->place & TRUSTED && is_live(copy) && (ends_path || store_speaks_for(pki, copy->issuer));
}

static int store_speaks_for(const Pki *pki, int ca)
{
    for (int i = 0; i < pki->count; i++)
        if (pki->copies[i].ca == ca && binds(pki, &pki->copies[i]))
            return 1;
    return 0;
}

static int has_plain_path(const Pki *pki, int ca)
{
    for (const Copy *copy = pki->copies; copy < pki->copies + pki->count; copy++)
        if (copy->ca == ca && copy->kind == PLAIN && copy->place & UNTRUSTED && copy->issuer != ca && has_plain_path(pki, copy->issuer))
            return 1;
    return store_speaks_for(pki, ca);
}

/* Nothing is wrong that backtracking should not forgive. */
static int is_only_stale(const Pki *pki)
{
    for (const Copy *copy = pki->copies; copy < pki->copies + pki->count; copy++)
        if (is_revoked(copy) || (copy->place & TRUSTED && copy->kind != PLAIN && is_live(copy)))
            return 0;
    /* An anchor that is no root has nobody to sign its CRL. */
    return !pki->leaf_is_revoked && !(pki->flags & X509_V_FLAG_PARTIAL_CHAIN && pki->flags & X509_V_FLAG_CRL_CHECK_ALL);
}

static int has_certificate(const Pki *pki, int ca)
{
    for (int i = 0; i < pki->count; i++)
        if (pki->copies[i].ca == ca && pki->copies[i].kind != IMPOSTOR)
            return 1;
    return 0;
}

/* The two rules, read directly from how the certificates were made. */
static void check_rules(const Pki *pki, const Verdict *ours)
{
    CHECK(!(pki->leaf_is_revoked && pki->flags & X509_V_FLAG_CRL_CHECK));
    for (int depth = 1; depth < ours->length; depth++) {
        for (const Copy *copy = pki->copies; copy < pki->copies + pki->count; copy++) {
            int is_stored = copy->place & TRUSTED;

            if (copy->ca != pki->copies[ours->path[depth]].ca)
                continue;
            CHECK(!(is_stored && (copy->kind == CONSTRAINED || copy->kind == CLIENTS_ONLY || copy->kind == DISTRUSTED)));
            if (pki->flags & X509_V_FLAG_CRL_CHECK_ALL && has_certificate(pki, copy->issuer))
                CHECK(!(copy->kind == COMPROMISED || (is_stored && copy->kind == SUPERSEDED)));
        }
    }
}

static void check_against_openssl(const Pki *pki, const Verdict *ours)
{
    Pki narrowed = *pki;

    for (int i = 0; i < pki->count; i++)
        narrowed.copies[i].place = binds(pki, &pki->copies[i]) ? TRUSTED : ABSENT;
    for (int depth = 1; depth < ours->untrusted; depth++)
        narrowed.copies[ours->path[depth]].place |= UNTRUSTED;
    CHECK(verify(OPENSSL, &narrowed).accepted);
}

int main(void)
{
    long repaired = 0, withheld = 0;
    Scenario roots = { 0 };

    make_keys();
    for (int ca = 1; ca <= LOST; ca++) {
        Spec spec = good_spec(ca, ca + 1);

        self_signed[ca] = mint(&roots, &spec, NULL);
    }
    EACH_ROUND(1500) {
        Pki pki;
        int before = check_failures;

        make_pki(&pki);
        Verdict theirs = verify(OPENSSL, &pki), ours = verify(STANDALONE, &pki);
        CHECK(ours.accepted || !theirs.accepted);
        if (is_only_stale(&pki))
            CHECK_EQ(ours.accepted, has_plain_path(&pki, 1));
        if (ours.accepted && !theirs.accepted) {
            repaired++;
            check_rules(&pki, &ours);
            check_against_openssl(&pki, &ours);
        }
        withheld += !ours.accepted && has_plain_path(&pki, 1);
        for (int i = 0; check_failures > before && i < pki.count; i++)
            fprintf(stderr, "  #%d: CA %d by %d, place %d, kind %d; flags %#lx\n", i + 1, pki.copies[i].ca, pki.copies[i].issuer,
                    pki.copies[i].place, pki.copies[i].kind, pki.flags);
        free_scenario(&pki.minted);
    }
    free_scenario(&roots);
    printf("%ld repaired by backtracking, %ld refused though a path leads to an anchor\n", repaired, withheld);
    CHECK(getenv("ROUNDS") != NULL || (repaired > 50 && withheld > 100));
    return check_failures != 0;
}
