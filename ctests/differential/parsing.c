/* Damaged certificates, CRLs and PEM text: we read exactly what OpenSSL reads, and read it alike. */
#include <stdarg.h>
#include <sys/mman.h>
#include <unistd.h>

#include "sides.h"

static char summary[16384];

static void note(const char *format, ...)
{
    va_list arguments;
    size_t used = strlen(summary);

    va_start(arguments, format);
    vsnprintf(summary + used, sizeof(summary) - used, format, arguments);
    va_end(arguments);
}

static void note_name(Side side, const X509_NAME *name)
{
    static const unsigned long STYLES[] = { XN_FLAG_RFC2253, XN_FLAG_ONELINE, XN_FLAG_MULTILINE };
    BIO *out = ON(side, BIO_new)(ON(side, BIO_s_mem)());
    char text[2048] = "";

    /* With numbers for the fields, since OpenSSL knows more of their names. */
    for (size_t i = 0; i < COUNT(STYLES); i++)
        note(" %d", ON(side, X509_NAME_print_ex)(out, name, 1, (STYLES[i] & ~(XN_FLAG_FN_MASK | XN_FLAG_DUMP_UNKNOWN_FIELDS)) | XN_FLAG_FN_OID));
    ON(side, BIO_read)(out, text, sizeof(text) - 1);
    ON(side, BIO_free)(out);
    note("%s", text);
    note(" hash %lx", ON(side, X509_NAME_hash_ex)(name, NULL, NULL, NULL));
    for (int i = 0; i < ON(side, X509_NAME_entry_count)(name); i++) {
        const X509_NAME_ENTRY *entry = ON(side, X509_NAME_get_entry)(name, i);
        const ASN1_STRING *value = ON(side, X509_NAME_ENTRY_get_data)(entry);

        note(" %d:%d:%d", ON(side, X509_NAME_ENTRY_set)(entry), value->type, value->length);
    }
}

static void note_time(Side side, const ASN1_TIME *time)
{
    struct tm parts = { 0 };
    time_t moment = 1800000000;

    note(" time %d", ON(side, X509_cmp_time)(time, &moment));
    if (ON(side, ASN1_TIME_to_tm)(time, &parts))
        note(" %ld", (long)timegm(&parts));
}

static void note_certificate(Side side, X509 *certificate)
{
    const ASN1_INTEGER *serial = ON(side, X509_get0_serialNumber)(certificate);

    note_name(side, ON(side, X509_get_subject_name)(certificate));
    note_time(side, ON(side, X509_get0_notAfter)(certificate));
    note(" serial %d %d %ld", serial->type, serial->length, ON(side, ASN1_INTEGER_get)(serial));
    note(" version %ld, %d extensions", ON(side, X509_get_version)(certificate), ON(side, X509_get_ext_count)(certificate));
    note(" ca %d purposes", ON(side, X509_check_ca)(certificate));
    for (int purpose = -1; purpose <= X509_PURPOSE_TIMESTAMP_SIGN; purpose++)
        for (int as_ca = 0; as_ca < 2; as_ca++)
            note(" %d", ON(side, X509_check_purpose)(certificate, purpose, as_ca));
}

typedef enum { CERTIFICATE, CRL, PEM, PEM_FILE } Kind;

/* Notes how many certificates a store takes from a file, and gives the first that a BIO reads there. */
static X509 *read_as_file(Side side, const unsigned char *bytes, size_t length)
{
    int file = memfd_create("pem", 0);
    X509_STORE *store = ON(side, X509_STORE_new)();
    X509_LOOKUP *lookup = ON(side, X509_STORE_add_lookup)(store, ON(side, X509_LOOKUP_file)());
    char path[32];

    REQUIRE(write(file, bytes, length) == (ssize_t)length);
    snprintf(path, sizeof(path), "/proc/self/fd/%d", file);
    note("%d loaded", ON(side, X509_load_cert_file)(lookup, path, X509_FILETYPE_PEM));
    BIO *text = ON(side, BIO_new_file)(path, "r");
    X509 *certificate = ON(side, PEM_read_bio_X509)(text, NULL, NULL, NULL);
    ON(side, BIO_free)(text);
    ON(side, X509_STORE_free)(store);
    close(file);
    return certificate;
}

static int summarize(Side side, Kind kind, const unsigned char *bytes, size_t length)
{
    const unsigned char *cursor = bytes;
    X509 *certificate = NULL;
    X509_CRL *crl = NULL;

    summary[0] = '\0';
    if (kind == CRL && (crl = ON(side, d2i_X509_CRL)(NULL, &cursor, (long)length)) != NULL) {
        note_name(side, ON(side, X509_CRL_get_issuer)(crl));
        note_time(side, ON(side, X509_CRL_get0_lastUpdate)(crl));
    } else if (kind == CERTIFICATE && (certificate = ON(side, d2i_X509)(NULL, &cursor, (long)length)) != NULL) {
        note_certificate(side, certificate);
    } else if (kind == PEM) {
        BIO *text = ON(side, BIO_new_mem_buf)(bytes, (int)length);

        if ((certificate = ON(side, PEM_read_bio_X509)(text, NULL, NULL, NULL)) != NULL)
            note("%d bytes left", (int)ON(side, BIO_ctrl_pending)(text));
        ON(side, BIO_free)(text);
    } else if (kind == PEM_FILE) {
        certificate = read_as_file(side, bytes, length);
    }
    note(" took %d", (int)(cursor - bytes));
    CHECK(side == OPENSSL || certificate != NULL || crl != NULL || ON(side, ERR_peek_error)() != 0);
    ON(side, ERR_clear_error)();
    ON(side, X509_free)(certificate);
    ON(side, X509_CRL_free)(crl);
    return certificate != NULL || crl != NULL;
}

