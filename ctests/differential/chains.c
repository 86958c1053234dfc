/* Faulty chains under random parameters: the same result, chain and callback trace as OpenSSL. */
#include "scenario.h"

typedef struct {
    unsigned long flags, cleared, overridden;
    unsigned host_flags;
    int purpose, trust, depth, auth_level, has_callback, crls_in_store, use_trusted_stack;
    const char *host, *email, *address, *policy;
} Options;

typedef struct {
    Side side;
    const Options *options;
    int result, errors;
    /* A bit for the serial number of each certificate in the chain. */
    unsigned long chain;
    char trace[2048];
} Run;

#define TRACE(run, ...) snprintf((run)->trace + strlen((run)->trace), sizeof((run)->trace) - strlen((run)->trace), __VA_ARGS__)

static Run *current;

static long serial_of(Side side, const X509 *certificate)
{
    return certificate == NULL ? 0 : ON(side, ASN1_INTEGER_get)(ON(side, X509_get0_serialNumber)(certificate));
}

static int record(int ok, X509_STORE_CTX *context)
{
    Side side = current->side;
    int error = ON(side, X509_STORE_CTX_get_error)(context);

    TRACE(current, "(%d %d@%d #%ld)", ok, error, ON(side, X509_STORE_CTX_get_error_depth)(context),
          serial_of(side, ON(side, X509_STORE_CTX_get_current_cert)(context)));
    current->errors += !ok;
    return ok || (current->options->overridden >> error % 61 & 1);
}

static Options random_options(void)
{
    static const unsigned long FLAGS[] = {
        X509_V_FLAG_CRL_CHECK, X509_V_FLAG_CRL_CHECK | X509_V_FLAG_CRL_CHECK_ALL, X509_V_FLAG_CRL_CHECK_ALL, X509_V_FLAG_IGNORE_CRITICAL,
        X509_V_FLAG_X509_STRICT, X509_V_FLAG_ALLOW_PROXY_CERTS, X509_V_FLAG_POLICY_CHECK, X509_V_FLAG_EXPLICIT_POLICY,
        X509_V_FLAG_INHIBIT_ANY, X509_V_FLAG_INHIBIT_MAP, X509_V_FLAG_NOTIFY_POLICY, X509_V_FLAG_EXTENDED_CRL_SUPPORT,
        X509_V_FLAG_USE_DELTAS, X509_V_FLAG_CHECK_SS_SIGNATURE, X509_V_FLAG_PARTIAL_CHAIN, X509_V_FLAG_NO_ALT_CHAINS,
        X509_V_FLAG_NO_CHECK_TIME,
    };
    static const char *const HOSTS[] = { NULL, NULL, "www.example.com", "www.example.com", "cn.example.com", "wrong.test" };
    static const char *const POLICIES[] = { NULL, "1.2.1", "1.2.1", "1.2.2", "2.5.29.32.0", "2.5.29.32.0" };
    Options options = { .depth = 100 };

    for (size_t i = 0; i < COUNT(FLAGS); i++)
        options.flags |= ONE_IN(5) ? FLAGS[i] : 0;
    options.cleared = ONE_IN(6) ? X509_V_FLAG_TRUSTED_FIRST : 0;
    if (options.flags & X509_V_FLAG_NO_CHECK_TIME && ONE_IN(2))
        options.cleared |= X509_V_FLAG_USE_CHECK_TIME;
    options.has_callback = !ONE_IN(5);
    options.overridden = ONE_IN(3) ? 0 : ONE_IN(2) ? ~0ul : ~(1ul << below(61) | random_state >> 7);
    options.purpose = ONE_IN(2) ? 0 : ONE_IN(2) ? X509_PURPOSE_SSL_SERVER : 1 + (int)below(9);
    options.trust = ONE_IN(8) ? 1 + (int)below(8) : 0;
    options.depth = ONE_IN(8) ? (int)below(3) : 100;
    options.auth_level = ONE_IN(2) ? -1 : ONE_IN(4) ? (int)below(6) : 2;
    options.host = PICK(HOSTS);
    options.host_flags = ONE_IN(4) ? below(64) : 0;
    options.email = ONE_IN(8) ? (ONE_IN(3) ? "other@example.com" : "user@example.com") : NULL;
    options.address = ONE_IN(8) ? (ONE_IN(3) ? "::1" : "192.0.2.1") : NULL;
    options.policy = PICK(POLICIES);
    options.crls_in_store = ONE_IN(2);
    options.use_trusted_stack = ONE_IN(6);
    return options;
}

