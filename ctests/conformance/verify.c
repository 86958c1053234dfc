/* Verifies each case of a suite's cases.tsv, read from standard input in the suite's folder.
 * It prints the case's id, the suite's verdict, OpenSSL 3.0's outcome, and ours. */
#include "support/check.h"

/* Adds every certificate, or CRL, of a comma list of PEM files. */
static void read_files(char *list, STACK_OF(X509) *certificates, STACK_OF(X509_CRL) *crls)
{
    for (char *path; (path = strsep(&list, ",")) != NULL && strcmp(path, "-") != 0;) {
        BIO *file = BIO_new_file(path, "r");
        X509 *certificate;
        X509_CRL *crl;

        REQUIRE(file != NULL);
        while (certificates != NULL && (certificate = PEM_read_bio_X509(file, NULL, NULL, NULL)) != NULL)
            sk_X509_push(certificates, certificate);
        while (crls != NULL && (crl = PEM_read_bio_X509_CRL(file, NULL, NULL, NULL)) != NULL)
            sk_X509_CRL_push(crls, crl);
        CHECK_REASON(PEM_R_NO_START_LINE);
        BIO_free(file);
    }
}

static int apply(X509_VERIFY_PARAM *param, const char *name, const char *value)
{
    long number = strtol(value, NULL, 0);

    if (strcmp(name, "time") == 0) return X509_VERIFY_PARAM_set_time(param, number), 1;
    if (strcmp(name, "hostflags") == 0) return X509_VERIFY_PARAM_set_hostflags(param, (unsigned)number), 1;
    if (strcmp(name, "depth") == 0) return X509_VERIFY_PARAM_set_depth(param, (int)number), 1;
    if (strcmp(name, "auth") == 0) return X509_VERIFY_PARAM_set_auth_level(param, (int)number), 1;
    if (strcmp(name, "flags") == 0) return X509_VERIFY_PARAM_set_flags(param, (unsigned long)number);
    if (strcmp(name, "purpose") == 0) return X509_VERIFY_PARAM_set_purpose(param, (int)number);
    if (strcmp(name, "policy") == 0) return X509_VERIFY_PARAM_add0_policy(param, OBJ_txt2obj(value, 1));
    if (strcmp(name, "host") == 0) return X509_VERIFY_PARAM_add1_host(param, value, 0);
    if (strcmp(name, "ip") == 0) return X509_VERIFY_PARAM_set1_ip_asc(param, value);
    return strcmp(name, "email") == 0 && X509_VERIFY_PARAM_set1_email(param, value, 0);
}

enum { ID, SUITE_SAYS, LEAF, UNTRUSTED, TRUSTED, CRLS, OPTIONS, OPENSSL_SAYS, COLUMNS };

static void run_case(char **column)
{
    STACK_OF(X509) *leaf = sk_X509_new_null(), *untrusted = sk_X509_new_null(), *trusted = sk_X509_new_null();
    STACK_OF(X509_CRL) *crls = sk_X509_CRL_new_null();
    X509_STORE *store = X509_STORE_new();
    X509_STORE_CTX *context = X509_STORE_CTX_new();

    read_files(column[LEAF], leaf, NULL);
    read_files(column[UNTRUSTED], untrusted, NULL);
    read_files(column[TRUSTED], trusted, NULL);
    read_files(column[CRLS], NULL, crls);
    for (int i = 0; i < sk_X509_num(trusted); i++)
        REQUIRE(X509_STORE_add_cert(store, sk_X509_value(trusted, i)));
    REQUIRE(X509_STORE_CTX_init(context, store, sk_X509_value(leaf, 0), untrusted));
    X509_STORE_CTX_set0_crls(context, crls);
    for (char *value; (value = strsep(&column[OPTIONS], " ")) != NULL;) {
        const char *name = strsep(&value, "=");

        REQUIRE(value != NULL && apply(X509_STORE_CTX_get0_param(context), name, value));
    }

    printf("%s\t%s\t%s\t", column[ID], column[SUITE_SAYS], column[OPENSSL_SAYS]);
    if (X509_verify_cert(context) == 1)
        printf("ok\n");
    else
        printf("%d@%d\n", X509_STORE_CTX_get_error(context), X509_STORE_CTX_get_error_depth(context));
    X509_STORE_CTX_free(context);
    X509_STORE_free(store);
    sk_X509_pop_free(leaf, X509_free);
    sk_X509_pop_free(untrusted, X509_free);
    sk_X509_pop_free(trusted, X509_free);
    sk_X509_CRL_pop_free(crls, X509_CRL_free);
}

int main(void)
{
    char line[8192];

    while (fgets(line, sizeof(line), stdin) != NULL) {
        char *rest = line, *column[COLUMNS];

        for (int i = 0; i < COLUMNS; i++)
            REQUIRE((column[i] = strsep(&rest, "\t\n")) != NULL);
        check_row = column[ID];
        if (line[0] != '#')
            run_case(column);
    }
    return check_failures != 0;
}
