/* Errors that the application raises, and the queue when a callback changes threads. */
#include <pthread.h>
#include <ucontext.h>

#include "support/check.h"

static char printed[1024];

static int keep_line(const char *line, size_t length, void *argument)
{
    (void)argument;
    strncat(printed, line, length);
    return 1;
}

static void raising(void)
{
    const char *file, *function, *data;
    int line, flags;

    ERR_new();
    ERR_set_debug("app.c", 12, "connect_to");
    ERR_set_error(ERR_LIB_X509, X509_R_INVALID_DIRECTORY, "%s:%d", "host", 443);
    ERR_add_error_data(2, ", try ", "again");
    ERR_raise(ERR_LIB_SYS, ENOENT);
    CHECK(ERR_SYSTEM_ERROR(ERR_peek_last_error()) && ERR_GET_REASON(ERR_peek_last_error()) == ENOENT);
    CHECK(ERR_peek_last_error_data(&data, &flags) && !(flags & ERR_TXT_STRING));
    CHECK_EQ(ERR_get_error_all(&file, &line, &function, &data, &flags), ERR_PACK(ERR_LIB_X509, 0, X509_R_INVALID_DIRECTORY));
    CHECK_STR(file, "app.c");
    CHECK_STR(function, "connect_to");
    CHECK_STR(data, "host:443, try again");
    CHECK(line == 12 && (flags & ERR_TXT_STRING));
    CHECK(ERR_get_error_line(&file, &line) && strcmp(file, __FILE__) == 0 && ERR_get_error() == 0);

    for (int reason = 1; reason <= 40; reason++)
        ERR_raise(ERR_LIB_USER, reason);
    CHECK_EQ(ERR_GET_REASON(ERR_peek_error()), 26);
    CHECK(ERR_set_mark());
    ERR_raise_data(ERR_LIB_USER, 99, "%0500d", 1);
    CHECK(ERR_pop_to_mark());
    CHECK_REASON(40);
}

static void own_texts(void)
{
    static ERR_STRING_DATA texts[] = { { 0, "my library" }, { 7, "out of tea" }, { 0, NULL } };
    int library = ERR_get_next_error_library();

    CHECK(library >= ERR_LIB_USER && ERR_get_next_error_library() == library + 1);
    texts[0].error = ERR_PACK(library, 0, 0);
    CHECK(ERR_load_strings(library, texts));
    CHECK_STR(ERR_reason_error_string(ERR_PACK(library, 0, 7)), "out of tea");
    CHECK_STR(ERR_reason_error_string(ERR_PACK(library + 1, 0, 7)), NULL);
    ERR_new();
    ERR_set_debug("pot.c", 3, "pour");
    ERR_set_error(library, 7, "cup %d", 2);
    ERR_print_errors_cb(keep_line, NULL);
    CHECK(strstr(printed, "000007:my library:pour:out of tea:pot.c:3:cup 2\n") != NULL);
}

static ucontext_t coroutine, first_thread, second_thread;
static BIO *moving;

/* It comes back on another thread, and claims too much, which the library answers with an error. */
static int read_elsewhere(BIO *bio, char *out, int size)
{
    (void)bio, (void)out;
    swapcontext(&coroutine, &first_thread);
    return size + 1;
}

static void run_coroutine(void)
{
    char byte;

    CHECK_EQ(BIO_read(moving, &byte, 1), -1);
}

static void *resume(void *argument)
{
    swapcontext(&second_thread, &coroutine);
    CHECK_EQ(ERR_GET_REASON(ERR_get_error()), ERR_R_INTERNAL_ERROR);
    CHECK_EQ(ERR_get_error(), 0);
    return argument;
}

static void changing_threads(void)
{
    static char stack[256 << 10];
    BIO_METHOD *method = BIO_meth_new(BIO_TYPE_SOURCE_SINK | BIO_get_new_index(), "moving");
    pthread_t thread;

    REQUIRE(BIO_meth_set_read(method, read_elsewhere) && (moving = BIO_new(method)) && getcontext(&coroutine) == 0);
    coroutine.uc_stack.ss_sp = stack;
    coroutine.uc_stack.ss_size = sizeof(stack);
    coroutine.uc_link = &second_thread;
    makecontext(&coroutine, run_coroutine, 0);
    ERR_raise(ERR_LIB_USER, 5);
    swapcontext(&first_thread, &coroutine);
    REQUIRE(pthread_create(&thread, NULL, resume, NULL) == 0 && pthread_join(thread, NULL) == 0);
    CHECK(ERR_GET_REASON(ERR_get_error()) == 5 && ERR_get_error() == 0);
    BIO_free(moving);
    BIO_meth_free(method);
}

/* OpenSSL empties the text, and does not free it. */
static void peeked_text_outlives_its_entry(void)
{
    for (int by_mark = 0; by_mark <= 1; by_mark++) {
        const char *text = NULL;

        ERR_raise_data(ERR_LIB_USER, 1, "%s", "still readable");
        CHECK(ERR_peek_last_error_data(&text, NULL) != 0);
        if (by_mark)
            ERR_pop_to_mark();
        else
            ERR_clear_error();
        CHECK_STR(text, standalone() ? "still readable" : "");
        CHECK_EQ(ERR_peek_error(), 0);
    }
}

int main(void)
{
    raising();
    own_texts();
    changing_threads();
    peeked_text_outlives_its_entry();
    return finish();
}