/* Damage that editors and mail programs do: it goes between lines or at their ends. */
static void damage_text(unsigned char *bytes, size_t *length)
{
    static const char *const INSERTS[] = { "\r", " ", "\t", "\n", "=", "A", "AAAA", "!", "\nNote: x", "\n-----END X-----" };
    const char *insert = PICK(INSERTS);
    unsigned char *at = memchr(bytes + below(*length), '\n', 70);

    if (at == NULL || at >= bytes + *length || ONE_IN(10)) {
        *length -= below(40);
        return;
    }
    memmove(at + strlen(insert), at, *length - (size_t)(at - bytes));
    memcpy(at, insert, strlen(insert));
    *length += strlen(insert);
}

/* What tells a C string from a line, and a line from the pieces of 254 bytes in which it is read. */
static void damage_lines(unsigned char *bytes, size_t *length)
{
    unsigned char insert[520], *end = bytes + *length, *line = ONE_IN(2) ? bytes : ONE_IN(2) ? end - 2 : bytes + below(*length);
    size_t size = ONE_IN(2) ? 1 + below(3) : 254 * (1 + ONE_IN(4)) - below(3);

    while (line > bytes && line[-1] != '\n')
        line--;
    unsigned char *stop = memchr(line, '\n', (size_t)(end - line)), *at = stop == NULL || ONE_IN(2) ? line : stop;
    if (ONE_IN(6)) {
        /* Two lines become one. */
        if (stop != NULL)
            memmove(stop, stop + 1, --*length - (size_t)(stop - bytes));
        return;
    }
    size -= size > (size_t)(at - line) + 3 ? (size_t)(at - line) : 0;
    memset(insert, " x"[below(2)], size);
    insert[0] = "\0\0 -\n"[below(5)];
    insert[size - 1] = ONE_IN(2) ? insert[size - 1] : "\n:x"[below(3)];
    memmove(at + size, at, (size_t)(end - at));
    memcpy(at, insert, size);
    *length += size;
}

/* Returns whether OpenSSL read it. */
static int compare(const char *name, Kind kind, const unsigned char *bytes, size_t length)
{
    static char expected[sizeof(summary)];
    int read = summarize(OPENSSL, kind, bytes, length);

    strcpy(expected, summary);
    summarize(STANDALONE, kind, bytes, length);
    if (!CHECK_STR(summary, expected))
        show_bytes(name, bytes, length);
    return read;
}

/* Base64 decoders disagree on what is white space. Four of a byte keep the groups aligned. */
static void every_byte_within_base64(void)
{
    static unsigned char bytes[8192];
    size_t length = read_fixture("legacy.pem", bytes, 4096), at = strlen("-----BEGIN CERTIFICATE-----\n") + 32;

    for (size_t count = 1; count <= 4; count++) {
        memmove(bytes + at + 1, bytes + at, length++ - at);
        for (int byte = 0; byte < 256; byte++) {
            memset(bytes + at, byte, count);
            compare("legacy.pem", PEM, bytes, length);
        }
    }
}

int main(void)
{
    static const struct { const char *file; Kind kind; } SEEDS[] = {
        { "everything.der", CERTIFICATE }, { "everything.der", CERTIFICATE }, { "legacy.der", CERTIFICATE },
        { "fixed-crl.der", CRL }, { "legacy.pem", PEM }, { "legacy.pem", PEM_FILE },
    };
    long accepted = 0, refused = 0;

    if (LAST_SIDE == STANDALONE)
        every_byte_within_base64();
    EACH_ROUND(LAST_SIDE == STANDALONE ? 40000 : 0) {
        static unsigned char bytes[8192];
        unsigned seed = below(COUNT(SEEDS));
        size_t length = read_fixture(SEEDS[seed].file, bytes, 4096);

        if (SEEDS[seed].kind < PEM && ONE_IN(4)) {
            Der ber = der_empty();

            respell(&ber, bytes, length, 60);
            memcpy(bytes, ber.bytes, length = ber.length);
        } else {
            for (unsigned count = 1 + ONE_IN(4); count > 0; count--)
                (SEEDS[seed].kind < PEM ? mutate : ONE_IN(2) ? damage_text : damage_lines)(bytes, &length);
        }
        (compare(SEEDS[seed].file, SEEDS[seed].kind, bytes, length) ? &accepted : &refused)[0]++;
    }
    printf("%ld inputs read, %ld refused\n", accepted, refused);
    CHECK(LAST_SIDE != STANDALONE || getenv("ROUNDS") != NULL || (accepted > 5000 && refused > 5000));
    return check_failures != 0;
}
