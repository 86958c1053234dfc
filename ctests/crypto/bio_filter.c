/* Chains of BIOs, and the buffering and base64 filters. */
#include <openssl/evp.h>

#include "support/check.h"

enum { LARGE = 20000 };

static char sent[LARGE], received[2 * LARGE];

static const char *contents(BIO *bio)
{
    char *data;
    long length = BIO_get_mem_data(bio, &data);

    snprintf(received, sizeof(received), "%.*s", (int)length, length > 0 ? data : "");
    return received;
}

static void chains(void)
{
    BIO *first = BIO_new(BIO_f_buffer()), *middle = BIO_new(BIO_f_base64()), *last = BIO_new(BIO_s_mem());

    check_row = "chains";
    CHECK(BIO_push(NULL, last) == last && BIO_push(first, middle) == first && BIO_push(first, last) == first);
    CHECK(BIO_next(first) == middle && BIO_next(middle) == last && BIO_next(last) == NULL);
    CHECK(BIO_find_type(first, BIO_TYPE_BASE64) == middle && BIO_find_type(first, BIO_TYPE_SOURCE_SINK) == last);
    CHECK(BIO_puts(first, "tea") == 3 && BIO_flush(first) == 1);
    CHECK_STR(contents(last), "dGVh\n");
    CHECK(BIO_pop(middle) == last && BIO_next(first) == last && BIO_next(middle) == NULL);
    CHECK(BIO_puts(first, "pot") == 3 && BIO_flush(first) == 1);
    CHECK_STR(contents(last), "dGVh\npot");
    if (standalone()) {
        CHECK(BIO_push(last, first) == NULL && BIO_next(last) == NULL);
        CHECK_REASON(BIO_R_IN_USE);
    }

    /* BIO_free takes one link. BIO_free_all stops after a link that is shared. */
    BIO_push(middle, first);
    BIO_up_ref(first);
    BIO_free_all(middle);
    CHECK(BIO_next(first) == last && BIO_free(first) && BIO_pending(last) == 8);
    BIO_free(last);
}

static void buffering(void)
{
    BIO *near, *far, *filter = BIO_new(BIO_f_buffer());
    char line[16];
    int reason = -1;

    check_row = "buffering";
    REQUIRE(BIO_new_bio_pair(&near, 8, &far, 64) && BIO_push(filter, near));
    CHECK(BIO_write(filter, "0123456789", 10) == 10 && BIO_wpending(filter) == 10 && BIO_pending(far) == 0);
    CHECK(BIO_flush(filter) <= 0 && BIO_should_write(filter) && BIO_get_retry_BIO(filter, &reason) == near);
    CHECK(BIO_wpending(filter) == 2 && BIO_read(far, line, 16) == 8 && BIO_flush(filter) == 1 && !BIO_should_retry(filter));
    CHECK(BIO_read(far, line, 16) == 2 && memcmp(line, "89", 2) == 0);

    CHECK(BIO_gets(filter, line, 16) == -1 && BIO_should_read(filter) && BIO_puts(far, "one\ntwo\nthree") == 13);
    CHECK(BIO_gets(filter, line, 16) == 4 && BIO_pending(filter) == 9 && BIO_pending(near) == 0 && !BIO_eof(filter));
    CHECK_STR(line, "one\n");
    CHECK(BIO_gets(filter, line, 3) == 2 && BIO_read(filter, line, 16) == 7 && memcmp(line, "o\nthree", 7) == 0);
    CHECK(BIO_shutdown_wr(far) && BIO_read(filter, line, 16) == 0 && BIO_eof(filter));
    BIO_free_all(filter);
    BIO_free(far);

    filter = BIO_push(BIO_new(BIO_f_buffer()), far = BIO_new(BIO_s_mem()));
    CHECK(BIO_set_write_buffer_size(filter, 2 * LARGE) && BIO_write(filter, sent, LARGE) == LARGE && BIO_pending(far) == 0);
    CHECK(BIO_reset(filter) == 1 && BIO_flush(filter) == 1 && BIO_pending(far) == 0);
    BIO_free_all(filter);
}

static BIO *base64(int flags, BIO *next)
{
    BIO *filter = BIO_new(BIO_f_base64());

    BIO_set_flags(filter, flags);
    return BIO_push(filter, next);
}

