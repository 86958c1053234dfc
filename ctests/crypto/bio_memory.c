/* Memory BIOs, BIO pairs and formatted output. */
#include <openssl/buffer.h>

#include "support/check.h"

/* What one read of up to `size` bytes gives. */
static const char *take(BIO *bio, int size)
{
    static char text[256];

    memset(text, 0, sizeof(text));
    return BIO_read(bio, text, size) > 0 ? text : NULL;
}

static void memory_is_a_queue(void)
{
    BIO *bio = BIO_new(BIO_s_mem());
    char text[8], *data;
    size_t count = 9;

    CHECK_EQ(BIO_method_type(bio), BIO_TYPE_MEM);
    CHECK_EQ(BIO_read(bio, text, 1), -1);
    CHECK(BIO_should_retry(bio) && BIO_should_read(bio) && BIO_eof(bio));
    CHECK_EQ(BIO_write(bio, "abc", 0), 0);
    CHECK_EQ(BIO_write(bio, "abc", 3), 3);
    CHECK(!BIO_should_retry(bio));
    CHECK(BIO_write_ex(bio, "def", 3, &count) && count == 3);
    CHECK_STR(take(bio, 2), "ab");
    CHECK_EQ(BIO_read(bio, text, 0), 0);
    CHECK(BIO_pending(bio) == 4 && BIO_ctrl_pending(bio) == 4 && BIO_wpending(bio) == 0 && BIO_flush(bio) == 1);
    CHECK(BIO_get_mem_data(bio, &data) == 4 && memcmp(data, "cdef", 4) == 0);
    CHECK(BIO_read_ex(bio, text, sizeof(text), &count) && count == 4);
    CHECK(!BIO_read_ex(bio, text, sizeof(text), &count) && count == 0);
    CHECK(BIO_number_read(bio) == 6 && BIO_number_written(bio) == 6);

    BIO_set_mem_eof_return(bio, 0);
    CHECK(BIO_read(bio, text, 1) == 0 && !BIO_should_retry(bio));
    CHECK_EQ(BIO_puts(bio, "gone"), 4);
    CHECK(BIO_reset(bio) == 1 && BIO_pending(bio) == 0);
    CHECK(BIO_up_ref(bio) == 1 && BIO_free(bio) == 1 && BIO_puts(bio, "alive") == 5);
    CHECK(BIO_free(bio) == 1 && BIO_free(NULL) == 0);
}

static void lines_end_at_a_newline_or_a_full_buffer(void)
{
    static const char *const LINES[] = { "one\n", "\n", "a lon", "g one", "\n", "end", "" };
    BIO *bio = BIO_new_mem_buf("one\n\na long one\nend", -1);
    char text[6];

    for (size_t i = 0; i < COUNT(LINES); i++) {
        CHECK_EQ(BIO_gets(bio, text, sizeof(text)), strlen(LINES[i]));
        CHECK_STR(text, LINES[i]);
    }
    BIO_free(bio);
}

static void a_callers_buffer_is_read_only_and_rewinds(void)
{
    BIO *bio = BIO_new_mem_buf("abcdef", 4);
    char byte;

    CHECK_EQ(BIO_write(bio, "x", 1), -1);
    CHECK_REASON(BIO_R_WRITE_TO_READ_ONLY_BIO);
    CHECK_STR(take(bio, 9), "abcd");
    CHECK(BIO_read(bio, &byte, 1) == 0 && !BIO_should_retry(bio) && BIO_eof(bio));
    CHECK_EQ(BIO_reset(bio), 1);
    CHECK_STR(take(bio, 2), "ab");
    CHECK_EQ(BIO_tell(bio), 2);
    CHECK(BIO_seek(bio, 1) == 1 && BIO_seek(bio, 5) == -1);
    CHECK_STR(take(bio, 9), "bcd");
    BIO_free(bio);
    CHECK(BIO_new_mem_buf(NULL, 1) == NULL);
    CHECK_REASON(ERR_R_PASSED_NULL_PARAMETER);
}

