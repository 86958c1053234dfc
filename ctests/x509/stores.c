/* Filling an X509_STORE, trust settings, CRLs, and the table of parameters. */
#include "support/verify.h"

static void files_and_directories(void)
{
    X509_STORE *file = X509_STORE_new(), *directory = X509_STORE_new(), *defaults = X509_STORE_new(), *der = store_of("root");
    char list[1100];

    CHECK(!X509_STORE_load_locations(file, NULL, NULL) && !X509_STORE_load_file(file, fixture("absent.pem")));
    CHECK(!X509_STORE_load_file(file, fixture("server.key")));
    CHECK_REASON(X509_R_NO_CERTIFICATE_OR_CRL_FOUND);
    CHECK(X509_STORE_load_file(file, fixture("bundle.pem")) && X509_STORE_load_file(file, fixture("bundle.pem")));
    STACK_OF(X509) *all = X509_STORE_get1_all_certs(file);
    CHECK_EQ(sk_X509_num(all), 2);
    sk_X509_pop_free(all, X509_free);

    snprintf(list, sizeof(list), "/no/such/folder:%s", fixture("hashed"));
    CHECK(X509_LOOKUP_add_dir(X509_STORE_add_lookup(directory, X509_LOOKUP_hash_dir()), list, X509_FILETYPE_PEM));
    setenv("SSL_CERT_FILE", fixture("stranger.pem"), 1);
    setenv("SSL_CERT_DIR", fixture("hashed"), 1);
    CHECK(X509_STORE_set_default_paths(defaults));
    CHECK_EQ(verify_error(defaults, "stranger", NULL), X509_V_OK);
    CHECK_EQ(X509_load_crl_file(X509_STORE_add_lookup(der, X509_LOOKUP_file()), fixture("revoked-crl.der"), X509_FILETYPE_ASN1), 1);

    X509_STORE *stores[] = { file, directory, defaults, der };
    for (size_t i = 0; i < COUNT(stores); i++) {
        CHECK_EQ(verify_error(stores[i], stores[i] == der ? "server intermediate" : "server", NULL), X509_V_OK);
        CHECK(X509_STORE_set_flags(stores[i], X509_V_FLAG_CRL_CHECK));
        CHECK_EQ(verify_error(stores[i], "server intermediate", NULL), X509_V_ERR_CERT_REVOKED);
        CHECK_EQ(verify_error(stores[i], "client intermediate", NULL), X509_V_OK);
        CHECK(X509_STORE_set_flags(stores[i], X509_V_FLAG_CRL_CHECK_ALL));
        CHECK_EQ(verify_error(stores[i], "client intermediate", NULL), X509_V_ERR_UNABLE_TO_GET_CRL);
        CHECK(X509_STORE_load_file(stores[i], fixture("root-crl.pem")));
        CHECK_EQ(verify_error(stores[i], "client intermediate", NULL), X509_V_OK);
        X509_STORE_free(stores[i]);
    }
}

static void trust_settings(void)
{
    const X509_VERIFY_PARAM *for_servers = X509_VERIFY_PARAM_lookup("ssl_server"), *for_clients = X509_VERIFY_PARAM_lookup("ssl_client");
    X509 *root = load_certificate("root-for-servers.pem"), *intermediate = load_certificate("intermediate.pem");
    X509_STORE *store = store_of("root");
    BIO *text = BIO_new(BIO_s_mem());

    CHECK_EQ(chain_error("root-for-servers", "server intermediate", for_servers), X509_V_OK);
    CHECK_EQ(chain_error("root-for-servers", "client intermediate", for_clients), X509_V_ERR_CERT_REJECTED);
    CHECK(PEM_write_bio_X509_AUX(text, root));
    X509 *again = PEM_read_bio_X509_AUX(text, NULL, NULL, NULL);
    CHECK(again != NULL && X509_check_trust(again, X509_TRUST_SSL_CLIENT, 0) == X509_TRUST_REJECTED);

    /* No search leads around a distrusted CA, not even through the peer's copy of it. */
    CHECK(X509_add1_reject_object(intermediate, OBJ_nid2obj(NID_server_auth)) && X509_STORE_add_cert(store, intermediate));
    CHECK_EQ(verify_error(store, "server intermediate", for_servers), X509_V_ERR_CERT_REJECTED);
    CHECK_EQ(verify_error(store, "client intermediate", for_clients), X509_V_OK);
    X509_STORE_free(store);
    BIO_free(text);
    X509_free(again);
    X509_free(intermediate);
    X509_free(root);
}

static void crls(void)
{
    BIO *file = BIO_new_file(fixture("revoked-crl.der"), "rb"), *text = BIO_new(BIO_s_mem());
    X509_CRL *crl = d2i_X509_CRL_bio(file, NULL), *again = NULL;
    X509 *server = load_certificate("server.pem"), *client = load_certificate("client.pem");
    X509_REVOKED *entry = NULL;

    REQUIRE(crl != NULL && PEM_write_bio_X509_CRL(text, crl) && PEM_read_bio_X509_CRL(text, &again, NULL, NULL) != NULL);
    CHECK_EQ(X509_NAME_cmp(X509_CRL_get_issuer(again), X509_get_issuer_name(server)), 0);
    CHECK(X509_cmp_current_time(X509_CRL_get0_nextUpdate(again)) > 0);
    CHECK(X509_CRL_get0_by_cert(again, NULL, client) == 0 && X509_CRL_get0_by_cert(again, NULL, server) == 1);
    REQUIRE(X509_CRL_get0_by_serial(again, &entry, X509_get0_serialNumber(server)) == 1);
    CHECK_EQ(ASN1_INTEGER_get(X509_REVOKED_get0_serialNumber(entry)), 0x1234);
    X509_CRL_free(crl);
    X509_CRL_free(again);
    X509_free(server);
    X509_free(client);
    BIO_free(file);
    BIO_free(text);
}

