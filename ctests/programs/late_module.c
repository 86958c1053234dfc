/* With MODULE, a module that imports those functions, and exports DEFINED.
 * Without, a program that makes a connection after loading each module. */
#include <dlfcn.h>

#include <openssl/err.h>
#include <openssl/ssl.h>

#ifdef MODULE
void *const imported[] = { MODULE };
#ifdef DEFINED
int DEFINED;
#endif
#else
int main(int count, char **modules)
{
    SSL_CTX *context = SSL_CTX_new(TLS_client_method());

    for (int i = 0; i < count; i++) {
        if (i > 0 && dlopen(modules[i], RTLD_NOW) == NULL)
            return puts(dlerror()), 2;
        SSL *ssl = SSL_new(context);
        if (ssl == NULL)
            return ERR_print_errors_fp(stdout), 1;
        SSL_free(ssl);
    }
    return 0;
}
#endif
