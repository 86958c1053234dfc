// An exception from a verify callback reaches the caller, and leaves the context as the caller set it up.
#include <stdexcept>

#include "support/verify.h"

static int refuse(int, X509_STORE_CTX *)
{
    throw std::runtime_error("pin mismatch");
}

int main()
{
    X509_STORE *store = store_of("root");
    STACK_OF(X509) *certificates = load_certificates("server intermediate");
    X509_STORE_CTX *context = X509_STORE_CTX_new();
    bool caught = false;

    REQUIRE(X509_STORE_CTX_init(context, store, sk_X509_value(certificates, 0), certificates));
    X509_STORE_CTX_set_verify_cb(context, refuse);
    try {
        X509_verify_cert(context);
    } catch (const std::runtime_error &) {
        caught = true;
    }
    CHECK(caught);
    CHECK(X509_STORE_CTX_get_verify_cb(context) == refuse);
    CHECK_EQ(verify_error(store, "server intermediate", NULL), X509_V_OK);
    X509_STORE_CTX_free(context);
    X509_STORE_free(store);
    sk_X509_pop_free(certificates, X509_free);
    return finish();
}
