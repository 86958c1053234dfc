/* Gives OpenSSL's answer to each input of the matcher target: one byte for each request. */
#include <stdio.h>

#include <openssl/err.h>
#include <openssl/x509v3.h>

enum { UNREADABLE_CERTIFICATE = 9 };

int main(void)
{
    static unsigned char request[1 << 16];
    unsigned short size;

    while (fread(&size, sizeof(size), 1, stdin) == 1 && fread(request, 1, size, stdin) == size) {
        unsigned kind = request[0] % 3, flags = request[1], length = request[2];
        const unsigned char *name = request + 3, *der = name + length;
        X509 *certificate = d2i_X509(NULL, &der, size - 3 - (long)length);

        putchar(certificate == NULL ? UNREADABLE_CERTIFICATE
                : kind == 0         ? X509_check_host(certificate, (const char *)name, length, flags, NULL)
                : kind == 1         ? X509_check_email(certificate, (const char *)name, length, flags)
                                    : X509_check_ip(certificate, name, length, flags));
        fflush(stdout);
        X509_free(certificate);
        ERR_clear_error();
    }
    return 0;
}
