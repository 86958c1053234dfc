/* BIOs over files, C streams and file descriptors. */
#include <fcntl.h>
#include <unistd.h>

#include "support/check.h"

static char path[] = "/tmp/x509check_bio_XXXXXX";

static int is_open(int fd)
{
    return fcntl(fd, F_GETFD) != -1;
}

static void a_file_is_opened_anew(void)
{
    BIO *bio = BIO_new_file(path, "w");
    char text[16] = "";

    CHECK(BIO_puts(bio, "old and long") > 0 && BIO_write_filename(bio, path) == 1 && BIO_puts(bio, "new") == 3);
    CHECK(BIO_read_filename(bio, path) == 1 && BIO_read(bio, text, sizeof(text) - 1) == 3);
    CHECK_STR(text, "new");
    BIO_free(bio);
}

static void a_file_is_written_appended_to_and_read(void)
{
    BIO *bio = BIO_new_file(path, "w");
    char text[16];

    CHECK_EQ(BIO_method_type(bio), BIO_TYPE_FILE);
    CHECK(BIO_puts(bio, "one\n") == 4 && BIO_printf(bio, "%s\n", "two") == 4 && BIO_flush(bio) == 1);
    CHECK(BIO_read(bio, text, 1) <= 0 && !BIO_should_retry(bio));
    ERR_clear_error();
    CHECK(BIO_append_filename(bio, path) == 1 && BIO_write(bio, "end", 3) == 3 && BIO_flush(bio) == 1);

    CHECK_EQ(BIO_read_filename(bio, path), 1);
    CHECK(BIO_gets(bio, text, sizeof(text)) == 4 && BIO_tell(bio) == 4 && !BIO_eof(bio));
    CHECK_STR(text, "one\n");
    CHECK(BIO_seek(bio, 8) == 0 && BIO_gets(bio, text, sizeof(text)) == 3);
    CHECK_STR(text, "end");
    CHECK(BIO_gets(bio, text, sizeof(text)) == 0 && BIO_read(bio, text, 1) == 0 && BIO_eof(bio));
    CHECK(BIO_reset(bio) == 0 && BIO_read(bio, text, sizeof(text)) == 11 && BIO_pending(bio) == 0);
    CHECK_EQ(BIO_write(bio, "x", 1), 0);
    CHECK_EQ(BIO_get_fd(bio, NULL), 0);
    BIO_free(bio);
}

static void a_missing_file_gives_both_reasons(void)
{
    CHECK(BIO_new_file(fixture("missing"), "r") == NULL);
    CHECK(ERR_SYSTEM_ERROR(ERR_peek_error()) && ERR_GET_REASON(ERR_peek_error()) == ENOENT);
    CHECK_REASON(BIO_R_NO_SUCH_FILE);

    BIO *bio = BIO_new(BIO_s_file());
    char byte;
    CHECK_EQ(BIO_read_filename(bio, fixture("missing")), 0);
    CHECK_REASON(ERR_R_SYS_LIB);
    CHECK(BIO_read(bio, &byte, 1) < 0);
    CHECK_REASON(BIO_R_UNINITIALIZED);
    BIO_free(bio);
}

static void a_stream_is_closed_only_on_request(void)
{
    FILE *file = fopen(path, "r"), *found = NULL;
    int fd = fileno(file);
    BIO *bio = BIO_new_fp(file, BIO_NOCLOSE);

    CHECK(BIO_get_fp(bio, &found) == 1 && found == file && BIO_get_close(bio) == BIO_NOCLOSE);
    BIO_free(bio);
    CHECK(is_open(fd));
    bio = BIO_new(BIO_s_file());
    CHECK(BIO_set_fp(bio, file, BIO_CLOSE) == 1 && BIO_get_close(bio) == BIO_CLOSE);
    BIO_free(bio);
    CHECK(!is_open(fd));
}

static void a_descriptor_seeks_and_reads_lines(void)
{
    int fd = open(path, O_RDWR | O_TRUNC), found = -1;
    BIO *bio = BIO_new_fd(fd, BIO_NOCLOSE);
    char text[16];

    CHECK(BIO_method_type(bio) == BIO_TYPE_FD && BIO_get_fd(bio, &found) == fd && found == fd);
    CHECK(BIO_puts(bio, "one\ntwo") == 7 && BIO_tell(bio) == 7 && BIO_reset(bio) == 0);
    CHECK_EQ(BIO_gets(bio, text, sizeof(text)), 4);
    CHECK_STR(text, "one\n");
    CHECK(BIO_seek(bio, 5) == 5 && BIO_read(bio, text, sizeof(text)) == 2 && !BIO_eof(bio));
    CHECK(BIO_read(bio, text, 1) == 0 && BIO_eof(bio));
    BIO_free(bio);
    CHECK(is_open(fd));

    bio = BIO_new(BIO_s_fd());
    CHECK(BIO_get_fd(bio, NULL) == -1 && BIO_set_fd(bio, fd, BIO_CLOSE) == 1);
    BIO_free(bio);
    CHECK(!is_open(fd));
}

int main(void)
{
    REQUIRE(close(mkstemp(path)) == 0);
    a_file_is_opened_anew();
    a_file_is_written_appended_to_and_read();
    a_missing_file_gives_both_reasons();
    a_stream_is_closed_only_on_request();
    a_descriptor_seeks_and_reads_lines();
    unlink(path);
    return finish();
}
