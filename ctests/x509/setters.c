/* Each setter of a store, a context or their parameters shows in a verification or in its getter. */
#include "support/printed.h"
#include "support/verify.h"

static STACK_OF(X509) *chain;
static X509_STORE *store;
static X509_STORE_CTX *context;

/* Verifies the server after `setting` is made on a new store and context. */
#define EXPECT(error, setting) (begin(), (void)(setting), end(__LINE__, #setting, error))
#define ON_STORE(setting) (CHECK(setting), CHECK(X509_STORE_CTX_init(context, store, sk_X509_value(chain, 0), chain)))
#define PARAM X509_STORE_CTX_get0_param(context)

static void begin(void)
{
    store = store_of("root");
    context = X509_STORE_CTX_new();
    REQUIRE(X509_STORE_CTX_init(context, store, sk_X509_value(chain, 0), chain));
}

static void end(int line, const char *setting, int error)
{
    check_number(__FILE__, line, setting, X509_STORE_CTX_verify(context), error == X509_V_OK);
    check_number(__FILE__, line, setting, X509_STORE_CTX_get_error(context), error);
    X509_STORE_CTX_free(context);
    X509_STORE_free(store);
    ERR_clear_error();
}

static X509_VERIFY_PARAM *for_host(const char *name)
{
    X509_VERIFY_PARAM *param = X509_VERIFY_PARAM_new();

    REQUIRE(X509_VERIFY_PARAM_set1_host(param, name, 0));
    X509_VERIFY_PARAM_set_depth(param, 9);
    return param;
}

static void on_a_context(void)
{
    X509 *stranger = load_certificate("stranger.pem");

    EXPECT(X509_V_OK, 0);
    EXPECT(X509_V_OK, X509_STORE_CTX_set_cert(context, NULL));
    EXPECT(X509_V_ERR_DEPTH_ZERO_SELF_SIGNED_CERT, X509_STORE_CTX_set_cert(context, stranger));
    EXPECT(X509_V_ERR_UNABLE_TO_GET_ISSUER_CERT_LOCALLY, X509_STORE_CTX_set0_untrusted(context, NULL));
    EXPECT(X509_V_ERR_CERT_CHAIN_TOO_LONG, X509_STORE_CTX_set_depth(context, 0));
    EXPECT(X509_V_OK, X509_STORE_CTX_set_depth(context, 1));
    EXPECT(X509_V_ERR_CERT_NOT_YET_VALID, X509_STORE_CTX_set_time(context, 0, 1000));
    EXPECT(X509_V_ERR_HOSTNAME_MISMATCH, X509_STORE_CTX_set0_param(context, for_host("wrong.test")));
    EXPECT(X509_V_OK, CHECK(X509_STORE_CTX_set_purpose(context, X509_PURPOSE_SSL_SERVER)));
    EXPECT(X509_V_ERR_INVALID_PURPOSE, CHECK(X509_STORE_CTX_set_purpose(context, X509_PURPOSE_SSL_CLIENT)));
    EXPECT(X509_V_ERR_INVALID_PURPOSE, CHECK(X509_STORE_CTX_purpose_inherit(context, X509_PURPOSE_SSL_CLIENT, 0, 0)));
    EXPECT(X509_V_OK, (CHECK(!X509_STORE_CTX_set_purpose(context, 99)), CHECK_REASON(X509_R_UNKNOWN_PURPOSE_ID)));
    EXPECT(X509_V_ERR_INVALID_PURPOSE, CHECK(X509_STORE_CTX_purpose_inherit(context, 99, X509_PURPOSE_SSL_CLIENT, 0)));
    EXPECT(X509_V_ERR_INVALID_PURPOSE, (CHECK(!X509_STORE_CTX_purpose_inherit(context, 99, X509_PURPOSE_ANY, X509_TRUST_COMPAT)),
                                        CHECK(X509_STORE_CTX_set_purpose(context, X509_PURPOSE_SSL_CLIENT))));
    /* This kind of trust needs a setting on the root. */
    EXPECT(X509_V_ERR_SELF_SIGNED_CERT_IN_CHAIN, CHECK(X509_STORE_CTX_set_trust(context, X509_TRUST_OCSP_SIGN)));
    X509_free(stranger);
}

