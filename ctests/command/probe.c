/* Prints whether a certificate is good for a name. The tests link it in many ways. */
#include <stdio.h>

#include <openssl/pem.h>
#include <openssl/x509v3.h>

int main(int argc, char **argv)
{
    FILE *file = argc == 3 ? fopen(argv[1], "r") : NULL;
    X509 *certificate = file != NULL ? PEM_read_X509(file, NULL, NULL, NULL) : NULL;

    if (certificate == NULL)
        return 3;
    puts(X509_check_host(certificate, argv[2], 0, 0, NULL) == 1 ? "accepted" : "refused");
    return 0;
}