static void the_buffer_can_outlive_its_bio(void)
{
    BIO *bio = BIO_new(BIO_s_mem());
    BUF_MEM *buffer;

    BIO_puts(bio, "abcdef");
    take(bio, 2);
    CHECK(BIO_get_mem_ptr(bio, &buffer) == 1 && buffer->length == 4);
    BIO_puts(bio, "gh");
    CHECK(BIO_get_close(bio) == BIO_CLOSE && BIO_set_close(bio, BIO_NOCLOSE) == 1);
    BIO_free(bio);
    CHECK(buffer->length == 6 && memcmp(buffer->data, "cdefgh", 6) == 0);
    BUF_MEM_free(buffer);
}

static void text_is_formatted(void)
{
    BIO *bio = BIO_new(BIO_s_mem());
    char text[4];

    CHECK_EQ(BIO_printf(bio, "%s %d %04lx %c %.2f %zu%%|%-3s|", "a", -1, 255L, 'b', 1.5, (size_t)7, "c"), 24);
    CHECK_STR(take(bio, 99), "a -1 00ff b 1.50 7%|c  |");
    CHECK_EQ(BIO_printf(bio, "%s", ""), 0);
    CHECK(BIO_printf(bio, "%5000d", 1) == 5000 && BIO_pending(bio) == 5000);
    CHECK_EQ(BIO_snprintf(text, sizeof(text), "%d", 123), 3);
    CHECK_EQ(BIO_snprintf(text, sizeof(text), "%d", 4567), -1);
    CHECK_STR(text, "456");
    BIO_free(bio);
}

static void a_pair_is_bounded_in_each_direction(void)
{
    BIO *left, *right;

    REQUIRE(BIO_new_bio_pair(&left, 4, &right, 0));
    CHECK_EQ(BIO_method_type(left), BIO_TYPE_BIO);
    CHECK(BIO_get_write_guarantee(left) == 4 && BIO_ctrl_get_write_guarantee(right) == 17 * 1024);
    CHECK(take(right, 3) == NULL && BIO_should_retry(right) && BIO_should_read(right));
    CHECK(BIO_get_read_request(left) == 3 && BIO_get_read_request(right) == 0);
    CHECK(take(right, 9) == NULL && BIO_ctrl_get_read_request(left) == 4);
    CHECK(BIO_ctrl_reset_read_request(left) == 1 && BIO_get_read_request(left) == 0);

    take(right, 3);
    CHECK(BIO_puts(left, "abcdef") == 4 && BIO_get_read_request(left) == 0);
    CHECK(BIO_puts(left, "ef") == -1 && BIO_should_retry(left) && BIO_should_write(left));
    CHECK(BIO_pending(right) == 4 && BIO_ctrl_wpending(left) == 4 && BIO_pending(left) == 0);
    CHECK_STR(take(right, 3), "abc");
    CHECK(BIO_puts(left, "ef") == 2 && BIO_get_write_guarantee(left) == 1);
    CHECK_STR(take(right, 9), "def");
    CHECK(BIO_puts(left, "x") == 1 && BIO_reset(left) >= 0 && BIO_pending(right) == 0);
    BIO_free(left);
    BIO_free(right);
}

static void a_shut_half_still_delivers_and_reads(void)
{
    BIO *left, *right;
    char byte;

    REQUIRE(BIO_new_bio_pair(&left, 0, &right, 0));
    CHECK(BIO_puts(left, "last") == 4 && BIO_shutdown_wr(left) == 1 && BIO_get_write_guarantee(left) == 0);
    CHECK(BIO_puts(left, "more") == -1 && !BIO_should_retry(left));
    CHECK_REASON(BIO_R_BROKEN_PIPE);
    CHECK(!BIO_eof(right));
    CHECK_STR(take(right, 9), "last");
    CHECK(BIO_read(right, &byte, 1) == 0 && !BIO_should_retry(right) && BIO_eof(right));
    BIO_puts(right, "reply");
    CHECK_STR(take(left, 9), "reply");
    BIO_free(left);
    CHECK(BIO_read(right, &byte, 1) < 0);
    CHECK_REASON(BIO_R_UNINITIALIZED);
    BIO_free(right);
}