static void on_parameters(void)
{
    STACK_OF(ASN1_OBJECT) *policies = sk_ASN1_OBJECT_new_null();

    sk_ASN1_OBJECT_push(policies, OBJ_txt2obj("1.2.3", 1));
    EXPECT(X509_V_ERR_INVALID_PURPOSE, CHECK(X509_VERIFY_PARAM_set_purpose(PARAM, X509_PURPOSE_SSL_CLIENT)));
    EXPECT(X509_V_ERR_SELF_SIGNED_CERT_IN_CHAIN, CHECK(X509_VERIFY_PARAM_set_trust(PARAM, X509_TRUST_OCSP_SIGN)));
    EXPECT(X509_V_OK, CHECK(X509_VERIFY_PARAM_set1_ip(PARAM, (const unsigned char *)"\x7f\0\0\1", 4)));
    EXPECT(X509_V_ERR_IP_ADDRESS_MISMATCH, CHECK(X509_VERIFY_PARAM_set1_ip(PARAM, (const unsigned char *)"\x7f\0\0\2", 4)));
    EXPECT(X509_V_OK, X509_STORE_CTX_set0_param(context, for_host("a.wild.example.com")));
    EXPECT(X509_V_ERR_HOSTNAME_MISMATCH, (X509_STORE_CTX_set0_param(context, for_host("a.wild.example.com")),
                                          X509_VERIFY_PARAM_set_hostflags(PARAM, X509_CHECK_FLAG_NO_WILDCARDS)));
    EXPECT(X509_V_ERR_NO_EXPLICIT_POLICY, (CHECK(X509_VERIFY_PARAM_set1_policies(PARAM, policies)),
                                           X509_STORE_CTX_set_flags(context, X509_V_FLAG_EXPLICIT_POLICY)));
    EXPECT(X509_V_ERR_NO_EXPLICIT_POLICY, (CHECK(X509_VERIFY_PARAM_add0_policy(PARAM, sk_ASN1_OBJECT_pop(policies))),
                                           X509_STORE_CTX_set_flags(context, X509_V_FLAG_EXPLICIT_POLICY)));
    sk_ASN1_OBJECT_free(policies);
}

static void getters_and_inheritance(void)
{
    X509_VERIFY_PARAM *parent = for_host("a.test"), *child = X509_VERIFY_PARAM_new();

    CHECK(X509_VERIFY_PARAM_set1_email(parent, "a@a.test", 0) && X509_VERIFY_PARAM_set1_ip_asc(parent, "192.0.2.1"));
    CHECK(X509_VERIFY_PARAM_set_flags(parent, X509_V_FLAG_CRL_CHECK | X509_V_FLAG_X509_STRICT));
    CHECK(X509_VERIFY_PARAM_clear_flags(parent, X509_V_FLAG_CRL_CHECK));
    X509_VERIFY_PARAM_set_hostflags(parent, X509_CHECK_FLAG_NO_WILDCARDS);
    X509_VERIFY_PARAM_set_auth_level(parent, 3);
    X509_VERIFY_PARAM_set_depth(parent, 5);
    X509_VERIFY_PARAM_set_depth(child, 2);
    X509_VERIFY_PARAM_set_time(child, 1000);
    CHECK(X509_VERIFY_PARAM_inherit(child, parent));
    CHECK_EQ(X509_VERIFY_PARAM_get_depth(child), 2);
    CHECK_EQ(X509_VERIFY_PARAM_get_time(child), 1000);
    CHECK_EQ(X509_VERIFY_PARAM_get_auth_level(child), 3);
    CHECK_EQ(X509_VERIFY_PARAM_get_flags(child), X509_V_FLAG_X509_STRICT | X509_V_FLAG_USE_CHECK_TIME);
    CHECK_EQ(X509_VERIFY_PARAM_get_hostflags(child), X509_CHECK_FLAG_NO_WILDCARDS);
    CHECK_STR(X509_VERIFY_PARAM_get0_host(child, 0), "a.test");
    CHECK_STR(X509_VERIFY_PARAM_get0_host(child, 1), NULL);
    CHECK_STR(X509_VERIFY_PARAM_get0_email(child), "a@a.test");
    CHECK_STR(X509_VERIFY_PARAM_get0_name(X509_VERIFY_PARAM_lookup("ssl_server")), "ssl_server");

    char *address = X509_VERIFY_PARAM_get1_ip_asc(child);
    CHECK_STR(address, "192.0.2.1");
    OPENSSL_free(address);
    CHECK(X509_VERIFY_PARAM_set_inh_flags(child, X509_VP_FLAG_OVERWRITE | X509_VP_FLAG_ONCE));
    CHECK_EQ(X509_VERIFY_PARAM_get_inh_flags(child), X509_VP_FLAG_OVERWRITE | X509_VP_FLAG_ONCE);
    CHECK(X509_VERIFY_PARAM_inherit(child, parent));
    CHECK_EQ(X509_VERIFY_PARAM_get_depth(child), 5);
    CHECK_EQ(X509_VERIFY_PARAM_get_inh_flags(child), 0);

    begin();
    X509_STORE_CTX_set0_param(context, for_host("x.wild.example.com"));
    CHECK_EQ(X509_verify_cert(context), 1);
    X509_VERIFY_PARAM_move_peername(child, PARAM);
    CHECK_STR(X509_VERIFY_PARAM_get0_peername(child), "*.wild.example.com");
    CHECK_STR(X509_VERIFY_PARAM_get0_peername(PARAM), NULL);
    X509_STORE_CTX_set_error_depth(context, 7);
    X509_STORE_CTX_set_current_cert(context, sk_X509_value(chain, 1));
    X509_STORE_CTX_set0_verified_chain(context, X509_chain_up_ref(chain));
    CHECK_EQ(X509_STORE_CTX_get_error_depth(context), 7);
    CHECK(X509_STORE_CTX_get_current_cert(context) == sk_X509_value(chain, 1));
    CHECK_EQ(sk_X509_num(X509_STORE_CTX_get0_chain(context)), 2);
    X509_STORE_CTX_free(context);
    X509_STORE_free(store);
    X509_VERIFY_PARAM_free(parent);
    X509_VERIFY_PARAM_free(child);
}

