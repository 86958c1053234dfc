/* Roots with namesakes, their leaves, and the files that hold them. */
#ifndef CTESTS_BUNDLE_FILES_H
#define CTESTS_BUNDLE_FILES_H

#include <sys/stat.h>

#include "differential/sides.h"

/* Each subject has namesakes: with two keys, expired, and barred from its leaves' name. */
enum { SUBJECTS = 5, PLAIN = 0, OTHER_KEY, EXPIRED, BARRED, KINDS, FILLERS = 18 };

static X509 *roots[SUBJECTS][KINDS], *leaves[SUBJECTS][2];

static void extend(X509 *certificate, int nid, const char *value)
{
    X509_EXTENSION *extension = X509V3_EXT_conf_nid(NULL, NULL, nid, value);

    REQUIRE(X509_add_ext(certificate, extension, -1));
    X509_EXTENSION_free(extension);
}

static X509 *issue(const char *name, EVP_PKEY *key, X509 *issuer, EVP_PKEY *signer, int kind)
{
    static long serial;
    X509 *certificate = X509_new();
    X509_NAME *subject = X509_NAME_new();

    X509_NAME_add_entry_by_txt(subject, "CN", MBSTRING_ASC, (const unsigned char *)name, -1, -1, 0);
    X509_set_version(certificate, X509_VERSION_3);
    ASN1_INTEGER_set(X509_get_serialNumber(certificate), ++serial);
    X509_set_subject_name(certificate, subject);
    X509_set_issuer_name(certificate, issuer != NULL ? X509_get_subject_name(issuer) : subject);
    X509_gmtime_adj(X509_getm_notBefore(certificate), -86400);
    X509_gmtime_adj(X509_getm_notAfter(certificate), kind == EXPIRED ? -3600 : 86400);
    X509_set_pubkey(certificate, key);
    extend(certificate, issuer != NULL ? NID_subject_alt_name : NID_basic_constraints, issuer != NULL ? "DNS:a.test" : "CA:TRUE");
    if (kind == BARRED)
        extend(certificate, NID_name_constraints, "excluded;DNS:a.test");
    REQUIRE(X509_sign(certificate, signer, EVP_sha256()));
    X509_NAME_free(subject);
    return certificate;
}

static X509 *any_root(void)
{
    unsigned subject = below(SUBJECTS);

    return roots[subject][below(KINDS)];
}

/* Writes some roots among `fillers` others, and then `ending`. */
static void write_bundle(const char *path, int root_count, int fillers, const char *ending, EVP_PKEY *key)
{
    FILE *file = fopen(path, "w");
    char name[32];

    while (root_count + fillers > 0) {
        int is_root = below(root_count + fillers) < (unsigned)root_count;

        snprintf(name, sizeof(name), "Filler %u", below(1000));
        fprintf(file, "# A comment, caf\xc3\xa9\n=====\n");
        PEM_write_X509(file, is_root ? any_root() : issue(name, key, NULL, key, PLAIN));
        (is_root ? &root_count : &fillers)[0]--;
    }
    fputs(ending, file);
    fclose(file);
}

static void make(void)
{
    EVP_PKEY *keys[] = { EVP_EC_gen("P-256"), EVP_EC_gen("P-256") };
    FILE *all = fopen("all.pem", "w"), *file;
    char name[64];

    start_round(0);
    for (int i = 0; i < SUBJECTS; i++) {
        for (int kind = 0; kind < KINDS; kind++) {
            /* Names that differ in case and spaces are still the same. */
            snprintf(name, sizeof(name), kind == OTHER_KEY ? "ROOT  %d" : "Root %d", i);
            PEM_write_X509(all, roots[i][kind] = issue(name, keys[kind == OTHER_KEY], NULL, keys[kind == OTHER_KEY], kind));
        }
        for (int kind = PLAIN; kind <= OTHER_KEY; kind++)
            PEM_write_X509(all, issue("leaf", keys[0], roots[i][kind], keys[kind], PLAIN));
    }
    fclose(all);
    write_bundle("a.pem", 7, FILLERS, "", keys[0]);
    write_bundle("b.pem", 5, FILLERS, "trailing text", keys[0]);
    write_bundle("small.pem", 3, 0, "", keys[0]);
    write_bundle("damaged.pem", 5, FILLERS, "-----BEGIN CERTIFICATE-----\nMAMCAQE=\n-----END CERTIFICATE-----\n", keys[0]);
    write_bundle("cut.pem", 5, FILLERS, "-----BEGIN CERTIFICATE-----\nMAMC\n", keys[0]);
    write_bundle("crlf.pem", 5, FILLERS, "", keys[0]);
    write_bundle("trusted.pem", 3, FILLERS, "", keys[0]);
    write_bundle("race.pem", 0, FILLERS, "", keys[0]);
    file = fopen("race.pem", "a");
    for (int i = 0; i < SUBJECTS; i++)
        REQUIRE(PEM_write_X509(file, roots[i][EXPIRED]) && PEM_write_X509(file, roots[i][PLAIN]));
    fclose(file);

    write_bundle("second.pem", 0, FILLERS, "", keys[0]);
    file = fopen("second.pem", "a");
    REQUIRE(PEM_write_X509(file, roots[1][PLAIN]));
    fclose(file);

    /* Each file of the directory brings a second subject along. */
    mkdir("directory", 0700);
    for (int i = 0; i < SUBJECTS; i += 2) {
        snprintf(name, sizeof(name), "directory/%08lx.0", X509_subject_name_hash(roots[i][0]));
        file = fopen(name, "w");
        REQUIRE(PEM_write_X509(file, roots[i][i ? BARRED : PLAIN]) && PEM_write_X509(file, roots[(i + 1) % SUBJECTS][BARRED]));
        fclose(file);
    }
    file = fopen("trusted.pem", "a");
    for (int i = 0; i < SUBJECTS; i++)
        REQUIRE(X509_add1_reject_object(roots[i][PLAIN], OBJ_nid2obj(NID_anyExtendedKeyUsage)) && PEM_write_X509_AUX(file, roots[i][PLAIN]));
    fclose(file);
    REQUIRE(system("sed -i 's/$/\\r/' crlf.pem && : >empty.pem") == 0);
}

static void read_all(void)
{
    FILE *all = fopen("all.pem", "r");

    for (int i = 0; i < SUBJECTS; i++) {
        for (int kind = 0; kind < KINDS + 2; kind++)
            REQUIRE(*(kind < KINDS ? &roots[i][kind] : &leaves[i][kind - KINDS]) = PEM_read_X509(all, NULL, NULL, NULL));
    }
    fclose(all);
}

#endif
