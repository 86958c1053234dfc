/* Stacks, objects, memory and the error queue. */
#include <errno.h>
#include <pthread.h>

#include "support/check.h"

static int compare_text(const void *left, const void *right)
{
    return strcmp(*(const char *const *)left, *(const char *const *)right);
}

static void *copy_text(const void *text)
{
    return OPENSSL_strdup((const char *)text);
}

static void free_text(void *text)
{
    OPENSSL_free(text);
}

#define ITEM(stack, index) ((const char *)OPENSSL_sk_value(stack, index))

static void stacks(void)
{
    static const char B[] = "b";
    OPENSSL_STACK *stack = OPENSSL_sk_new_null();

    CHECK(OPENSSL_sk_push(stack, B) == 1 && OPENSSL_sk_unshift(stack, "d") == 2 && OPENSSL_sk_insert(stack, "a", 1) == 3);
    CHECK_EQ(OPENSSL_sk_insert(stack, "c", 99), 4);
    CHECK(ITEM(stack, -1) == NULL && ITEM(stack, 4) == NULL && OPENSSL_sk_num(NULL) == -1);
    CHECK_EQ(OPENSSL_sk_find(stack, B), 2);
    CHECK(OPENSSL_sk_set_cmp_func(stack, compare_text) == NULL && !OPENSSL_sk_is_sorted(stack));
    OPENSSL_sk_sort(stack);
    CHECK(OPENSSL_sk_find(stack, "c") == 2 && OPENSSL_sk_find(stack, "e") == -1);

    OPENSSL_STACK *copy = OPENSSL_sk_deep_copy(stack, copy_text, free_text);
    CHECK(ITEM(copy, 1) != B && OPENSSL_sk_delete_ptr(stack, B) == B && OPENSSL_sk_delete(stack, 7) == NULL);
    CHECK_STR(ITEM(copy, 1), "b");
    CHECK_STR((const char *)OPENSSL_sk_shift(stack), "a");
    CHECK_STR((const char *)OPENSSL_sk_pop(stack), "d");
    OPENSSL_sk_zero(stack);
    CHECK(OPENSSL_sk_pop(stack) == NULL);
    OPENSSL_sk_pop_free(copy, free_text);
    OPENSSL_sk_free(stack);
}

static void objects(void)
{
    static const struct { const char *text, *shown; int digits_only, nid; } CASES[] = {
        { "CN", "commonName", 0, NID_commonName },
        { "commonName", "commonName", 0, NID_commonName },
        { "2.5.29.32.0", "X509v3 Any Policy", 1, NID_any_policy },
        { "2.999.1", "2.999.1", 0, NID_undef },
        { "2.25.329800735698586629295641978511506172918", "2.25.329800735698586629295641978511506172918", 1, NID_undef },
        { "CN", NULL, 1, NID_undef }, { "3.1", NULL, 1, NID_undef }, { "1.40", NULL, 1, NID_undef },
        { "1", NULL, 1, NID_undef }, { "1.2.x", NULL, 0, NID_undef }, { "", NULL, 0, NID_undef },
    };

    for (size_t i = 0; i < COUNT(CASES); i++) {
        ASN1_OBJECT *object = OBJ_txt2obj(CASES[i].text, CASES[i].digits_only);
        char text[80];

        check_row = CASES[i].text;
        CHECK_EQ(OBJ_obj2nid(object), CASES[i].nid);
        CHECK_STR(OBJ_obj2txt(text, sizeof(text), object, 0) > 0 ? text : NULL, CASES[i].shown);
        ASN1_OBJECT_free(object);
    }
    check_row = "";
    CHECK_STR(OBJ_nid2sn(NID_subject_alt_name), "subjectAltName");
    ERR_clear_error();
}

static void *has_empty_queue(void *unused)
{
    CHECK_EQ(ERR_peek_error(), 0);
    return unused;
}

static void errors(void)
{
    const char *data = NULL;
    char text[256];
    pthread_t thread;

    CHECK(BIO_new_file("/no/such/file", "r") == NULL);
    CHECK(pthread_create(&thread, NULL, has_empty_queue, NULL) == 0 && pthread_join(thread, NULL) == 0);
    CHECK(ERR_set_mark() && OBJ_nid2obj(-5) == NULL && ERR_pop_to_mark());

    unsigned long first = ERR_get_error_all(NULL, NULL, NULL, &data, NULL);
    CHECK(ERR_SYSTEM_ERROR(first) && ERR_GET_REASON(first) == ENOENT && strstr(data, "/no/such/file") != NULL);
    CHECK(strstr(ERR_error_string(first, NULL), "system library") != NULL);
    unsigned long second = ERR_get_error();
    CHECK_STR(ERR_error_string(second, text), "error:10000080:BIO routines::no such file");
    CHECK_STR(ERR_reason_error_string(second), "no such file");
    ERR_error_string_n(second, text, 8);
    CHECK_STR(text, "err:100");
    CHECK_EQ(ERR_get_error(), 0);

    BIO *out = BIO_new(BIO_s_mem());
    for (int i = 0; i < 40; i++)
        CHECK(BIO_new_file("/no/such/file", "r") == NULL);
    ERR_print_errors(out);
    int lines = 0;
    while (BIO_gets(out, text, sizeof(text)) > 0)
        lines += strncmp(strchr(text, ':'), ":error:", 7) == 0;
    CHECK(lines == 15 && ERR_peek_error() == 0);
    BIO_free(out);
}

int main(void)
{
    char *block = (char *)OPENSSL_zalloc(4);

    CHECK(OPENSSL_init_crypto(OPENSSL_INIT_LOAD_CRYPTO_STRINGS, NULL) && OpenSSL_version_num() >= 0x30000000);
    REQUIRE((block = (char *)OPENSSL_realloc(block, 1000)) != NULL);
    CHECK_EQ(block[3], 0);
    OPENSSL_clear_free(block, 1000);
    stacks();
    objects();
    errors();
    return finish();
}
