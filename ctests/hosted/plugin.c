/* A plugin that checks names, so that one process can hold users of several libraries.
 * It prints whose objects it got. */
#include "support/verify.h"

int run_checks(void)
{
    X509_VERIFY_PARAM *param = X509_VERIFY_PARAM_new();
    X509 *server = load_certificate("server.pem");

    CHECK(X509_check_host(server, "localhost", 0, 0, NULL) == 1 && X509_check_host(server, "wrong.test", 0, 0, NULL) == 0);
    CHECK(X509_VERIFY_PARAM_set1_host(param, "localhost", 0) && chain_error("root", "server intermediate", param) == X509_V_OK);
    CHECK(X509_VERIFY_PARAM_set1_host(param, "wrong.test", 0) && chain_error("root", "server intermediate", param) == 62);
    printf("[%s]", OpenSSL_version(OPENSSL_VERSION));
    X509_VERIFY_PARAM_free(param);
    X509_free(server);
    return check_failures;
}
