/* The small helpers for memory, objects, stacks, errors, BIOs and digests. */
#include <errno.h>

#include <openssl/hmac.h>

#include "support/check.h"

static void memory(void)
{
    char *copy = OPENSSL_strndup("abcdef", 3), *plain = (char *)OPENSSL_malloc(4), *secret = (char *)OPENSSL_secure_malloc(4);

    REQUIRE(copy != NULL && plain != NULL && secret != NULL);
    CHECK_STR(copy, "abc");
    strcpy(secret, strcpy(plain, copy));
    OPENSSL_cleanse(plain, 2);
    CHECK(memcmp(plain, "\0\0c", 4) == 0);
    OPENSSL_secure_clear_free(secret, 4);
    OPENSSL_secure_free(OPENSSL_secure_malloc(1));
    OPENSSL_free(plain);
    OPENSSL_free(copy);
}

static void objects(void)
{
    ASN1_OBJECT *parsed = OBJ_txt2obj("2.5.4.3", 1), *copy = OBJ_dup(parsed);

    ASN1_OBJECT_free(parsed);
    CHECK(OBJ_length(copy) == 3 && memcmp(OBJ_get0_data(copy), "\x55\x04\x03", 3) == 0);
    CHECK_EQ(OBJ_cmp(copy, OBJ_nid2obj(NID_commonName)), 0);
    CHECK(OBJ_cmp(copy, OBJ_nid2obj(NID_countryName)) < 0);
    CHECK_STR(OBJ_nid2ln(NID_commonName), "commonName");
    CHECK(OBJ_ln2nid("commonName") == NID_commonName && OBJ_ln2nid("CN") == NID_undef);
    CHECK(OBJ_sn2nid("CN") == NID_commonName && OBJ_sn2nid("commonName") == NID_undef);
    CHECK(OBJ_txt2nid("2.5.4.3") == NID_commonName && OBJ_txt2nid("CN") == NID_commonName && OBJ_txt2nid("1.2.3.4") == NID_undef);
    ASN1_OBJECT_free(copy);
}

static int by_text(const void *left, const void *right)
{
    return strcmp(*(const char *const *)left, *(const char *const *)right);
}

static void stacks(void)
{
    static const char *const words[] = { "d", "b", "a", "b" };
    OPENSSL_STACK *stack = OPENSSL_sk_new_reserve(by_text, 2), *copy;
    int count = -1;

    CHECK(OPENSSL_sk_reserve(stack, 10) && OPENSSL_sk_num(stack) == 0);
    for (size_t i = 0; i < COUNT(words); i++)
        OPENSSL_sk_push(stack, words[i]);
    copy = OPENSSL_sk_dup(stack);
    CHECK_STR((const char *)OPENSSL_sk_set(copy, 0, "e"), "e");
    CHECK(OPENSSL_sk_set(copy, 4, "e") == NULL);
    ERR_clear_error();
    CHECK_STR((const char *)OPENSSL_sk_value(stack, 0), "d");
    OPENSSL_sk_sort(stack);
    CHECK(OPENSSL_sk_find_all(stack, "b", &count) == 1 && count == 2);
    CHECK(OPENSSL_sk_find_all(stack, "c", &count) == -1 && count == 0);
    CHECK_EQ(OPENSSL_sk_find_ex(stack, "d"), 3);
    /* Either neighbour will do. */
    count = OPENSSL_sk_find_ex(stack, "c");
    CHECK(count == 2 || count == 3);
    OPENSSL_sk_free(copy);
    OPENSSL_sk_free(stack);
}

static unsigned long raise_at(const char *file, int line, const char *detail)
{
    ERR_new();
    ERR_set_debug(file, line, "function");
    ERR_set_error(ERR_LIB_X509, line, "%s", detail);
    return ERR_PACK(ERR_LIB_X509, 0, line);
}

static const char *file, *function, *detail;
static int line, flags;

/* Compares and forgets what the last call gave. */
static int gave(const char *expected_file, int expected_line, const char *expected_function, const char *expected_detail)
{
    int same = CHECK_STR(file, expected_file) & CHECK_EQ(line, expected_line) & CHECK_STR(function, expected_function)
        & CHECK_STR(detail, expected_detail) & CHECK_EQ(!!(flags & ERR_TXT_STRING), expected_detail != NULL);

    file = function = detail = NULL, line = flags = 0;
    return same;
}

static void errors(void)
{
    unsigned long first = raise_at("first.c", 101, "one");
    CHECK(ERR_set_mark());
    unsigned long last = raise_at("last.c", 102, "two");

    CHECK(ERR_clear_last_mark() && !ERR_clear_last_mark());
    CHECK(ERR_peek_error_all(&file, &line, &function, &detail, &flags) == first && gave("first.c", 101, "function", "one"));
    CHECK(ERR_peek_error_data(&detail, &flags) == first && gave(NULL, 0, NULL, "one"));
    CHECK(ERR_peek_error_line(&file, &line) == first && gave("first.c", 101, NULL, NULL));
    CHECK(ERR_peek_error_line_data(&file, &line, &detail, &flags) == first && gave("first.c", 101, NULL, "one"));
    CHECK(ERR_peek_last_error_all(&file, &line, &function, &detail, &flags) == last && gave("last.c", 102, "function", "two"));
    CHECK(ERR_peek_last_error_line(&file, &line) == last && gave("last.c", 102, NULL, NULL));
    CHECK(ERR_peek_last_error_line_data(&file, &line, &detail, &flags) == last && gave("last.c", 102, NULL, "two"));
    CHECK(ERR_get_error_line_data(&file, &line, &detail, &flags) == first && gave("first.c", 101, NULL, "one"));
    CHECK_EQ(ERR_get_error(), last);
    CHECK_STR(ERR_lib_error_string(first), "x509 certificate routines");
    CHECK_STR(ERR_func_error_string(first), NULL);
}