static void halves_are_joined_and_parted(void)
{
    BIO *left = BIO_new(BIO_s_bio()), *right = BIO_new(BIO_s_bio()), *third = BIO_new(BIO_s_bio());

    CHECK(BIO_set_write_buf_size(left, 2) == 1 && BIO_get_write_buf_size(left, 0) == 2);
    CHECK_EQ(BIO_set_write_buf_size(left, 0), 0);
    CHECK_REASON(BIO_R_INVALID_ARGUMENT);
    CHECK(BIO_make_bio_pair(left, right) == 1 && BIO_puts(left, "abc") == 2);
    CHECK(BIO_make_bio_pair(third, right) == 0 && BIO_set_write_buf_size(left, 8) == 0);
    CHECK_REASON(BIO_R_IN_USE);
    CHECK(BIO_destroy_bio_pair(left) == 1 && BIO_make_bio_pair(third, right) == 1 && BIO_pending(right) == 0);
    BIO_puts(third, "new");
    CHECK_STR(take(right, 9), "new");
    BIO_free(left);
    BIO_free(right);
    BIO_free(third);
}

static void the_bytes_can_be_taken_from_the_buffer(void)
{
    for (int closes = BIO_NOCLOSE; closes <= BIO_CLOSE; closes++) {
        BIO *bio = BIO_new(BIO_s_mem());
        BUF_MEM *buffer = NULL;

        REQUIRE(BIO_get_mem_ptr(bio, &buffer) == 1 && BIO_set_close(bio, closes) == 1);
        CHECK(buffer->data == NULL);
        REQUIRE(BIO_write(bio, "taken", 6) == 6 && BIO_get_mem_ptr(bio, &buffer) == 1);
        char *text = buffer->data;
        buffer->data = NULL;
        BIO_free(bio);
        if (!closes)
            BUF_MEM_free(buffer);
        CHECK_STR(text, "taken");
        OPENSSL_free(text);
    }
}

static void flags_make_a_reset_rewind(void)
{
    BIO *bio = BIO_new(BIO_s_mem()), *fixed = BIO_new_mem_buf("a", 1);

    BIO_set_flags(bio, BIO_FLAGS_NONCLEAR_RST);
    CHECK(BIO_puts(bio, "abcd") == 4 && take(bio, 1) != NULL && BIO_puts(bio, "e") == 1 && take(bio, 2) != NULL);
    CHECK_EQ(BIO_reset(bio), 1);
    CHECK_STR(take(bio, 9), "bcde");
    BIO_set_flags(bio, BIO_FLAGS_MEM_RDONLY);
    CHECK_EQ(BIO_puts(bio, "f"), -1);
    CHECK_REASON(BIO_R_WRITE_TO_READ_ONLY_BIO);
    BIO_clear_flags(bio, BIO_FLAGS_MEM_RDONLY);
    CHECK(BIO_test_flags(fixed, BIO_FLAGS_MEM_RDONLY));
    BIO_free(bio);
    BIO_free(fixed);
}

int main(void)
{
    memory_is_a_queue();
    lines_end_at_a_newline_or_a_full_buffer();
    a_callers_buffer_is_read_only_and_rewinds();
    the_buffer_can_outlive_its_bio();
    text_is_formatted();
    a_pair_is_bounded_in_each_direction();
    a_shut_half_still_delivers_and_reads();
    halves_are_joined_and_parted();
    the_bytes_can_be_taken_from_the_buffer();
    flags_make_a_reset_rewind();
    return finish();
}
