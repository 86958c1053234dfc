/* Runs its arguments in order on one store, and prints "result/error@depth" for each verification.
 *
 *   file=PATH  dir=PATH  trusted=NAMES  crl=PATH  host=NAME  mail=TEXT  flags=N  purpose=N  level=N
 *   refused-dir=PATH  callback=trace|forgive|proxy|suite-b  edit=WHAT  replace=1  properties=TEXT  sh=COMMAND
 *   verify=NAMES  show=chain|explanation|hosts-work */
#include "support/verify.h"

static X509_STORE *store;
static X509_STORE_CTX *context;
static STACK_OF(X509) *certificates, *trusted;
static STACK_OF(X509_CRL) *crls;
static const char *callback, *wanted_edit;

#ifdef STANDALONE
static void edit(const char *what, X509 *leaf)
{
    REQUIRE(what == NULL && leaf != NULL);
}
#else
static int list_everything(X509_CRL *crl, X509_REVOKED **entry, const ASN1_INTEGER *serial, const X509_NAME *issuer)
{
    (void)crl, (void)serial, (void)issuer;
    *entry = X509_REVOKED_new();
    return 1;
}

static int take_any_signature(X509_CRL *crl, EVP_PKEY *key)
{
    return crl != NULL && key != NULL;
}

/* Changes the leaf, the first trusted certificate or the first CRL, and signs nothing again. */
static void edit(const char *what, X509 *leaf)
{
#define WHAT(text) (what != NULL && strcmp(what, text) == 0)
    X509 *root = sk_X509_value(trusted, 0);
    X509_CRL *crl = sk_X509_CRL_value(crls, 0);

    if (WHAT("proxy")) X509_set_proxy_flag(leaf);
    if (WHAT("leaf-end")) X509_gmtime_adj(X509_getm_notAfter(leaf), -60);
    if (WHAT("leaf-issuer")) X509_set_issuer_name(leaf, X509_get_subject_name(leaf));
    if (WHAT("leaf-extension")) X509_EXTENSION_set_critical((X509_EXTENSION *)X509_get_ext(leaf, X509_get_ext_by_NID(leaf, NID_subject_key_identifier, -1)), 1);
    if (WHAT("root-start")) X509_gmtime_adj(X509_getm_notBefore(root), 3600);
    if (WHAT("root-key")) X509_set_pubkey(root, X509_get0_pubkey(leaf));
    if (WHAT("crl-end")) X509_CRL_set1_nextUpdate(crl, X509_CRL_get0_lastUpdate(crl));
    if (WHAT("crl-entry")) X509_REVOKED_set_serialNumber(sk_X509_REVOKED_value(X509_CRL_get_REVOKED(crl), 0), X509_get_serialNumber(leaf));
}
#endif

static const char *title(X509 *certificate)
{
    static char text[2][64];
    static int turn;
    char *name = text[turn ^= 1];

    return certificate != NULL && X509_NAME_get_text_by_NID(X509_get_subject_name(certificate), NID_commonName, name, 64) > 0 ? name : "-";
}

static int on_event(int ok, X509_STORE_CTX *current)
{
    if (strcmp(callback, "forgive") == 0)
        return 1;
    if (strcmp(callback, "suite-b") == 0)
        return X509_STORE_CTX_set_flags(current, X509_V_FLAG_SUITEB_192_LOS), ok;
    if (strcmp(callback, "proxy") == 0)
        return edit(callback, X509_STORE_CTX_get0_cert(current)), ok;
    printf("[%d %d@%d %s by %s%s] ", ok, X509_STORE_CTX_get_error(current), X509_STORE_CTX_get_error_depth(current),
           title(X509_STORE_CTX_get_current_cert(current)), title(X509_STORE_CTX_get0_current_issuer(current)),
           X509_STORE_CTX_get0_current_crl(current) != NULL ? " with a CRL" : "");
    return ok;
}

static void verify(const char *names)
{
    X509_STORE_CTX_cleanup(context);
    sk_X509_pop_free(certificates, X509_free);
    certificates = load_certificates(names);
    edit(wanted_edit, sk_X509_value(certificates, 0));
    REQUIRE(X509_STORE_CTX_init(context, store, sk_X509_value(certificates, 0), certificates));
    if (trusted != NULL)
        X509_STORE_CTX_set0_trusted_stack(context, trusted);
    X509_STORE_CTX_set0_crls(context, crls);
    if (callback != NULL)
        X509_STORE_CTX_set_verify_cb(context, on_event);
    int result = X509_verify_cert(context);
    printf("%d/%d@%d ", result, X509_STORE_CTX_get_error(context), X509_STORE_CTX_get_error_depth(context));
}

