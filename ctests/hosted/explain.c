/* Verifies each chain, a list of fixtures, against the trust file, and prints what x509check_explain says.
 *
 * usage: explain refuse|forgive|callback TRUST CHAIN... */
#include <x509check.h>

#include "support/verify.h"

static const char *how;

static void explain(X509_STORE_CTX *context)
{
    char *text = x509check_explain(context);

    fputs(text != NULL ? text : "no error\n", stdout);
    x509check_text_free(text);
}

static int callback(int ok, X509_STORE_CTX *context)
{
    if (strcmp(how, "callback") != 0)
        return ok || strcmp(how, "forgive") == 0;
    if (ok)
        X509_STORE_CTX_set_error(context, X509_V_ERR_APPLICATION_VERIFICATION);
    else
        explain(context);
    return 0;
}

int main(int count, char **arguments)
{
    X509_STORE *store = X509_STORE_new();
    X509_STORE_CTX *context = X509_STORE_CTX_new();

    REQUIRE(count > 3);
    how = arguments[1];
    X509_STORE_load_file(store, fixture(arguments[2]));
    X509_STORE_set_verify_cb(store, callback);
    CHECK(x509check_explain(NULL) == NULL && x509check_explain(context) == NULL);
    for (int i = 3; i < count; i++) {
        STACK_OF(X509) *chain = load_certificates(arguments[i]);

        REQUIRE(X509_STORE_CTX_init(context, store, sk_X509_value(chain, 0), chain));
        printf("result %d\n", X509_verify_cert(context));
        ERR_clear_error();
        explain(context);
        CHECK_EQ(ERR_peek_error(), 0);
        X509_STORE_CTX_cleanup(context);
        sk_X509_pop_free(chain, X509_free);
    }
    X509_STORE_CTX_free(context);
    X509_STORE_free(store);
    return check_failures != 0;
}