static void lookups_by_name(void)
{
    X509_STORE *store = X509_STORE_new();
    X509_STORE_CTX *context = X509_STORE_CTX_new();
    X509 *server = load_certificate("server.pem"), *issuer = NULL;
    const X509_NAME *name = X509_get_issuer_name(server);

    REQUIRE(X509_STORE_load_path(store, fixture("hashed")) && X509_STORE_CTX_init(context, store, NULL, NULL));
    X509_OBJECT *object = X509_STORE_CTX_get_obj_by_subject(context, X509_LU_X509, name);
    STACK_OF(X509) *certificates = X509_STORE_CTX_get1_certs(context, name);
    STACK_OF(X509_CRL) *lists = X509_STORE_CTX_get1_crls(context, name);
    REQUIRE(object != NULL && X509_STORE_CTX_get1_issuer(&issuer, context, server) == 1);
    CHECK(X509_OBJECT_get_type(object) == X509_LU_X509 && X509_OBJECT_get0_X509(object) == issuer && !X509_OBJECT_get0_X509_CRL(object));
    CHECK(sk_X509_num(certificates) == 1 && sk_X509_value(certificates, 0) == issuer && sk_X509_CRL_num(lists) == 1);
    CHECK(X509_STORE_CTX_get_obj_by_subject(context, X509_LU_CRL, X509_get_subject_name(server)) == NULL);
    CHECK(sk_X509_num(X509_STORE_CTX_get1_certs(context, X509_get_subject_name(server))) < 0);
    sk_X509_pop_free(certificates, X509_free);
    sk_X509_CRL_pop_free(lists, X509_CRL_free);
    X509_OBJECT_free(object);
    X509_STORE_CTX_free(context);
    X509_STORE_free(store);
    X509_free(issuer);
    X509_free(server);
}

/* OpenSSL 3.0.19 never frees the name of a parameter set. This keeps it in the leak checkers' reach. */
static const char *volatile leaked_by_openssl;

static void an_added_preset_hides_the_built_in_one(void)
{
    X509_VERIFY_PARAM *param = X509_VERIFY_PARAM_new();
    int count = X509_VERIFY_PARAM_get_count();

    X509_VERIFY_PARAM_set_depth(param, 0);
    CHECK(X509_VERIFY_PARAM_set1_name(param, "default") && X509_VERIFY_PARAM_add0_table(param));
    CHECK(X509_VERIFY_PARAM_get0(count) == param && X509_VERIFY_PARAM_lookup("default") == param);
    CHECK_EQ(chain_error("root", "server intermediate", NULL), X509_V_ERR_CERT_CHAIN_TOO_LONG);
    if (!standalone())
        leaked_by_openssl = X509_VERIFY_PARAM_get0_name(param);
    X509_VERIFY_PARAM_table_cleanup();
    CHECK_EQ(X509_VERIFY_PARAM_get_count(), count);
    CHECK_EQ(chain_error("root", "server intermediate", NULL), X509_V_OK);
}

static void trust_by_any_id_and_flags(void)
{
    enum { YES = X509_TRUST_TRUSTED, NO = X509_TRUST_REJECTED, OPEN = X509_TRUST_UNTRUSTED };
    /* The answers for a root with no settings, one trusted for servers, and one rejected for any use. */
    static const struct { int id, flags, answers[3]; } CASES[] = {
        { X509_TRUST_DEFAULT, 0, { YES, NO, NO } },
        { X509_TRUST_COMPAT, 0, { YES, YES, YES } },
        { X509_TRUST_COMPAT, X509_TRUST_NO_SS_COMPAT, { OPEN, OPEN, OPEN } },
        { X509_TRUST_SSL_SERVER, X509_TRUST_NO_SS_COMPAT, { OPEN, YES, NO } },
        { X509_TRUST_OCSP_SIGN, X509_TRUST_DO_SS_COMPAT | X509_TRUST_OK_ANY_EKU, { OPEN, NO, OPEN } },
        { NID_server_auth, 0, { OPEN, YES, OPEN } },
        { NID_client_auth, X509_TRUST_OK_ANY_EKU, { OPEN, NO, NO } },
        { NID_client_auth, X509_TRUST_DO_SS_COMPAT, { YES, NO, YES } },
        { 99999, 0, { OPEN, NO, OPEN } },
    };
    STACK_OF(X509) *roots = load_certificates("root root-for-servers root");

    CHECK(X509_add1_reject_object(sk_X509_value(roots, 2), OBJ_nid2obj(NID_anyExtendedKeyUsage)));
    for (size_t i = 0; i < COUNT(CASES); i++)
        for (int root = 0; root < 3; root++)
            CHECK_EQ(X509_check_trust(sk_X509_value(roots, root), CASES[i].id, CASES[i].flags), CASES[i].answers[root]);
    sk_X509_pop_free(roots, X509_free);
}

int main(void)
{
    files_and_directories();
    trust_settings();
    crls();
    lookups_by_name();
    an_added_preset_hides_the_built_in_one();
    trust_by_any_id_and_flags();
    return finish();
}