static void decoding(void)
{
    static const struct {
        int flags;
        const char *text, *bytes;
    } cases[] = {
        { 0, "dGVhcG90\n", "teapot" },
        { 0, "dGVh\r\ncA==\r\n", "teap" },
        { 0, "-----BEGIN TEA-----\ndGVhcG8=\n-----END TEA-----\n", "teapo" },
        { 0, "", "" },
        { BIO_FLAGS_BASE64_NO_NL, "dGVhcG90", "teapot" },
        { BIO_FLAGS_BASE64_NO_NL, "dGVhcA==", "teap" },
        { BIO_FLAGS_BASE64_NO_NL, "d*Vh", "" },
    };

    for (size_t i = 0; i < COUNT(cases); i++) {
        BIO *filter = base64(cases[i].flags, BIO_new_mem_buf(cases[i].text, -1));
        int count = BIO_read(filter, received, 100);

        check_row = cases[i].text;
        received[count > 0 ? count : 0] = 0;
        CHECK_STR(received, cases[i].bytes);
        BIO_free_all(filter);
        ERR_clear_error();
    }
}

static void blocks(void)
{
    unsigned char out[16];

    check_row = "blocks";
    CHECK_EQ(EVP_EncodeBlock(out, (const unsigned char *)"teap", 4), 8);
    CHECK_STR((char *)out, "dGVhcA==");
    CHECK(EVP_EncodeBlock(out, out, 0) == 0 && out[0] == 0);
    CHECK(EVP_DecodeBlock(out, (const unsigned char *)" dGVhcA==\n", 10) == 6 && memcmp(out, "teap\0\0", 6) == 0);
    CHECK_EQ(EVP_DecodeBlock(out, (const unsigned char *)"dGVhc", 5), -1);
    CHECK_EQ(EVP_DecodeBlock(out, (const unsigned char *)"dG    Vh", 8), -1);
    CHECK_EQ(ERR_peek_error(), 0);
}

/* Through a narrow pair, so that each filter is asked to retry many times. */
static void round_trip(int flags, int length)
{
    BIO *near, *far, *text = BIO_new(BIO_s_mem());
    int done = 0, count;

    REQUIRE(BIO_new_bio_pair(&near, 61, &far, 0));
    BIO *writer = BIO_push(BIO_new(BIO_f_buffer()), base64(flags, near)), *reader = base64(flags, text);
    for (int is_flushed = 0; !is_flushed;) {
        if (done < length)
            done += (count = BIO_write(writer, sent + done, length - done)) > 0 ? count : 0;
        else
            is_flushed = (count = BIO_flush(writer)) == 1;
        REQUIRE(count > 0 || BIO_should_write(near));
        BIO_write(text, received, BIO_read(far, received, 61));
    }
    CHECK_EQ(BIO_pending(text), (length + 2) / 3 * 4 + (flags ? 0 : (length + 47) / 48));
    BIO_set_mem_eof_return(text, 0);
    for (done = 0; (count = BIO_read(reader, received + done, 700)) > 0;)
        done += count;
    CHECK(done == length && memcmp(sent, received, length) == 0);
    BIO_free_all(writer);
    BIO_free_all(reader);
    BIO_free(far);
}

static void dumping(void)
{
    BIO *bio = BIO_new(BIO_s_mem()), *nothing = BIO_new(BIO_s_null());

    check_row = "dumping";
    CHECK_EQ(BIO_dump(bio, "0123456789abcdef \n\xff", 19), 135);
    CHECK_STR(contents(bio), "0000 - 30 31 32 33 34 35 36 37-38 39 61 62 63 64 65 66   0123456789abcdef\n"
                             "0010 - 20 0a ff                                           ..\n");
    CHECK(BIO_reset(bio) == 1 && BIO_dump_indent(bio, "abcdefgh", 8, 43) > 0);
    CHECK(strstr(contents(bio), "   0006 - 67 68               gh\n") != NULL);
    CHECK(BIO_write(nothing, "abc", 3) == 3 && BIO_read(nothing, received, 3) == 0 && BIO_eof(nothing));
    BIO_free(bio);
    BIO_free(nothing);
}

int main(void)
{
    const int lengths[] = { 1, 2, 3, 47, 48, 49, 4096, LARGE };

    for (int i = 0; i < LARGE; i++)
        sent[i] = (char)(i * 7 + i / 256);
    chains();
    buffering();
    decoding();
    blocks();
    check_row = "round trips";
    for (size_t i = 0; i < COUNT(lengths); i++) {
        round_trip(0, lengths[i]);
        round_trip(BIO_FLAGS_BASE64_NO_NL, lengths[i]);
    }
    dumping();
    return finish();
}
