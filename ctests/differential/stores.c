/* Random histories of one live store, over files and three directories: we never accept where OpenSSL refuses. */
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "scenario.h"

enum { DIRECTORIES = 3, NUMBERS = 4, STEPS = 60, SIDES = STANDALONE + 1, LEAVES = 2 };
typedef enum { ROOT, INTERMEDIATE, ISSUERS } Issuer;

/* One certificate or CRL, in each form that a file may hold. */
typedef struct {
    const char *name;
    Issuer owner;
    int is_crl, length;
    unsigned char der[1024];
} Item;

static Item items[MAX_OBJECTS * 2], leaves[LEAVES], *plain_intermediate;
static size_t item_count;
static unsigned long hashes[ISSUERS];
static X509_STORE *stores[SIDES];
/* What the peer sends: each leaf, and then the intermediate. */
static X509 *sent[SIDES][LEAVES + 1];
static char history[STEPS * 120];
/* Backtracking may pass over an expired CA that OpenSSL stops at, so a history has one or the other. */
static int backtracks;
/* A file of certificates has been damaged, which may hide one that refuses. */
static int may_hide;
static long verdicts, accepted, stricter;

#define EACH_SIDE for (Side side = OPENSSL; side <= LAST_SIDE; side++)
#define NOTE(...) snprintf(history + strlen(history), sizeof(history) - strlen(history), __VA_ARGS__)

static Item *keep(Item *item, const char *name, Issuer owner, X509 *certificate, X509_CRL *crl)
{
    unsigned char *end = item->der;

    *item = (Item){ .name = name, .owner = owner, .is_crl = crl != NULL };
    item->length = crl != NULL ? i2d_X509_CRL(crl, &end) : i2d_X509_AUX(certificate, &end);
    return item;
}

/* The same certificate again, with one trust setting. */
static void keep_marked(const char *name, Issuer owner, X509 *certificate, int (*mark)(X509 *, const ASN1_OBJECT *))
{
    X509 *copy = X509_dup(certificate);

    mark(copy, OBJ_nid2obj(NID_anyExtendedKeyUsage));
    keep(&items[item_count++], name, owner, copy, NULL);
    X509_free(copy);
}

static void make_items(void)
{
    static const struct { const char *name; int age, reason, forged; } CRLS[] = {
        { "expired", 9, -1, 0 }, { "old", 5, -1, 0 }, { "hold", 4, CRL_REASON_CERTIFICATE_HOLD, 0 }, { "clean", 3, -1, 0 },
        { "revoking", 2, CRL_REASON_KEY_COMPROMISE, 0 }, { "newest", 1, -1, 0 }, { "forged", 0, -1, 1 },
    };
    Scenario scenario = { 0 };
    Spec specs[] = { good_spec(2, 3), good_spec(1, 3) };
    X509 *issuers[ISSUERS];

    for (Issuer issuer = ROOT; issuer < ISSUERS; issuer++) {
        issuers[issuer] = mint(&scenario, &specs[issuer], issuer == ROOT ? NULL : issuers[ROOT]);
        hashes[issuer] = X509_subject_name_hash(issuers[issuer]);
        for (int copies = 0; copies < 3; copies++)
            plain_intermediate = keep(&items[item_count++], "plain", issuer, issuers[issuer], NULL);
        keep_marked("trusted", issuer, issuers[issuer], X509_add1_trust_object);
        keep_marked("rejected", issuer, issuers[issuer], X509_add1_reject_object);
        for (size_t i = 0; i < COUNT(CRLS); i++) {
            mint_crl(&scenario, issuers[issuer], CRLS[i].forged ? USUAL_KEYS - 1 : specs[issuer].key, NOW - CRLS[i].age * DAY,
                     CRLS[i].reason, (Extension){ NULL, NULL }, "DER:02:01:01");
            keep(&items[item_count++], CRLS[i].name, issuer, NULL, scenario.crls[scenario.crl_count - 1]);
        }
    }
    for (Issuer issuer = ROOT; issuer < ISSUERS; issuer++) {
        Spec leaf = good_spec(0, 3), expired = specs[issuer];

        leaf.signer = specs[issuer].key;
        keep(&leaves[issuer], "leaf", issuer, mint(&scenario, &leaf, issuers[issuer]), NULL);
        expired.end = NOW - DAY;
        keep(&items[item_count++], "lapsed", issuer, mint(&scenario, &expired, issuer == ROOT ? NULL : issuers[ROOT]), NULL);
    }
    free_scenario(&scenario);
}

