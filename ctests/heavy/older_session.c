/* usage: older_session ADDRESS NAME. Prints a TLS 1.2 session that has no extended master secret. */
#include <openssl/pem.h>
#include <openssl/ssl.h>

int main(int count, char **arguments)
{
    SSL_CTX *context = SSL_CTX_new(TLS_client_method());
    BIO *connection = BIO_new_ssl_connect(context);
    SSL *ssl;

    if (count != 3 || BIO_get_ssl(connection, &ssl) != 1)
        return 2;
    SSL_set_options(ssl, SSL_OP_NO_EXTENDED_MASTER_SECRET | SSL_OP_NO_TLSv1_3);
    SSL_set_tlsext_host_name(ssl, arguments[2]);
    BIO_set_conn_hostname(connection, arguments[1]);
    return BIO_do_handshake(connection) != 1 || !PEM_write_SSL_SESSION(stdout, SSL_get_session(ssl));
}
