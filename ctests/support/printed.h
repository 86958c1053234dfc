/* Catches what a function writes to a BIO. */
#ifndef CTESTS_PRINTED_H
#define CTESTS_PRINTED_H

#include "check.h"

static BIO *out;

/* Frees `out`, and gives its text, which stays valid until the next call. */
static inline const char *printed_text(void)
{
    static char text[16384];
    int length = BIO_read(out, text, sizeof(text) - 1);

    text[length > 0 ? length : 0] = '\0';
    BIO_free(out);
    return text;
}

/* The text that `call` writes to `out`. It must succeed. */
#define PRINTED(call) (out = BIO_new(BIO_s_mem()), CHECK((call) > 0), printed_text())

static inline X509_CRL *load_crl(const char *name)
{
    BIO *file = BIO_new_file(fixture(name), "r");
    X509_CRL *crl = file ? PEM_read_bio_X509_CRL(file, NULL, NULL, NULL) : NULL;

    BIO_free(file);
    REQUIRE(crl != NULL);
    return crl;
}

#endif