static void show_chain(void)
{
    STACK_OF(X509) *chain = X509_STORE_CTX_get0_chain(context);
    const char *peername = X509_VERIFY_PARAM_get0_peername(X509_STORE_CTX_get0_param(context));

    for (int i = 0; i < sk_X509_num(chain); i++) {
        int is_peers = 0;

        for (int j = 0; j < sk_X509_num(certificates); j++)
            is_peers |= sk_X509_value(certificates, j) == sk_X509_value(chain, i);
        printf("<%s, %s> ", title(sk_X509_value(chain, i)), is_peers ? "sent" : "stored");
    }
    printf("untrusted %d, peer %s, at %s by %s ", X509_STORE_CTX_get_num_untrusted(context), peername != NULL ? peername : "-",
           title(X509_STORE_CTX_get_current_cert(context)), title(X509_STORE_CTX_get0_current_issuer(context)));
}

static void show_explanation(void)
{
    char *(*explain)(X509_STORE_CTX *) = dlsym(RTLD_DEFAULT, "x509check_explain");
    void (*free_text)(char *) = dlsym(RTLD_DEFAULT, "x509check_text_free");
    char *text = explain(context);

    printf("\n%s", text != NULL ? text : "nothing to explain");
    free_text(text);
}

#ifndef STANDALONE
/* The host's verifier counts the leaf as untrusted before all else, and nothing else can set that count. */
static void show_hosts_work(void)
{
    Dl_info library;

    REQUIRE(dladdr(dlsym(RTLD_DEFAULT, "X509V3_EXT_get_nid"), &library));
    int (*hosts_count)(X509_STORE_CTX *) = dlsym(dlopen(library.dli_fname, RTLD_LAZY), "X509_STORE_CTX_get_num_untrusted");
    printf(hosts_count(context) > 0 ? "the host ran " : "the host did not run ");
}

static int skip_revocation(X509_STORE_CTX *current)
{
    return current != NULL;
}
#endif

static void add_crl(const char *path)
{
    BIO *file = BIO_new_file(path, "r");

    crls = crls != NULL ? crls : sk_X509_CRL_new_null();
    REQUIRE(sk_X509_CRL_push(crls, PEM_read_bio_X509_CRL(file, NULL, NULL, NULL)));
    BIO_free(file);
}

/* A bar stands for a NUL. */
static void set_mailbox(const char *text)
{
    char mailbox[64] = "";

    for (size_t i = 0; text[i] != '\0' && i + 1 < sizeof(mailbox); i++)
        mailbox[i] = text[i] == '|' ? '\0' : text[i];
    if (!X509_VERIFY_PARAM_set1_email(X509_STORE_get0_param(store), mailbox, strlen(text)))
        printf("no mailbox ");
}

static void step(const char *name, const char *value)
{
#define IS(text) (strcmp(name, text) == 0)
    if (IS("file")) X509_STORE_load_file(store, value);
    else if (IS("dir")) REQUIRE(X509_STORE_load_path(store, value));
    else if (IS("refused-dir")) REQUIRE(!X509_LOOKUP_add_dir(X509_STORE_add_lookup(store, X509_LOOKUP_file()), value, X509_FILETYPE_PEM));
    else if (IS("trusted")) trusted = load_certificates(value);
    else if (IS("crl")) add_crl(value);
    else if (IS("host")) REQUIRE(X509_VERIFY_PARAM_set1_host(X509_STORE_get0_param(store), value, 0));
    else if (IS("mail")) set_mailbox(value);
    else if (IS("flags")) REQUIRE(X509_STORE_set_flags(store, strtoul(value, NULL, 0)));
    else if (IS("purpose")) REQUIRE(X509_STORE_set_purpose(store, atoi(value)));
    else if (IS("level")) X509_VERIFY_PARAM_set_auth_level(X509_STORE_get0_param(store), atoi(value));
    else if (IS("callback")) callback = value;
    else if (IS("sh")) REQUIRE(system(value) == 0);
    else if (IS("verify")) verify(value);
    else if (IS("show") && strcmp(value, "chain") == 0) show_chain();
    else if (IS("show") && strcmp(value, "explanation") == 0) show_explanation();
#ifndef STANDALONE
    else if (IS("show")) show_hosts_work();
    else if (IS("edit") && strcmp(value, "crl-method") == 0) X509_CRL_set_default_method(X509_CRL_METHOD_new(NULL, NULL, list_everything, take_any_signature));
    else if (IS("edit")) wanted_edit = value;
    else if (IS("replace")) X509_STORE_set_check_revocation(store, skip_revocation);
    else if (IS("properties")) X509_STORE_CTX_free(context), context = X509_STORE_CTX_new_ex(NULL, value);
#endif
    else REQUIRE(!"a known step");
}

int main(int argc, char **argv)
{
    store = X509_STORE_new();
    context = X509_STORE_CTX_new();
    for (int i = 1; i < argc; i++) {
        const char *name = strsep(&argv[i], "=");

        REQUIRE(argv[i] != NULL);
        step(name, argv[i]);
        fflush(stdout);
    }
    printf("\n");
    X509_STORE_CTX_free(context);
    X509_STORE_free(store);
    sk_X509_pop_free(certificates, X509_free);
    sk_X509_pop_free(trusted, X509_free);
    sk_X509_CRL_pop_free(crls, X509_CRL_free);
    return check_failures != 0;
}