static X509_CRL *crl;
static int revocations;

static int on_verdict(int ok, X509_STORE_CTX *current)
{
    if (X509_STORE_CTX_get_error(current) == X509_V_ERR_CERT_REVOKED) {
        CHECK(X509_STORE_CTX_get0_current_crl(current) == crl);
        CHECK_EQ(X509_cmp(X509_STORE_CTX_get0_current_issuer(current), sk_X509_value(chain, 1)), 0);
        revocations++;
    }
    return ok;
}

static void on_a_store(void)
{
    X509_VERIFY_PARAM *wrong = for_host("wrong.test");
    STACK_OF(X509_CRL) *crls = sk_X509_CRL_new_null();

    sk_X509_CRL_push(crls, crl = load_crl("revoked-crl.pem"));
    EXPECT(X509_V_ERR_CERT_CHAIN_TOO_LONG, ON_STORE(X509_STORE_set_depth(store, 0)));
    EXPECT(X509_V_ERR_INVALID_PURPOSE, ON_STORE(X509_STORE_set_purpose(store, X509_PURPOSE_SSL_CLIENT)));
    EXPECT(X509_V_ERR_HOSTNAME_MISMATCH, ON_STORE(X509_STORE_set1_param(store, wrong)));
    EXPECT(X509_V_ERR_CERT_REVOKED, (X509_STORE_CTX_set0_crls(context, crls), X509_STORE_CTX_set_flags(context, X509_V_FLAG_CRL_CHECK)));
    EXPECT(X509_V_ERR_CERT_REVOKED, (X509_STORE_set_verify_cb(store, on_verdict), CHECK(X509_STORE_get_verify_cb(store) == on_verdict),
                                     ON_STORE(X509_STORE_add_crl(store, crl) && X509_STORE_set_flags(store, X509_V_FLAG_CRL_CHECK))));
    CHECK_EQ(revocations, 1);
    sk_X509_CRL_pop_free(crls, X509_CRL_free);
    X509_VERIFY_PARAM_free(wrong);

    store = X509_STORE_new();
    X509_LOOKUP *lookup = X509_STORE_add_lookup(store, X509_LOOKUP_file());
    CHECK(X509_STORE_up_ref(store) && X509_STORE_set_ex_data(store, 0, &revocations));
    X509_STORE_free(store);
    CHECK(X509_STORE_get_ex_data(store, 0) == &revocations);
    CHECK_EQ(X509_load_cert_file(lookup, fixture("server.der"), X509_FILETYPE_ASN1), 1);
    CHECK_EQ(X509_load_cert_crl_file(lookup, fixture("bundle.pem"), X509_FILETYPE_PEM), 3);
    CHECK(X509_STORE_set_flags(store, X509_V_FLAG_CRL_CHECK));
    CHECK_EQ(verify_error(store, "server", NULL), X509_V_ERR_CERT_REVOKED);
    X509_STORE_free(store);
}

int main(void)
{
    chain = load_certificates("server intermediate");
    on_a_context();
    on_parameters();
    getters_and_inheritance();
    on_a_store();
    CHECK_STR(X509_get_default_cert_file_env(), "SSL_CERT_FILE");
    CHECK_STR(X509_get_default_cert_dir_env(), "SSL_CERT_DIR");
    CHECK(X509_get_default_cert_file()[0] == '/' && X509_get_default_cert_dir()[0] == '/');
    sk_X509_pop_free(chain, X509_free);
    return finish();
}
