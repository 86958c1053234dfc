/* Connects over TLS, checks the server's chain and name, and requires a good stapled OCSP response. */
#include <signal.h>
#include <stdio.h>

#include <openssl/err.h>
#include <openssl/ocsp.h>
#include <openssl/ssl.h>

#define CONNECT_SECONDS 10
#define CLOCK_LEEWAY 300
/* Without a bound, a response that has no nextUpdate could be replayed for ever. */
#define MAX_AGE_WITHOUT_NEXT_UPDATE 86400

static int refuse(const char *what, const char *detail)
{
    fprintf(stderr, "refused: %s%s\n", what, detail);
    ERR_print_errors_fp(stderr);
    return 0;
}

/* The entry for the leaf. A response may name it under any hash. */
static OCSP_SINGLERESP *find_entry(OCSP_BASICRESP *answer, X509 *leaf, X509 *issuer)
{
    const EVP_MD *hashes[] = { EVP_sha1(), EVP_sha256(), EVP_sha384(), EVP_sha512() };
    int index = -1;

    for (size_t i = 0; index < 0 && i < sizeof(hashes) / sizeof(hashes[0]); i++) {
        OCSP_CERTID *id = OCSP_cert_to_id(hashes[i], leaf, issuer);

        index = id != NULL ? OCSP_resp_find(answer, id, -1) : -1;
        OCSP_CERTID_free(id);
    }
    return index >= 0 ? OCSP_resp_get0(answer, index) : NULL;
}

static int check_answer(SSL *ssl, OCSP_BASICRESP *answer)
{
    /* The issuer comes from the verified chain, not from whatever the server sent. */
    STACK_OF(X509) *chain = SSL_get0_verified_chain(ssl);
    ASN1_GENERALIZEDTIME *this_update, *next_update;
    int reason = OCSP_REVOKED_STATUS_NOSTATUS;

    if (sk_X509_num(chain) < 2)
        return refuse("the certificate has no issuer to vouch for it", "");
    if (OCSP_basic_verify(answer, chain, SSL_CTX_get_cert_store(SSL_get_SSL_CTX(ssl)), 0) != 1)
        return refuse("the staple is not from the issuer or its delegate", "");
    OCSP_SINGLERESP *entry = find_entry(answer, sk_X509_value(chain, 0), sk_X509_value(chain, 1));
    if (entry == NULL)
        return refuse("the staple is about another certificate", "");
    int status = OCSP_single_get0_status(entry, &reason, NULL, &this_update, &next_update);
    if (status == V_OCSP_CERTSTATUS_REVOKED)
        return refuse("the certificate is revoked: ", OCSP_crl_reason_str(reason));
    if (status != V_OCSP_CERTSTATUS_GOOD)
        return refuse("the certificate's status is ", OCSP_cert_status_str(status));
    if (!OCSP_check_validity(this_update, next_update, CLOCK_LEEWAY, next_update ? -1 : MAX_AGE_WITHOUT_NEXT_UPDATE))
        return refuse("the staple is not fresh", "");
    return 1;
}

static int check_staple(SSL *ssl)
{
    const unsigned char *der = NULL;
    long length = SSL_get_tlsext_status_ocsp_resp(ssl, &der);

    if (length <= 0)
        return refuse("the server sent no staple", "");
    OCSP_RESPONSE *response = d2i_OCSP_RESPONSE(NULL, &der, length);
    if (response == NULL)
        return refuse("the staple is malformed", "");
    int status = OCSP_response_status(response);
    OCSP_BASICRESP *answer = status == OCSP_RESPONSE_STATUS_SUCCESSFUL ? OCSP_response_get1_basic(response) : NULL;
    int is_good = answer != NULL ? check_answer(ssl, answer)
                                 : refuse("the staple holds no answer: ", OCSP_response_status_str(status));
    OCSP_BASICRESP_free(answer);
    OCSP_RESPONSE_free(response);
    return is_good;
}

static int check_server(SSL *ssl, const char *address, char *name)
{
    BIO *connection = BIO_new_connect(address);

    if (connection == NULL)
        return refuse("bad address ", address);
    SSL_set_bio(ssl, connection, connection);
    SSL_set_verify(ssl, SSL_VERIFY_PEER, NULL);
    /* An empty name would switch the check off. */
    if (name[0] == '\0' || !SSL_set1_host(ssl, name) || !SSL_set_tlsext_host_name(ssl, name))
        return refuse("bad name ", name);
    if (!SSL_set_tlsext_status_type(ssl, TLSEXT_STATUSTYPE_ocsp))
        return refuse("cannot ask for a staple", "");
    /* A time-out leaves the socket non-blocking. */
    if (BIO_do_connect_retry(connection, CONNECT_SECONDS, -1) != 1
        || !BIO_socket_nbio((int)BIO_get_fd(connection, NULL), 0))
        return refuse("cannot connect to ", address);
    if (SSL_connect(ssl) != 1) {
        long error = SSL_get_verify_result(ssl);

        return refuse("the handshake failed: ", error != X509_V_OK ? X509_verify_cert_error_string(error) : "");
    }
    int is_good = check_staple(ssl);
    SSL_shutdown(ssl);
    return is_good;
}

int main(int argc, char **argv)
{
    if (argc != 4) {
        fprintf(stderr, "usage: %s HOST:PORT NAME CA.pem\n", argv[0]);
        return 2;
    }
    signal(SIGPIPE, SIG_IGN);
    SSL_CTX *context = SSL_CTX_new(TLS_client_method());
    SSL *ssl = context != NULL && SSL_CTX_load_verify_locations(context, argv[3], NULL) ? SSL_new(context) : NULL;
    int is_good = ssl != NULL ? check_server(ssl, argv[1], argv[2]) : refuse("cannot load ", argv[3]);

    if (is_good)
        printf("%s: name matches, not revoked\n", argv[2]);
    SSL_free(ssl);
    SSL_CTX_free(context);
    return !is_good;
}