static void configure(Side side, X509_STORE_CTX *context, const Options *options)
{
    X509_VERIFY_PARAM *param = ON(side, X509_STORE_CTX_get0_param)(context);

    ON(side, X509_VERIFY_PARAM_set_time)(param, NOW);
    ON(side, X509_VERIFY_PARAM_set_flags)(param, options->flags);
    ON(side, X509_VERIFY_PARAM_clear_flags)(param, options->cleared);
    ON(side, X509_STORE_CTX_purpose_inherit)(context, 0, options->purpose, options->trust);
    ON(side, X509_VERIFY_PARAM_set_depth)(param, options->depth);
    ON(side, X509_VERIFY_PARAM_set_auth_level)(param, options->auth_level);
    ON(side, X509_VERIFY_PARAM_set_hostflags)(param, options->host_flags);
    if (options->host != NULL)
        ON(side, X509_VERIFY_PARAM_set1_host)(param, options->host, 0);
    if (options->email != NULL)
        ON(side, X509_VERIFY_PARAM_set1_email)(param, options->email, 0);
    if (options->address != NULL)
        ON(side, X509_VERIFY_PARAM_set1_ip_asc)(param, options->address);
    if (options->policy != NULL)
        ON(side, X509_VERIFY_PARAM_add0_policy)(param, ON(side, OBJ_txt2obj)(options->policy, 1));
    if (options->has_callback)
        ON(side, X509_STORE_CTX_set_verify_cb)(context, record);
}

/* A scenario's objects as one side has read them. */
typedef struct {
    X509 *certificates[MAX_OBJECTS];
    X509_CRL *crls[MAX_OBJECTS];
} Objects;

static Objects read_objects(Side side, const Scenario *scenario)
{
    Objects objects = { 0 };
    unsigned char der[4096], *end;
    const unsigned char *start;

    for (int i = 0; i < scenario->certificate_count; i++) {
        start = end = der;
        REQUIRE(i2d_X509_AUX(scenario->certificates[i], &end) > 0);
        REQUIRE(objects.certificates[i] = ON(side, d2i_X509_AUX)(NULL, &start, end - der));
    }
    for (int i = 0; i < scenario->crl_count; i++) {
        start = end = der;
        REQUIRE(i2d_X509_CRL(scenario->crls[i], &end) > 0);
        objects.crls[i] = ON(side, d2i_X509_CRL)(NULL, &start, end - der);
    }
    return objects;
}

/* Only the certificates whose serial numbers are in the set `offered` are given. */
static Run verify(Side side, const Scenario *scenario, const Objects *objects, const Options *options, unsigned long offered)
{
    Run run = { .side = side, .options = options };
    X509_STORE *store = ON(side, X509_STORE_new)();
    X509_STORE_CTX *context = ON(side, X509_STORE_CTX_new)();
    OPENSSL_STACK *stacks[3];

    for (int i = 0; i < 3; i++)
        stacks[i] = ON(side, OPENSSL_sk_new_null)();
    for (int i = 0; i < scenario->certificate_count; i++) {
        int place = offered >> (i + 1) & 1 ? scenario->places[i] : ABSENT;

        if (place & UNTRUSTED)
            ON(side, OPENSSL_sk_push)(stacks[0], objects->certificates[i]);
        if (place & TRUSTED)
            options->use_trusted_stack ? ON(side, OPENSSL_sk_push)(stacks[1], objects->certificates[i])
                                       : ON(side, X509_STORE_add_cert)(store, objects->certificates[i]);
    }
    for (int i = 0; i < scenario->crl_count && objects->crls[i] != NULL; i++)
        options->crls_in_store ? ON(side, X509_STORE_add_crl)(store, objects->crls[i]) : ON(side, OPENSSL_sk_push)(stacks[2], objects->crls[i]);
    ON(side, X509_STORE_CTX_init)(context, store, objects->certificates[scenario->certificate_count - 1], (void *)stacks[0]);
    if (options->use_trusted_stack)
        ON(side, X509_STORE_CTX_set0_trusted_stack)(context, (void *)stacks[1]);
    ON(side, X509_STORE_CTX_set0_crls)(context, (void *)stacks[2]);
    configure(side, context, options);

    current = &run;
    run.result = ON(side, X509_verify_cert)(context);
    const char *peername = ON(side, X509_VERIFY_PARAM_get0_peername)(ON(side, X509_STORE_CTX_get0_param)(context));
    TRACE(&run, " result %d %d@%d peer %s chain", run.result, ON(side, X509_STORE_CTX_get_error)(context),
          ON(side, X509_STORE_CTX_get_error_depth)(context), peername != NULL ? peername : "-");
    OPENSSL_STACK *chain = (void *)ON(side, X509_STORE_CTX_get0_chain)(context);
    for (int i = 0; i < ON(side, OPENSSL_sk_num)(chain); i++) {
        long serial = serial_of(side, ON(side, OPENSSL_sk_value)(chain, i));

        run.chain |= 1ul << serial;
        if (run.result > 0)
            TRACE(&run, " #%ld%s", serial, i < ON(side, X509_STORE_CTX_get_num_untrusted)(context) ? "" : "T");
    }

    ON(side, X509_STORE_CTX_free)(context);
    ON(side, X509_STORE_free)(store);
    for (int i = 0; i < 3; i++)
        ON(side, OPENSSL_sk_free)(stacks[i]);
    ERR_clear_error();
    return run;
}

