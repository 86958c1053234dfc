// A C++ exception from a BIO's method, a stack's function or an ex_data callback reaches its caller.
#include <stdexcept>

#include "support/check.h"

static bool must_throw;

static int leave()
{
    if (must_throw)
        throw std::runtime_error("leaving");
    return 1;
}

template <typename Action> static void throws(const char *name, Action action)
{
    bool was_caught = false;

    check_row = name;
    must_throw = true;
    try {
        action();
    } catch (const std::runtime_error &) {
        was_caught = true;
    }
    must_throw = false;
    CHECK(was_caught);
}

static void methods()
{
    BIO_METHOD *method = BIO_meth_new(BIO_TYPE_SOURCE_SINK | BIO_get_new_index(), "throwing");
    X509 *certificate = load_certificate("root.pem");
    char text[8];

    BIO_meth_set_write(method, [](BIO *, const char *, int size) { return leave() * size; });
    BIO_meth_set_read(method, [](BIO *, char *out, int) { return *out = '\n', leave(); });
    BIO_meth_set_ctrl(method, [](BIO *, int, long, void *) -> long { return leave(); });
    BIO *sink = BIO_new(method), *chain = BIO_push(BIO_new(BIO_f_buffer()), sink);
    throws("BIO_printf", [&] { BIO_printf(sink, "%d", 1); });
    throws("PEM_write_bio_X509", [&] { PEM_write_bio_X509(sink, certificate); });
    throws("a filter's read", [&] { BIO_gets(chain, text, sizeof(text)); });
    CHECK_EQ(BIO_puts(chain, "kept"), 4);
    throws("a filter's flush", [&] { (void)BIO_flush(chain); });
    CHECK(BIO_flush(chain) == 1 && BIO_number_written(sink) == 4 && BIO_gets(chain, text, sizeof(text)) == 1);
    BIO_free_all(chain);
    BIO_meth_free(method);
    X509_free(certificate);
}

static void stacks_and_errors()
{
    OPENSSL_STACK *stack = OPENSSL_sk_new([](const void *left, const void *right) {
        return leave() * strcmp(*(const char *const *)left, *(const char *const *)right);
    });

    CHECK(OPENSSL_sk_push(stack, "b") && OPENSSL_sk_push(stack, "a"));
    throws("sorting", [&] { OPENSSL_sk_sort(stack); });
    throws("copying", [&] { OPENSSL_sk_deep_copy(stack, [](const void *item) { return leave(), (void *)item; }, [](void *) {}); });
    throws("freeing", [&] { OPENSSL_sk_pop_free(stack, [](void *) { leave(); }); });
    CHECK(OPENSSL_sk_num(stack) == 2 && OPENSSL_sk_find(stack, "b") == 1);
    OPENSSL_sk_free(stack);

    ERR_raise(ERR_LIB_USER, 1);
    ERR_raise(ERR_LIB_USER, 2);
    throws("printing errors", [] { ERR_print_errors_cb([](const char *, size_t, void *) { return leave(); }, nullptr); });
    CHECK_REASON(2);
}

// Both callbacks throw, so a clean-up that called the second while the first unwinds would end the process.
static void ex_data()
{
    auto notify = [](void *, void *, CRYPTO_EX_DATA *, int, long, void *) { leave(); };

    CHECK(BIO_get_ex_new_index(0, nullptr, notify, nullptr, notify) > 0);
    CHECK(X509_STORE_get_ex_new_index(0, nullptr, notify, nullptr, notify) > 0);
    BIO *bio = BIO_new(BIO_s_mem());
    X509_STORE *store = X509_STORE_new();
    throws("a BIO's data, as it is freed", [&] { BIO_free(bio); });
    throws("a store's data, as it is freed", [&] { X509_STORE_free(store); });
    throws("a BIO's data, as it is made", [] { BIO_new(BIO_s_mem()); });
    throws("a store's data, as it is made", [] { X509_STORE_new(); });
}

int main()
{
    methods();
    stacks_and_errors();
    ex_data();
    return finish();
}
