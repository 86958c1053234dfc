/* Name checks on random certificates, references and flags: the same result and peername. */
#include "sides.h"

typedef struct {
    size_t length;
    char bytes[400];
} Text;

static void append(Text *text, const char *piece)
{
    text->length += (size_t)sprintf(text->bytes + text->length, "%s", piece);
}

static void disturb(Text *text)
{
    static const char ODD[] = "*.-_@ \0\xc3\xa9xX`{\x0e\n";

    if (text->length > 0)
        text->bytes[below(text->length)] = PICK(ODD);
}

static void append_host(Text *text)
{
    static const char *const FIRST[] = { "*", "*", "*", "www", "a", "w*", "*w", "w*w", "**", "xn--bcher-kva", "xn--*", "*-a",
                                         "a-*", "", "XN--a", "a_b", "x*", "a-label-that-makes-a-name-of-42" };
    static const char *const REST[] = { "example", "example", "Example", "com", "com", "a", "b-c", "xn--p1ai", "1", "*", "-a", "a-", "" };

    append(text, PICK(FIRST));
    for (unsigned labels = ONE_IN(2) ? 2 : below(5); labels > 0; labels--) {
        append(text, ".");
        append(text, REST[below(ONE_IN(5) ? COUNT(REST) : 9)]);
    }
}

static Text random_name(int is_mailbox)
{
    static const char *const LOCAL[] = { "user@", "User@", "@", "a@b@", "\xe7\x94\xa8@", "*@", "" };
    Text text = { 0 };

    if (is_mailbox)
        append(&text, PICK(LOCAL));
    append_host(&text);
    if (ONE_IN(10))
        disturb(&text);
    return text;
}

/* A reference that comes close to `name`. */
static Text near(const Text *name)
{
    static const char *const FILLS[] = { "www", "w", "", "a.b", "xn--a", "*", "a_b", "-", "WW", "." };
    Text text = { 0 };
    size_t start = ONE_IN(5) ? strcspn(name->bytes, ".") : ONE_IN(10) ? below(name->length + 1) : 0;

    for (size_t i = start; i < name->length; i++) {
        if (name->bytes[i] == '*' && !ONE_IN(8))
            append(&text, PICK(FILLS));
        else
            text.bytes[text.length++] = name->bytes[i] ^ (ONE_IN(30) ? 0x20 : 0);
    }
    if (ONE_IN(10))
        disturb(&text);
    if (ONE_IN(30))
        append(&text, ".");
    return text;
}

static Text address_text(void)
{
    static const char *const WHOLE[] = { "1.2.3.4", "::1", "::", "1::", "::1.2.3.4", "1:2:3:4:5:6:7:8", "1:2:3:4:5:6:1.2.3.4" };
    static const char *const PIECES[] = { "1", "2", ".", ".", ":", "::", "0", "01", "256", "fF", " ", "+", "-", "4294967297", "%1", "\t" };
    Text text = { 0 };

    if (ONE_IN(4))
        append(&text, PICK(PIECES));
    if (!ONE_IN(4))
        append(&text, PICK(WHOLE));
    for (unsigned pieces = ONE_IN(2) ? 0 : below(8); pieces > 0; pieces--)
        append(&text, PICK(PIECES));
    return text;
}

static Text presented[64];
static size_t presented_count;

static const Text *present(int is_mailbox)
{
    presented[presented_count] = random_name(is_mailbox);
    return &presented[presented_count++];
}

static void add_alt_name(Der *names)
{
    static const unsigned char ADDRESSES[][16] = { { 1, 2, 3, 4 }, { [15] = 1 }, { 0 }, { 0, 1 }, { [12] = 1, 2, 3, 4 } };
    unsigned kind = below(12);
    const Text *text = present(kind >= 7 && kind <= 9);
    Der inner = der_empty();

    if (kind <= 8)
        der_add(names, kind == 6 ? TAG_URI : kind < 6 ? TAG_DNS : TAG_MAIL, text->bytes, text->length);
    else if (kind == 9)
        der_other_name(names, ONE_IN(4) ? OID_SRV : OID_UTF8_MAILBOX, ONE_IN(4) ? TAG_IA5 : TAG_UTF8, text->bytes, text->length);
    else if (kind == 10)
        der_add(names, TAG_IP, PICK(ADDRESSES), ONE_IN(2) ? 4 : ONE_IN(8) ? below(9) : 16);
    else if (ONE_IN(2))
        der_raw(names, BYTES("\x88\x02\x2a\x03\xa3\x02\x05\x00\xa5\x05\xa1\x03\x0c\x01x"));
    else {
        der_attribute(&inner, OID_CN, TAG_PRINTABLE, text->bytes, text->length);
        der_wrap(&inner, TAG_SEQUENCE);
        der_nest(names, 0xa4, &inner);
    }
}