static int read_letters(BIO *bio, char *data, size_t size, size_t *count)
{
    (void)bio;
    memset(data, 'x', *count = size / 2);
    return 1;
}

static long echo_command(BIO *bio, int command, BIO_info_cb *callback)
{
    (void)bio, (void)callback;
    return command + 1;
}

static void bios(void)
{
    BIO_METHOD *method = BIO_meth_new(BIO_TYPE_SOURCE_SINK | BIO_get_new_index(), "letters");
    char text[9] = "";

    REQUIRE(BIO_meth_set_read_ex(method, read_letters) && BIO_meth_set_callback_ctrl(method, echo_command));
    BIO *bio = BIO_new(method), *next = BIO_new(BIO_s_mem());
    BIO_set_init(bio, 1);
    CHECK_EQ(BIO_read(bio, text, 8), 4);
    CHECK_STR(text, "xxxx");
    CHECK_EQ(BIO_callback_ctrl(bio, BIO_CTRL_SET_CALLBACK, NULL), BIO_CTRL_SET_CALLBACK + 1);
    CHECK_EQ(BIO_callback_ctrl(next, BIO_CTRL_SET_CALLBACK, NULL), -2);
    CHECK_REASON(BIO_R_UNSUPPORTED_METHOD);
    BIO_set_shutdown(bio, 0);
    CHECK_EQ(BIO_get_shutdown(bio), 0);
    BIO_set_next(bio, next);
    CHECK(BIO_next(bio) == next);
    BIO_set_retry_reason(next, BIO_RR_CONNECT);
    BIO_copy_next_retry(bio);
    CHECK_EQ(BIO_get_retry_reason(bio), BIO_RR_CONNECT);
    BIO_vfree(bio);
    BIO_vfree(next);
    BIO_meth_free(method);
    CHECK(BIO_sock_non_fatal_error(EAGAIN) && !BIO_sock_non_fatal_error(ECONNRESET));
    errno = EINTR;
    CHECK(BIO_fd_should_retry(-1) && !BIO_fd_should_retry(1));
    errno = EBADF;
    CHECK(!BIO_fd_should_retry(-1));
}

static void digests(void)
{
    EVP_MD_CTX *digest = EVP_MD_CTX_new();
    HMAC_CTX *mac = HMAC_CTX_new();

    CHECK(EVP_DigestInit_ex(digest, EVP_sha384(), NULL));
    CHECK_STR(EVP_MD_get0_name(EVP_MD_CTX_get0_md(digest)), "SHA384");
    CHECK(EVP_MD_CTX_reset(digest) && EVP_MD_CTX_get0_md(digest) == NULL);
    CHECK(HMAC_Init_ex(mac, "key", 3, EVP_sha256(), NULL) && HMAC_Init_ex(mac, NULL, 0, NULL, NULL));
    CHECK(HMAC_CTX_reset(mac) && !HMAC_Init_ex(mac, NULL, 0, NULL, NULL));
    ERR_clear_error();
    HMAC_CTX_free(mac);
    EVP_MD_CTX_free(digest);
}

static int freed;

static void on_free(void *parent, void *value, CRYPTO_EX_DATA *data, int index, long number, void *pointer)
{
    (void)parent, (void)number, (void)pointer;
    CHECK(value == &freed && CRYPTO_get_ex_data(data, index) == value);
    CHECK(CRYPTO_set_ex_data(data, index, NULL) && CRYPTO_get_ex_data(data, index) == NULL);
    freed++;
}

int main(void)
{
    memory();
    objects();
    stacks();
    errors();
    bios();
    digests();

    X509_STORE *store = X509_STORE_new();
    CHECK(X509_STORE_set_ex_data(store, CRYPTO_get_ex_new_index(CRYPTO_EX_INDEX_X509_STORE, 0, NULL, NULL, NULL, on_free), &freed));
    X509_STORE_free(store);
    CHECK_EQ(freed, 1);
    CHECK_EQ(OPENSSL_version_major() << 28 | OPENSSL_version_minor() << 20 | OPENSSL_version_patch() << 4, OpenSSL_version_num());
    CHECK(strstr(OpenSSL_version(OPENSSL_VERSION), standalone() ? "libx509check" : "OpenSSL") != NULL);
    OPENSSL_thread_stop();
    CHECK_EQ(ERR_peek_error(), 0);
    OPENSSL_cleanup();
    return finish();
}