/* The expired CAs come last. */
static const Item *any_item(void)
{
    return &items[below(item_count - (backtracks ? ISSUERS : 0))];
}

static const Item *random_item(Issuer owner, int is_crl)
{
    for (;;) {
        const Item *item = any_item();

        if (item->owner == owner && item->is_crl == is_crl)
            return item;
    }
}

/* A later 3.0 reads on past a damaged file, so there only x509/directories.c tries one. */
#define DAMAGE_ONE_IN(n) (ONE_IN(n) && !HOST_IS_PAST_THE_REFERENCE)

/* Mostly one block of the right kind; else several, strays among them, or damage. */
static void write_file(const char *path, Issuer owner, int is_crl)
{
    int is_renamed = ONE_IN(2);
    FILE *file = fopen(is_renamed ? "new" : path, "w");

    if (file == NULL)
        return;
    NOTE(" write %s:", path);
    do {
        const Item *item = DAMAGE_ONE_IN(8) ? any_item() : random_item(owner, is_crl);
        const char *label = item->is_crl ? "X509 CRL" : ONE_IN(2) ? "CERTIFICATE" : "TRUSTED CERTIFICATE";
        int is_cut = DAMAGE_ONE_IN(14);

        label = DAMAGE_ONE_IN(40) ? "PRIVATE KEY" : label;
        NOTE(" %s%d/%c%s", item->name, item->owner, *label, is_cut ? "(bad)" : "");
        may_hide |= !is_crl && (is_cut || item->is_crl || *label == 'P');
        PEM_write(file, label, "", item->der, is_cut ? 40 : item->length);
    } while (ONE_IN(4));
    long length = ftell(file);
    fclose(file);
    if (is_renamed)
        CHECK(rename("new", path) == 0 || unlink("new") == 0);
    if (DAMAGE_ONE_IN(10)) {
        length = ONE_IN(3) ? 0 : below((size_t)length);
        may_hide |= !is_crl;
        NOTE(" cut at %ld", length);
        CHECK(truncate(path, length) == 0 || errno == EISDIR);
    }
}

static const char *hashed_path(unsigned directory, Issuer owner, int is_crl, unsigned number)
{
    static char paths[2][32];
    static unsigned turn;

    snprintf(paths[++turn % 2], sizeof(paths[0]), "%u/%08lx.%s%u", directory, hashes[owner], is_crl ? "r" : "", number);
    return paths[turn % 2];
}

static void change_directory(void)
{
    unsigned directory = below(DIRECTORIES), is_crl = !ONE_IN(3), number = ONE_IN(2) ? 0 : below(NUMBERS), action = below(12);
    Issuer owner = below(ISSUERS);

    /* Most new files come next in line. */
    if (action < 5)
        for (number = 0; number + 1 < NUMBERS && access(hashed_path(directory, owner, is_crl, number), F_OK) == 0;)
            number++;
    const char *path = hashed_path(directory, owner, is_crl, number);
    if (action < 8) {
        write_file(path, owner, is_crl);
    } else if (action == 8 && number > 0) {
        write_file(path, owner, is_crl);
        NOTE(" and delete the one before");
        remove(hashed_path(directory, owner, is_crl, number - 1));
    } else if (action == 9 && DAMAGE_ONE_IN(2)) {
        int is_link = ONE_IN(2);

        remove(path);
        may_hide |= !is_crl && !is_link;
        NOTE(" %s %s", is_link ? "dangling link" : "folder", path);
        CHECK((is_link ? symlink("../nowhere/file", path) : mkdir(path, 0700)) == 0);
    } else {
        NOTE(" delete %s", path);
        remove(path);
    }
}

