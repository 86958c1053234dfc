/* Checks a host name or an IP address against a PEM certificate, and says why it fails. */
#include <stdio.h>

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/x509v3.h>
#include <x509check.h>

static void explain(const X509 *certificate, const char *name)
{
    unsigned char *der = NULL;
    int length = i2d_X509(certificate, &der);
    x509check_result *result =
        x509check_match(der, length > 0 ? (size_t)length : 0, X509CHECK_HOST, name, 0, X509CHECK_POLICY_COMPAT);

    if (x509check_result_matched(result) != NULL)
        printf("  spelled as OpenSSL needs it, it would match: ");
    else
        printf("  ");
    printf("%s\n", x509check_result_sentence(result));
    x509check_result_free(result);
    OPENSSL_free(der);
}

int main(int argc, char **argv)
{
    if (argc != 3) {
        fprintf(stderr, "usage: %s CERTIFICATE.pem NAME\n", argv[0]);
        return 2;
    }
    BIO *file = BIO_new_file(argv[1], "r");
    X509 *certificate = file != NULL ? PEM_read_bio_X509(file, NULL, NULL, NULL) : NULL;
    BIO_free(file);
    if (certificate == NULL) {
        fprintf(stderr, "cannot read a certificate from %s\n", argv[1]);
        ERR_print_errors_fp(stderr);
        return 2;
    }

    int result = X509_check_ip_asc(certificate, argv[2], 0);
    if (result == -2) /* not an address */
        result = X509_check_host(certificate, argv[2], 0, 0, NULL);
    printf("%s: %s\n", argv[2], result == 1 ? "match" : "no match");
    if (result != 1)
        explain(certificate, argv[2]);
    X509_free(certificate);
    return result != 1;
}