static Der random_certificate(void)
{
    static const int TAGS[] = { TAG_UTF8, TAG_UTF8, TAG_PRINTABLE, TAG_TELETEX, TAG_IA5, TAG_BMP, TAG_UNIVERSAL, TAG_NUMERIC, 13 };
    Der subject = der_empty(), extensions = der_empty();

    presented_count = 0;
    for (unsigned count = 1 + below(3); count > 0; count--) {
        int is_mailbox = ONE_IN(3);
        const Text *text = present(is_mailbox);

        der_attribute(&subject, is_mailbox ? OID_EMAIL : OID_CN, PICK(TAGS), text->bytes, text->length);
    }
    for (unsigned copies = ONE_IN(6) ? 0 : ONE_IN(30) ? 2 : 1; copies > 0; copies--) {
        Der names = der_empty();

        for (unsigned count = below(ONE_IN(10) ? 24 : 5); count > 0; count--)
            add_alt_name(&names);
        der_wrap(&names, TAG_SEQUENCE);
        if (ONE_IN(4)) {
            Der plain = names;

            names.length = 0;
            respell(&names, plain.bytes, plain.length, 3);
        }
        while (ONE_IN(5))
            mutate(names.bytes, &names.length);
        der_extension(&extensions, OID_SAN, &names);
    }
    return der_certificate(&subject, &extensions);
}

static long outcomes[4];

static void compare_one(X509 *const certificates[], const Der *der)
{
    unsigned function = below(8), flags = ONE_IN(3) ? 0 : below(64) | (ONE_IN(20) ? 0x8000 : 0);
    Text text = function == 0 ? address_text() : ONE_IN(8) ? random_name(function < 3) : near(&presented[below(presented_count)]);
    size_t length = ONE_IN(2) ? 0 : text.length + below(2);
    int raw_address = ONE_IN(8), results[3];
    char *peernames[3] = { NULL };

    for (Side side = OPENSSL; side <= LAST_SIDE; side++) {
        X509 *certificate = certificates[side];

        if (function == 0 && raw_address)
            results[side] = ON(side, X509_check_ip)(certificate, (const unsigned char *)"\1\2\3\4\0\0\0\0", length % 9, flags);
        else if (function == 0)
            results[side] = ON(side, X509_check_ip_asc)(certificate, text.bytes, flags);
        else if (function < 3)
            results[side] = ON(side, X509_check_email)(certificate, text.bytes, length, flags);
        else
            results[side] = ON(side, X509_check_host)(certificate, text.bytes, length, flags, &peernames[side]);
        if (!CHECK_EQ(results[side], results[OPENSSL]) || !CHECK_STR(peernames[side], peernames[OPENSSL])) {
            fprintf(stderr, "  %s, function %u, flags %#x, length %zu\n", SIDE_NAMES[side], function, flags, length);
            show_bytes("reference", text.bytes, text.length);
            show_bytes("certificate", der->bytes + 56, der->length - 130);
        }
    }
    outcomes[results[OPENSSL] + 2]++;
    for (Side side = OPENSSL; side <= LAST_SIDE; side++)
        ON(side, CRYPTO_free)(peernames[side], "", 0);
}

int main(void)
{
    EACH_ROUND(24000) {
        Der der = random_certificate();
        const unsigned char *theirs = der.bytes, *ours = der.bytes;
        X509 *certificate = d2i_X509(NULL, &theirs, (long)der.length);
        X509 *certificates[] = { certificate, certificate, ON(STANDALONE, d2i_X509)(NULL, &ours, (long)der.length) };

        if (LAST_SIDE == HOSTED ? certificate != NULL : CHECK_EQ(!certificates[STANDALONE], !certificate) && certificate != NULL)
            for (int i = 0; i < 50; i++)
                compare_one(certificates, &der);
        X509_free(certificate);
        ON(STANDALONE, X509_free)(certificates[STANDALONE]);
        ERR_clear_error();
    }
    long total = outcomes[0] + outcomes[1] + outcomes[2] + outcomes[3];
    printf("%ld triples: %ld match, %ld differ, %ld unreadable, %ld malformed\n", total, outcomes[3], outcomes[2], outcomes[1], outcomes[0]);
    CHECK(getenv("ROUNDS") != NULL || (total >= 1000000 && outcomes[3] > total / 20 && outcomes[1] > 0 && outcomes[0] > 0));
    return check_failures != 0;
}