static X509 *certificate_on(Side side, const Item *item)
{
    const unsigned char *der = item->der;

    return ON(side, d2i_X509_AUX)(NULL, &der, item->length);
}

static void add_object(void)
{
    const Item *item = any_item();

    NOTE(" add %s%d", item->name, item->owner);
    EACH_SIDE {
        const unsigned char *der = item->der;
        X509_CRL *crl = item->is_crl ? ON(side, d2i_X509_CRL)(NULL, &der, item->length) : NULL;
        X509 *certificate = item->is_crl ? NULL : certificate_on(side, item);

        CHECK(crl != NULL ? ON(side, X509_STORE_add_crl)(stores[side], crl) : ON(side, X509_STORE_add_cert)(stores[side], certificate));
        ON(side, X509_CRL_free)(crl);
        ON(side, X509_free)(certificate);
    }
}

static void load_file(void)
{
    unsigned way = below(4);
    int counts[SIDES];

    write_file("file", below(ISSUERS), way == 0 || (way > 1 && ONE_IN(2)));
    NOTE(" and load it in way %u", way);
    EACH_SIDE {
        X509_LOOKUP *lookup = ON(side, X509_STORE_add_lookup)(stores[side], ON(side, X509_LOOKUP_file)());

        counts[side] = way == 0 ? ON(side, X509_load_crl_file)(lookup, "file", X509_FILETYPE_PEM)
                     : way == 1 ? ON(side, X509_load_cert_file)(lookup, "file", X509_FILETYPE_PEM)
                     : way == 2 ? ON(side, X509_load_cert_crl_file)(lookup, "file", X509_FILETYPE_PEM)
                                : ON(side, X509_STORE_load_file)(stores[side], "file");
        CHECK_EQ(counts[side], counts[OPENSSL]);
    }
}

static void add_directories(void)
{
    static const char *const LISTS[] = { "0", "1", "2", "0:1", "2:1:0", "absent:1", "0::2" };
    const char *list = PICK(LISTS);

    NOTE(" directories %s", list);
    EACH_SIDE
        CHECK(ON(side, X509_STORE_load_path)(stores[side], list));
}

static Side current_side;

/* Many programs go on without a CRL. */
static int forgive_missing_crl(int ok, X509_STORE_CTX *context)
{
    return ok || ON(current_side, X509_STORE_CTX_get_error)(context) == X509_V_ERR_UNABLE_TO_GET_CRL;
}

static int verify_on(Side side, const Item *item, int sends_intermediate, unsigned long flags, const char *host, int is_forgiving)
{
    X509 *leaf = sent[side][item->owner], *intermediate = sent[side][LEAVES];
    X509_STORE_CTX *context = ON(side, X509_STORE_CTX_new)();
    OPENSSL_STACK *untrusted = ON(side, OPENSSL_sk_new_null)();

    if (sends_intermediate)
        ON(side, OPENSSL_sk_push)(untrusted, intermediate);
    REQUIRE(ON(side, X509_STORE_CTX_init)(context, stores[side], leaf, (STACK_OF(X509) *)untrusted));
    ON(side, X509_STORE_CTX_set_time)(context, 0, NOW);
    ON(side, X509_STORE_CTX_set_flags)(context, flags);
    ON(side, X509_VERIFY_PARAM_set1_host)(ON(side, X509_STORE_CTX_get0_param)(context), host, 0);
    current_side = side;
    if (is_forgiving)
        ON(side, X509_STORE_CTX_set_verify_cb)(context, forgive_missing_crl);
    int error = ON(side, X509_verify_cert)(context) == 1 ? X509_V_OK : ON(side, X509_STORE_CTX_get_error)(context);
    ON(side, X509_STORE_CTX_free)(context);
    ON(side, OPENSSL_sk_free)(untrusted);
    ON(side, ERR_clear_error)();
    return error;
}

