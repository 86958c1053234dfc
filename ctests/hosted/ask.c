/* Asks one question through OpenSSL's API and prints the answer, for tests of the settings.
 *
 * usage: ask CALL CERTIFICATE NAME [FLAGS [TIMES]]
 * CALL is host, email or ip; or verify-host, verify-ip or verify, with a chain of fixtures. */
#include "support/der.h"
#include "support/verify.h"

static int report(int ok, X509_STORE_CTX *context)
{
    if (!ok)
        printf("callback %d@%d, ", X509_STORE_CTX_get_error(context), X509_STORE_CTX_get_error_depth(context));
    return ok || getenv("OVERRIDE") != NULL;
}

static void verify(const char *call, const char *chain, const char *name, unsigned flags)
{
    STACK_OF(X509) *certificates = load_certificates(chain);
    X509_STORE *store = store_of("root");
    X509_STORE_CTX *context = X509_STORE_CTX_new();

    X509_STORE_set_verify_cb(store, report);
    REQUIRE(X509_STORE_CTX_init(context, store, sk_X509_value(certificates, 0), certificates));
    X509_VERIFY_PARAM *param = X509_STORE_CTX_get0_param(context);
    X509_VERIFY_PARAM_set_hostflags(param, flags);
    if (strcmp(call, "verify-host") == 0)
        X509_VERIFY_PARAM_set1_host(param, name, 0);
    else if (strcmp(call, "verify-ip") == 0)
        X509_VERIFY_PARAM_set1_ip_asc(param, name);
    ERR_clear_error();
    int result = X509_verify_cert(context);
    const char *peername = X509_VERIFY_PARAM_get0_peername(param);
    printf("result %d, peer %s, queue %lx\n", result, peername != NULL ? peername : "none", ERR_peek_error());
}

int main(int argc, char **argv)
{
    REQUIRE(argc >= 4);
    unsigned flags = argc > 4 ? (unsigned)atoi(argv[4]) : 0;

    if (strncmp(argv[1], "verify", 6) == 0) {
        verify(argv[1], argv[2], argv[3], flags);
        return 0;
    }
    X509 *certificate = der_parse(der_described(argv[2]));
    for (int times = argc > 5 ? atoi(argv[5]) : 1; times > 0; times--)
        printf("result %d\n", *argv[1] == 'h'   ? X509_check_host(certificate, argv[3], 0, flags, NULL)
                              : *argv[1] == 'e' ? X509_check_email(certificate, argv[3], 0, flags)
                                                : X509_check_ip_asc(certificate, argv[3], flags));
    return 0;
}
