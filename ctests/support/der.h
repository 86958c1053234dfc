/* Writes DER, valid or not, for certificates that no tool would make. */
#ifndef CTESTS_DER_H
#define CTESTS_DER_H

#include <arpa/inet.h>

#include "check.h"

typedef struct {
    size_t length;
    unsigned char bytes[4096];
} Der;

/* A string literal, which may have NULs in it, as two arguments. */
#define BYTES(literal) literal, sizeof(literal) - 1

enum { TAG_OID = 6, TAG_UTF8 = 12, TAG_NUMERIC = 18, TAG_PRINTABLE, TAG_TELETEX, TAG_IA5 = 22, TAG_UNIVERSAL = 28,
       TAG_BMP = 30, TAG_SEQUENCE = 0x30, TAG_SET, TAG_MAIL = 0x81, TAG_DNS, TAG_URI = 0x86, TAG_IP };

#define OID_CN "\x55\x04\x03"
#define OID_EMAIL "\x2a\x86\x48\x86\xf7\x0d\x01\x09\x01"
#define OID_SAN "\x55\x1d\x11"
#define OID_UTF8_MAILBOX "\x2b\x06\x01\x05\x05\x07\x08\x09"
#define OID_SRV "\x2b\x06\x01\x05\x05\x07\x08\x07"

static inline Der der_empty(void)
{
    Der der;

    der.length = 0;
    return der;
}

static inline void der_raw(Der *der, const void *bytes, size_t length)
{
    REQUIRE(length <= sizeof(der->bytes) - der->length);
    memcpy(der->bytes + der->length, bytes, length);
    der->length += length;
}

static inline void der_add(Der *der, int tag, const void *value, size_t length)
{
    unsigned char header[4] = { (unsigned char)tag }, size = 1;

    if (length >= 128)
        header[size++] = length >= 256 ? 0x82 : 0x81;
    if (length >= 256)
        header[size++] = (unsigned char)(length >> 8);
    header[size++] = (unsigned char)length;
    der_raw(der, header, size);
    der_raw(der, value, length);
}

static inline void der_nest(Der *der, int tag, const Der *inner)
{
    der_add(der, tag, inner->bytes, inner->length);
}

/* Makes all that is in `der` the value of one element. */
static inline void der_wrap(Der *der, int tag)
{
    Der inner = *der;

    der->length = 0;
    der_nest(der, tag, &inner);
}

/* Adds an RDN to the contents of a name. ASCII text is widened to fit BMP and Universal strings. */
static inline void der_attribute(Der *name, const char *oid, int tag, const char *text, size_t length)
{
    Der rdn = der_empty(), value = der_empty();

    for (size_t i = 0; i < length; i++) {
        der_raw(&value, "\0\0", tag == TAG_BMP ? 1 : tag == TAG_UNIVERSAL ? 3 : 0);
        der_raw(&value, &text[i], 1);
    }
    der_add(&rdn, TAG_OID, oid, strlen(oid));
    der_nest(&rdn, tag, &value);
    der_wrap(&rdn, TAG_SEQUENCE);
    der_nest(name, TAG_SET, &rdn);
}

static inline void der_other_name(Der *names, const char *oid, int tag, const char *text, size_t length)
{
    Der name = der_empty(), value = der_empty();

    der_add(&name, TAG_OID, oid, strlen(oid));
    der_add(&value, tag, text, length);
    der_nest(&name, 0xa0, &value);
    der_nest(names, 0xa0, &name);
}

static inline void der_extension(Der *extensions, const char *oid, const Der *value)
{
    Der extension = der_empty();

    der_add(&extension, TAG_OID, oid, strlen(oid));
    der_nest(&extension, 4, value);
    der_nest(extensions, TAG_SEQUENCE, &extension);
}

/* A certificate with an Ed25519 key and signature of zeros, which name checks do not read. */
static inline Der der_certificate(const Der *subject, const Der *extensions)
{
    static const unsigned char zeros[65] = { 0 };
    Der der = der_empty(), key = der_empty(), list = *extensions;
#define ED25519_ID "\x30\x05\x06\x03\x2b\x65\x70"

    der_raw(&der, BYTES("\xa0\x03\x02\x01\x02\x02\x01\x01" ED25519_ID "\x30\x00"));
    der_add(&der, TAG_SEQUENCE, BYTES("\x17\x0d" "200101000000Z" "\x17\x0d" "490101000000Z"));
    der_nest(&der, TAG_SEQUENCE, subject);
    der_raw(&key, BYTES(ED25519_ID));
    der_add(&key, 3, zeros, 33);
    der_nest(&der, TAG_SEQUENCE, &key);
    if (list.length > 0) {
        der_wrap(&list, TAG_SEQUENCE);
        der_nest(&der, 0xa3, &list);
    }
    der_wrap(&der, TAG_SEQUENCE);
    der_raw(&der, BYTES(ED25519_ID));
    der_add(&der, 3, zeros, 65);
    der_wrap(&der, TAG_SEQUENCE);
    return der;
}

/* The same, from the contents of its SAN; with NULL it has none. */
static inline Der der_certificate_for(const Der *subject, const Der *names)
{
    Der extensions = der_empty(), value = der_empty();

    if (names != NULL) {
        der_nest(&value, TAG_SEQUENCE, names);
        der_extension(&extensions, OID_SAN, &value);
    }
    return der_certificate(subject, &extensions);
}

static inline X509 *der_parse(Der der)
{
    const unsigned char *cursor = der.bytes;
    X509 *certificate = d2i_X509(NULL, &cursor, (long)der.length);

    REQUIRE(certificate != NULL);
    return certificate;
}

/* A certificate from a list such as "CN:a.test DNS:b.test IP:192.0.2.1", and "SAN:" for an empty SAN. */
static inline Der der_described(const char *description)
{
    Der subject = der_empty(), names = der_empty();
    int has_names = 0;
    char copy[512], *rest = copy, *kind;

    snprintf(copy, sizeof(copy), "%s", description);
    while ((kind = strsep(&rest, ":")) != NULL && rest != NULL) {
        const char *text = strsep(&rest, " ");
        size_t length = strlen(text);

        if (strcmp(kind, "CN") == 0 || strcmp(kind, "emailAddress") == 0) {
            der_attribute(&subject, *kind == 'C' ? OID_CN : OID_EMAIL, *kind == 'C' ? TAG_UTF8 : TAG_IA5, text, length);
            continue;
        }
        has_names = 1;
        if (strcmp(kind, "IP") == 0) {
            unsigned char address[16];
            int is_v6 = strchr(text, ':') != NULL;

            REQUIRE(inet_pton(is_v6 ? AF_INET6 : AF_INET, text, address) == 1);
            der_add(&names, TAG_IP, address, is_v6 ? 16 : 4);
        } else if (strcmp(kind, "UTF8") == 0) {
            der_other_name(&names, OID_UTF8_MAILBOX, TAG_UTF8, text, length);
        } else if (strcmp(kind, "SRV") == 0) {
            der_other_name(&names, OID_SRV, TAG_IA5, text, length);
        } else if (strcmp(kind, "SAN") != 0) {
            der_add(&names, *kind == 'D' ? TAG_DNS : *kind == 'U' ? TAG_URI : TAG_MAIL, text, length);
        }
    }
    return der_certificate_for(&subject, has_names ? &names : NULL);
}

#endif