static void verify(void)
{
    static const unsigned long FLAGS[] = { 0, X509_V_FLAG_CRL_CHECK, X509_V_FLAG_CRL_CHECK, X509_V_FLAG_CRL_CHECK | X509_V_FLAG_CRL_CHECK_ALL };
    const Item *leaf = &PICK(leaves);
    unsigned long flags = PICK(FLAGS) | (backtracks ? 0 : X509_V_FLAG_NO_ALT_CHAINS) | (ONE_IN(5) ? X509_V_FLAG_PARTIAL_CHAIN : 0);
    int sends_intermediate = ONE_IN(2), is_forgiving = ONE_IN(4), errors[SIDES];
    const char *host = ONE_IN(2) ? NULL : ONE_IN(3) ? "wrong.test" : "www.example.com";

    NOTE(" verify leaf%d, intermediate %d, flags %#lx, host %s, forgiving %d:", leaf->owner, sends_intermediate, flags, host ? host : "none", is_forgiving);
    EACH_SIDE {
        int error = errors[side] = verify_on(side, leaf, sends_intermediate, flags, host, is_forgiving);
        /* Only what the directories say, and OpenSSL does not see, may make a difference. */
        int is_stricter = side == STANDALONE && flags & X509_V_FLAG_CRL_CHECK && error != errors[OPENSSL]
                          && (error == X509_V_ERR_CERT_REVOKED || error == X509_V_ERR_UNABLE_TO_GET_CRL);

        is_stricter |= side == STANDALONE && may_hide && error == X509_V_ERR_CERT_REJECTED && errors[OPENSSL] == X509_V_OK;
        /* A later host finds the first part of a damaged file when it searches again, and we ask only once. */
        is_stricter |= LAST_SIDE == HOSTED && uses_our_verifier(side) && error != X509_V_OK && error != errors[OPENSSL];
        NOTE(" %s %d", SIDE_NAMES[side], error);
        stricter += is_stricter;
        if (!is_stricter)
            CHECK_EQ(error, errors[OPENSSL]);
    }
    verdicts++;
    accepted += errors[LAST_SIDE] == X509_V_OK;
}

static void run_history(void)
{
    int failures = check_failures;

    *history = '\0';
    may_hide = 0;
    backtracks = ONE_IN(2);
    EACH_SIDE
        stores[side] = ON(side, X509_STORE_new)();
    for (int step = 0; step < STEPS && check_failures == failures; step++) {
        unsigned action = step < 10 ? 0 : below(40);

        (step == 0 || action == 39 ? add_directories : action < 15 ? change_directory : action < 36 ? verify : action < 38 ? load_file : add_object)();
        NOTE("\n");
    }
    if (check_failures != failures)
        fputs(history, stderr);
    EACH_SIDE
        ON(side, X509_STORE_free)(stores[side]);
    for (unsigned i = 0; i < DIRECTORIES * ISSUERS * 2 * NUMBERS; i++)
        remove(hashed_path(i % DIRECTORIES, i / DIRECTORIES % ISSUERS, i / DIRECTORIES / ISSUERS % 2, i / DIRECTORIES / ISSUERS / 2));
}

int main(void)
{
    char folder[] = "/tmp/stores-XXXXXX";

    for (int i = 0; i < USUAL_KEYS; i++)
        keys[i] = EVP_PKEY_Q_keygen(NULL, NULL, "EC", "P-256");
    (void)make_keys, (void)make_scenario;
    make_items();
    EACH_SIDE
        for (int i = 0; i <= LEAVES; i++)
            sent[side][i] = certificate_on(side, i < LEAVES ? &leaves[i] : plain_intermediate);
    REQUIRE(mkdtemp(folder) != NULL && chdir(folder) == 0 && mkdir("0", 0700) == 0 && mkdir("1", 0700) == 0 && mkdir("2", 0700) == 0);
    EACH_ROUND(120)
        run_history();
    remove("file");
    CHECK(rmdir("0") == 0 && rmdir("1") == 0 && rmdir("2") == 0 && rmdir(folder) == 0);
    printf("%ld verifications: %ld accepted, %ld refused on what only we see\n", verdicts, accepted, stricter);
    /* The histories are of use only if they reach both verdicts. */
    CHECK(verdicts < 1000 || (accepted > verdicts / 10 && accepted < verdicts * 9 / 10));
    return check_failures != 0;
}
