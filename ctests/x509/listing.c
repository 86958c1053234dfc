/* The stack of X509_STORE_get0_objects is the store: programs edit it to drop a root or renew a CRL. */
#include <pthread.h>
#include <unistd.h>

#include "support/printed.h"
#include "support/verify.h"

#define SERVER_ERROR(store) verify_error(store, "server intermediate", NULL)

static void delete_all(X509_STORE *store, X509_LOOKUP_TYPE kind)
{
    STACK_OF(X509_OBJECT) *objects = X509_STORE_get0_objects(store);

    for (int i = sk_X509_OBJECT_num(objects) - 1; i >= 0; i--)
        if (X509_OBJECT_get_type(sk_X509_OBJECT_value(objects, i)) == kind)
            X509_OBJECT_free(sk_X509_OBJECT_delete(objects, i));
}

static X509_OBJECT *object_of(const char *name)
{
    X509_OBJECT *object = X509_OBJECT_new();
    X509 *certificate = load_certificate(name);

    CHECK(X509_OBJECT_set1_X509(object, certificate));
    X509_free(certificate);
    return object;
}

static void a_deleted_root_is_no_longer_trusted(void)
{
    X509_STORE *store = store_of("stranger root fixed");
    STACK_OF(X509_OBJECT) *objects = X509_STORE_get0_objects(store);
    X509_OBJECT *root = object_of("root.pem");

    CHECK_EQ(SERVER_ERROR(store), X509_V_OK);
    CHECK(X509_STORE_lock(store));
    X509_OBJECT_free(sk_X509_OBJECT_delete(objects, sk_X509_OBJECT_find(objects, root)));
    CHECK(X509_STORE_unlock(store));
    CHECK_EQ(SERVER_ERROR(store), X509_V_ERR_UNABLE_TO_GET_ISSUER_CERT_LOCALLY);
    CHECK_EQ(verify_error(store, "stranger", NULL), X509_V_OK);
    CHECK_EQ(sk_X509_OBJECT_num(X509_STORE_get0_objects(store)), 2);
    CHECK_EQ(sk_X509_OBJECT_push(objects, root), 3);
    CHECK_EQ(SERVER_ERROR(store), X509_V_OK);

    /* A directory is asked again for what has left memory. */
    delete_all(store, X509_LU_X509);
    CHECK_EQ(SERVER_ERROR(store), X509_V_ERR_UNABLE_TO_GET_ISSUER_CERT_LOCALLY);
    CHECK(X509_STORE_load_path(store, fixture("hashed")));
    CHECK_EQ(SERVER_ERROR(store), X509_V_OK);
    X509_STORE_free(store);
}

static void a_copy_with_other_trust_settings_takes_the_place(void)
{
    X509_STORE *store = store_of("root");
    X509 *rejected = load_certificate("root.pem");

    CHECK(X509_add1_reject_object(rejected, OBJ_nid2obj(NID_anyExtendedKeyUsage)));
    CHECK(X509_OBJECT_set1_X509(sk_X509_OBJECT_value(X509_STORE_get0_objects(store), 0), rejected));
    CHECK_EQ(SERVER_ERROR(store), X509_V_ERR_CERT_REJECTED);
    X509_free(rejected);
    X509_STORE_free(store);
}

static void a_copy_in_front_hides_the_old_one(void)
{
    X509_STORE *store = store_of("root");
    X509_OBJECT *rejected = object_of("root.pem");

    CHECK(X509_add1_reject_object(X509_OBJECT_get0_X509(rejected), OBJ_nid2obj(NID_anyExtendedKeyUsage)));
    CHECK_EQ(sk_X509_OBJECT_unshift(X509_STORE_get0_objects(store), rejected), 2);
    CHECK_EQ(SERVER_ERROR(store), X509_V_ERR_CERT_REJECTED);
    X509_STORE_free(store);
}

static void the_order_of_namesakes_counts(void)
{
    X509_STORE *store = store_of("root");
    STACK_OF(X509_OBJECT) *objects = X509_STORE_get0_objects(store);
    X509_OBJECT *rejected = object_of("root.pem");

    CHECK(X509_add1_reject_object(X509_OBJECT_get0_X509(rejected), OBJ_nid2obj(NID_anyExtendedKeyUsage)));
    CHECK_EQ(sk_X509_OBJECT_push(objects, rejected), 2);
    CHECK_EQ(SERVER_ERROR(store), X509_V_OK);
    CHECK_EQ(sk_X509_OBJECT_unshift(objects, sk_X509_OBJECT_pop(objects)), 2);
    CHECK_EQ(SERVER_ERROR(store), X509_V_ERR_CERT_REJECTED);
    X509_STORE_free(store);
}

static void empty(STACK_OF(X509_OBJECT) *objects, int count)
{
    CHECK_EQ(sk_X509_OBJECT_num(objects), count);
    while (sk_X509_OBJECT_num(objects) > 0)
        X509_OBJECT_free(sk_X509_OBJECT_pop(objects));
}