static long accepted, refused, backtracked;

static int is_clean(const Run *run)
{
    return run->result > 0 && run->errors == 0;
}

static void compare(const Scenario *scenario, const Objects objects[], const Options *options)
{
    Run expected = verify(OPENSSL, scenario, &objects[OPENSSL], options, ~0ul);

    (is_clean(&expected) ? &accepted : &refused)[0]++;
    for (Side side = HOSTED; side <= LAST_SIDE; side++) {
        Run run = verify(side, scenario, &objects[side], options, ~0ul), wanted = expected;

        /* Where we backtrack, OpenSSL must say the same when it is given only the path that we chose. */
        if (uses_our_verifier(side) && strcmp(run.trace, wanted.trace) != 0 && !(options->flags & X509_V_FLAG_NO_ALT_CHAINS)) {
            Options direct = *options;
            Scenario narrowed = *scenario;

            direct.cleared &= ~(unsigned long)X509_V_FLAG_TRUSTED_FIRST;
            for (int pass = 0; pass < 1 << scenario->certificate_count && strcmp(run.trace, wanted.trace) != 0; pass++) {
                for (int i = 0; i < scenario->certificate_count; i++)
                    narrowed.places[i] = scenario->places[i] & (pass >> i & 1 ? UNTRUSTED : ~0);
                wanted = verify(OPENSSL, &narrowed, &objects[OPENSSL], &direct, run.chain);
            }
            backtracked++;
            /* It must end in a valid path: only the leaf's names can still be wrong. */
            direct.host = direct.email = direct.address = NULL;
            direct.overridden = 0;
            if (verify(OPENSSL, &narrowed, &objects[OPENSSL], &direct, run.chain).result <= 0)
                wanted = expected;
        }
        /* Our verifier reports as OpenSSL 3.0 does. It must only accept nothing that a later host refuses. */
        if (LAST_SIDE == HOSTED && uses_our_verifier(side) && (!is_clean(&run) || is_clean(&expected)))
            continue;
        if (!CHECK_STR(run.trace, strcmp(run.trace, wanted.trace) == 0 ? wanted.trace : expected.trace))
            fprintf(stderr, "  %s, length %d,%s\n  flags %#lx less %#lx, purpose %d, trust %d, depth %d, level %d, policy %s, stack %d\n",
                    SIDE_NAMES[side], scenario->length, scenario->description, options->flags, options->cleared, options->purpose,
                    options->trust, options->depth, options->auth_level, options->policy ? options->policy : "-", options->use_trusted_stack);
    }
}

int main(void)
{
    make_keys();
    EACH_ROUND(2500) {
        Scenario scenario;
        Objects objects[3];

        make_scenario(&scenario);
        objects[OPENSSL] = objects[HOSTED] = read_objects(OPENSSL, &scenario);
        objects[STANDALONE] = read_objects(STANDALONE, &scenario);
        for (int i = 0, before = check_failures; i < 8 && check_failures == before; i++) {
            Options options = random_options();

            /* Unasked, OpenSSL may overlook such a delta, and we do not. */
            options.flags |= scenario.has_revoking_delta ? X509_V_FLAG_USE_DELTAS : 0;
            compare(&scenario, objects, &options);
        }
        for (Side side = HOSTED; side <= STANDALONE; side++) {
            for (int i = 0; i < MAX_OBJECTS; i++) {
                ON(side, X509_free)(objects[side].certificates[i]);
                ON(side, X509_CRL_free)(objects[side].crls[i]);
            }
        }
        free_scenario(&scenario);
    }
    printf("%ld valid, %ld with errors, %ld repaired by backtracking\n", accepted, refused, backtracked);
    CHECK(getenv("ROUNDS") != NULL || (accepted > 2000 && refused > 2000 && (backtracked > 0 || LAST_SIDE == HOSTED)));
    return check_failures != 0;
}
