/* Calls the same function on OpenSSL and on us, from one process, with seeded random input. */
#ifndef CTESTS_SIDES_H
#define CTESTS_SIDES_H

#include <stdint.h>

#include "support/der.h"

typedef enum { OPENSSL, HOSTED, STANDALONE } Side;
static const char *const SIDE_NAMES[] = { "OpenSSL", "hosted", "standalone" };

/* Loaded locally, the library takes over nothing: each function is asked for by its version. */
static inline void *our_symbol(const char *name, Side side)
{
    void *library = dlopen(getenv("LIBRARY"), RTLD_NOW | RTLD_LOCAL);

    REQUIRE(library != NULL);
    return dlvsym(library, name, side == HOSTED ? "OPENSSL_3.0.0" : "X509CHECK_1");
}

/* `function` as `side` has it. Hosted, what we do not hook is OpenSSL's. */
#define ON(side, function) ({ \
    static __typeof__(&function) found[3]; \
    if (found[side] == NULL && (side) != OPENSSL) \
        found[side] = our_symbol(#function, side); \
    REQUIRE(found[side] != NULL || (side) != STANDALONE); \
    if (found[side] == NULL) \
        found[side] = function; \
    found[side]; \
})

/* Standalone follows OpenSSL 3.0, so on a later host only the hosted side is compared. */
#define LAST_SIDE (OPENSSL_VERSION_MAJOR == 3 && OPENSSL_VERSION_MINOR == 0 ? STANDALONE : HOSTED)

/* Whether standalone is compared with a release of 3.0 that has moved on from the reference; see docs/differences.md. */
#define HOST_IS_PAST_THE_REFERENCE (LAST_SIDE == STANDALONE && OpenSSL_version_num() > REFERENCE_VERSION)

/* Whether our own verifier judges the chains of `side`. */
static inline int uses_our_verifier(Side side)
{
    const char *verifier = getenv("X509CHECK_VERIFIER");

    return side == STANDALONE || (side == HOSTED && verifier != NULL && strcmp(verifier, "rust") == 0);
}

static uint64_t random_state;

static inline long setting(const char *name, long fallback)
{
    return getenv(name) != NULL ? atol(getenv(name)) : fallback;
}

/* Each round has its own sequence, so FIRST=n ROUNDS=1 repeats one. SEED changes them all. */
static inline void start_round(long round)
{
    static char label[32];

    random_state = (uint64_t)setting("SEED", 1) << 32 ^ (uint64_t)round;
    snprintf(label, sizeof(label), "round %ld", round);
    check_row = label;
}

#define EACH_ROUND(count) \
    for (long round = setting("FIRST", 0), end = round + setting("ROUNDS", count); \
         round < end && check_failures < 10 && (start_round(round), 1); round++)

static inline unsigned below(size_t bound)
{
    random_state = random_state * 6364136223846793005u + 1442695040888963407u;
    return (unsigned)(((random_state ^ random_state >> 29) * 0xbf58476d1ce4e5b9u >> 32) % bound);
}

#define PICK(array) (array)[below(COUNT(array))]
#define ONE_IN(n) (below(n) == 0)

static inline void show_bytes(const char *label, const void *bytes, size_t length)
{
    fprintf(stderr, "  %s: ", label);
    for (const unsigned char *byte = bytes; length-- > 0; byte++)
        fprintf(stderr, *byte > ' ' && *byte < 127 ? "%c" : "<%02x>", *byte);
    fputc('\n', stderr);
}

/* Changes, drops or inserts one byte. The buffer has room for one more. */
static inline void mutate(unsigned char *bytes, size_t *length)
{
    static const unsigned char TELLING[] = { 0, 1, 2, 3, 4, 5, 6, 0x0c, 0x10, 0x13, 0x1e, 0x1f, 0x24, 0x2c, 0x30, 0x31,
                                             0x7f, 0x80, 0x81, 0x82, 0xa0, 0xa2, 0xa3, 0xa4, 0xa5, 0xff };
    size_t at = below(*length + 1);

    if (at == *length || ONE_IN(12)) {
        memmove(bytes + at + 1, bytes + at, (*length)++ - at);
        bytes[at] = PICK(TELLING);
    } else if (ONE_IN(12)) {
        memmove(bytes + at, bytes + at + 1, --*length - at);
    } else {
        bytes[at] = ONE_IN(2) ? PICK(TELLING) : ONE_IN(2) ? bytes[at] ^ 1u << below(8) : below(256);
    }
}

/* Writes DER again with some lengths padded or indefinite, some strings in pieces, and some values emptied. */
static inline void respell(Der *out, const unsigned char *der, size_t size, unsigned rarity)
{
    for (const unsigned char *end = der + size; der < end;) {
        int tag = *der++;
        size_t length = *der < 0x80 ? *der : *der == 0x81 ? der[1] : (size_t)der[1] << 8 | der[2];
        const unsigned char *value = der + 1 + (*der < 0x80 ? 0 : *der & 0x7f);
        int is_string = tag == TAG_DNS || tag == TAG_MAIL || tag == TAG_UTF8 || tag == TAG_PRINTABLE;
        Der contents = der_empty();

        der = value + length;
        length = ONE_IN(2 * rarity) ? 0 : length;
        /* An extension's value is DER too. */
        if (tag & 0x20 || (tag == 4 && length > 2 && value[0] == TAG_SEQUENCE && value[1] + 2u == length)) {
            respell(&contents, value, length, rarity);
        } else if (is_string && ONE_IN(rarity)) {
            Der pieces = der_empty();

            der_add(&pieces, 4, value, length);
            der_add(&pieces, 4, value, 0);
            respell(&contents, pieces.bytes, pieces.length, 2);
            tag |= 0x20;
        } else {
            der_raw(&contents, value, length);
        }
        if (!ONE_IN(contents.length == 0 ? 2 : rarity) || (contents.length == 0 && HOST_IS_PAST_THE_REFERENCE)) {
            der_nest(out, tag, &contents);
        } else if (tag & 0x20 && ONE_IN(2)) {
            der_raw(out, (unsigned char[]){ tag, 0x80 }, 2);
            der_raw(out, contents.bytes, contents.length);
            der_raw(out, BYTES("\0\0"));
        } else {
            unsigned width = (contents.length < 256 ? 1 : 2) + below(2);

            der_raw(out, (unsigned char[]){ tag, 0x80 | width }, 2);
            while (width-- > 0)
                der_raw(out, (unsigned char[]){ contents.length >> 8 * width }, 1);
            der_raw(out, contents.bytes, contents.length);
        }
    }
}

#endif