static void a_stack_that_was_kept_shows_what_came_later(void)
{
    X509_STORE *store = X509_STORE_new();
    STACK_OF(X509_OBJECT) *objects = X509_STORE_get0_objects(store);
    X509 *root = load_certificate("root.pem");

    CHECK(X509_STORE_add_cert(store, root) && X509_STORE_add_cert(store, root));
    empty(objects, 1);
    CHECK_EQ(SERVER_ERROR(store), X509_V_ERR_UNABLE_TO_GET_ISSUER_CERT_LOCALLY);
    CHECK(X509_STORE_load_file(store, fixture("bundle.pem")));
    empty(objects, 3);
    CHECK_EQ(SERVER_ERROR(store), X509_V_ERR_UNABLE_TO_GET_ISSUER_CERT_LOCALLY);
    CHECK(X509_STORE_load_path(store, fixture("hashed")));
    CHECK_EQ(SERVER_ERROR(store), X509_V_OK);
    empty(objects, 2);
    X509_free(root);
    X509_STORE_free(store);
}

static void lock_the_store(void *owner, void *store, CRYPTO_EX_DATA *slots, int index, long number, void *count)
{
    (void)owner, (void)slots, (void)index, (void)number;
    if (store != NULL)
        *(int *)count += X509_STORE_lock((X509_STORE *)store) && X509_STORE_unlock((X509_STORE *)store);
}

static void a_deleted_roots_callback_may_lock_the_store(void)
{
    static int count;
    int index = X509_get_ex_new_index(0, &count, NULL, NULL, lock_the_store);
    X509_STORE *store = store_of("root");
    STACK_OF(X509_OBJECT) *objects = X509_STORE_get0_objects(store);

    CHECK(X509_set_ex_data(X509_OBJECT_get0_X509(sk_X509_OBJECT_value(objects, 0)), index, store));
    empty(objects, 1);
    CHECK(X509_STORE_lock(store) && X509_STORE_unlock(store));
    CHECK_EQ(count, 1);
    X509_STORE_free(store);
}

static void crls_are_renewed(void)
{
    static const struct { const char *file; int error; } STEPS[] = {
        { "newer-clean-crl.pem", X509_V_OK },
        { "newer-clean-crl.pem", X509_V_OK },
        { "dated-revoked-crl.pem", X509_V_ERR_CERT_REVOKED },
        { "older-clean-crl.pem", X509_V_OK },
        { "root-crl.pem", X509_V_ERR_UNABLE_TO_GET_CRL },
    };
    X509_STORE *store = store_of("root");
    X509_LOOKUP *lookup = X509_STORE_add_lookup(store, X509_LOOKUP_file());

    CHECK(X509_STORE_set_flags(store, X509_V_FLAG_CRL_CHECK));
    for (size_t i = 0; i < COUNT(STEPS); i++) {
        check_row = STEPS[i].file;
        delete_all(store, X509_LU_CRL);
        CHECK_EQ(X509_load_crl_file(lookup, fixture(STEPS[i].file), X509_FILETYPE_PEM), 1);
        CHECK_EQ(SERVER_ERROR(store), STEPS[i].error);
    }
    check_row = "";
    X509_STORE_free(store);
}

static void *verify_often(void *store)
{
    for (int round = 0; round < 20; round++)
        CHECK_EQ(SERVER_ERROR((X509_STORE *)store), X509_V_OK);
    return NULL;
}

static void other_threads_never_see_half_an_edit(void)
{
    X509_STORE *store = store_of("root");
    pthread_t thread;

    REQUIRE(pthread_create(&thread, NULL, verify_often, store) == 0);
    for (int round = 0; round < 20; round++) {
        CHECK(X509_STORE_lock(store));
        delete_all(store, X509_LU_X509);
        CHECK_EQ(sk_X509_OBJECT_push(X509_STORE_get0_objects(store), object_of("root.pem")), 1);
        CHECK(X509_STORE_unlock(store));
    }
    pthread_join(thread, NULL);
    X509_STORE_free(store);
}

static void *add_the_root(void *store)
{
    X509 *root = load_certificate("root.pem");

    CHECK(X509_STORE_add_cert((X509_STORE *)store, root));
    X509_free(root);
    return NULL;
}

/* Taken for a repeat of the deleted one, the root would be lost. */
static void an_addition_waits_for_the_lock(void)
{
    X509_STORE *store = store_of("root");
    pthread_t thread;

    REQUIRE(X509_STORE_lock(store));
    CHECK(!standalone() || !X509_STORE_lock(store));
    delete_all(store, X509_LU_X509);
    REQUIRE(pthread_create(&thread, NULL, add_the_root, store) == 0);
    usleep(100000);
    CHECK(X509_STORE_unlock(store));
    pthread_join(thread, NULL);
    CHECK_EQ(SERVER_ERROR(store), X509_V_OK);
    X509_STORE_free(store);
}

int main(void)
{
    a_deleted_root_is_no_longer_trusted();
    a_copy_with_other_trust_settings_takes_the_place();
    a_copy_in_front_hides_the_old_one();
    the_order_of_namesakes_counts();
    a_stack_that_was_kept_shows_what_came_later();
    crls_are_renewed();
    other_threads_never_see_half_an_edit();
    an_addition_waits_for_the_lock();
    a_deleted_roots_callback_may_lock_the_store();
    return finish();
}
