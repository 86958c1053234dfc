/* Random sequences of X509_VERIFY_PARAM calls: the same results, and the same from every getter. */
#include "sides.h"

enum { PARAMS = 3 };
static X509_VERIFY_PARAM *params[3][PARAMS];

static int set_policies(Side side, X509_VERIFY_PARAM *param)
{
    ASN1_OBJECT *policy = ON(side, OBJ_txt2obj)("1.2.3.4", 1);
    OPENSSL_STACK *list = ONE_IN(3) ? NULL : ON(side, OPENSSL_sk_new_null)();

    if (list != NULL && ONE_IN(2))
        ON(side, OPENSSL_sk_push)(list, policy);
    int result = ON(side, X509_VERIFY_PARAM_set1_policies)(param, (STACK_OF(ASN1_OBJECT) *)list);
    ON(side, OPENSSL_sk_free)(list);
    ON(side, ASN1_OBJECT_free)(policy);
    return result;
}

static int random_call(Side side)
{
    static const struct { const char *bytes; size_t length; } TEXTS[] = {
        { NULL, 0 }, { "", 0 }, { "", 1 }, { "a.test", 0 }, { "b.test", 6 }, { "c.test", 7 }, { "d.test", 1 },
        { "e\0.test", 7 }, { "f.test\0", 8 }, { "u@g.test", 0 },
    };
    static const char *const ADDRESSES[] = { "192.0.2.1", "2001:db8::a", "::", "1.2.3", "a.test", " 1.2.3.04", "" };
    static const char *const PRESETS[] = { "default", "pkcs7", "smime_sign", "ssl_client", "ssl_server", "none" };
    static const size_t ADDRESS_LENGTHS[] = { 4, 16, 5, 0 };
    X509_VERIFY_PARAM *param = PICK(params[side]), *other = PICK(params[side]);
    const X509_VERIFY_PARAM *source = other != param ? other : ON(side, X509_VERIFY_PARAM_lookup)(PICK(PRESETS));
    unsigned text = below(COUNT(TEXTS));
    int small = (int)below(13) - 2;
    unsigned long bits = 1ul << below(23);

    switch (below(22)) {
    case 0: return ON(side, X509_VERIFY_PARAM_set1_host)(param, TEXTS[text].bytes, TEXTS[text].length);
    case 1: return ON(side, X509_VERIFY_PARAM_add1_host)(param, TEXTS[text].bytes, TEXTS[text].length);
    case 2: return ON(side, X509_VERIFY_PARAM_set1_email)(param, TEXTS[text].bytes, TEXTS[text].length);
    case 3: return ON(side, X509_VERIFY_PARAM_set1_ip_asc)(param, PICK(ADDRESSES));
    case 4: return ON(side, X509_VERIFY_PARAM_set1_ip)(param, (const unsigned char *)"0123456789abcdef", PICK(ADDRESS_LENGTHS));
    case 5: return ON(side, X509_VERIFY_PARAM_set1_ip)(param, NULL, 0);
    case 6: return ON(side, X509_VERIFY_PARAM_set_flags)(param, bits);
    case 7: return ON(side, X509_VERIFY_PARAM_clear_flags)(param, bits | 2u * below(2) | 0x80u * below(2));
    case 8: return ON(side, X509_VERIFY_PARAM_set_inh_flags)(param, below(32) & (ONE_IN(4) ? 31 : 23));
    case 9: return ON(side, X509_VERIFY_PARAM_set_purpose)(param, small);
    case 10: return ON(side, X509_VERIFY_PARAM_set_trust)(param, small);
    case 11: return ON(side, X509_VERIFY_PARAM_set_depth)(param, small), 1;
    case 12: return ON(side, X509_VERIFY_PARAM_set_auth_level)(param, small), 1;
    case 13: return ON(side, X509_VERIFY_PARAM_set_time)(param, small), 1;
    case 14: return ON(side, X509_VERIFY_PARAM_set_hostflags)(param, below(3)), 1;
    case 15: return ON(side, X509_VERIFY_PARAM_set1_name)(param, PICK(PRESETS));
    case 16: return ON(side, X509_VERIFY_PARAM_add0_policy)(param, ON(side, OBJ_txt2obj)("1.2.3", 1));
    case 17: return set_policies(side, param);
    case 18: return ON(side, X509_VERIFY_PARAM_set1)(param, source);
    default: return ON(side, X509_VERIFY_PARAM_inherit)(param, source);
    }
}

#define SAME(compare, getter, ...) \
    compare(ON(STANDALONE, X509_VERIFY_PARAM_##getter)(ours, ##__VA_ARGS__), X509_VERIFY_PARAM_##getter(theirs, ##__VA_ARGS__))

static void compare_getters(X509_VERIFY_PARAM *ours, X509_VERIFY_PARAM *theirs)
{
    char *our_address = ON(STANDALONE, X509_VERIFY_PARAM_get1_ip_asc)(ours), *address = X509_VERIFY_PARAM_get1_ip_asc(theirs);

    CHECK_STR(our_address, address);
    ON(STANDALONE, CRYPTO_free)(our_address, "", 0);
    OPENSSL_free(address);
    SAME(CHECK_EQ, get_flags);
    SAME(CHECK_EQ, get_inh_flags);
    SAME(CHECK_EQ, get_hostflags);
    SAME(CHECK_EQ, get_depth);
    SAME(CHECK_EQ, get_auth_level);
    SAME(CHECK_EQ, get_time);
    SAME(CHECK_STR, get0_name);
    SAME(CHECK_STR, get0_email);
    SAME(CHECK_STR, get0_peername);
    for (int index = -1; index < 5; index++)
        SAME(CHECK_STR, get0_host, index);
}

int main(void)
{
    if (LAST_SIDE != STANDALONE)
        return 0;
    REQUIRE(ON(STANDALONE, X509_VERIFY_PARAM_get_count)() == X509_VERIFY_PARAM_get_count());
    for (int i = 0; i < X509_VERIFY_PARAM_get_count(); i++)
        compare_getters((void *)ON(STANDALONE, X509_VERIFY_PARAM_get0)(i), (void *)X509_VERIFY_PARAM_get0(i));
    EACH_ROUND(3000) {
        for (int i = 0; i < PARAMS; i++) {
            params[OPENSSL][i] = X509_VERIFY_PARAM_new();
            params[STANDALONE][i] = ON(STANDALONE, X509_VERIFY_PARAM_new)();
        }
        for (int step = 0, before = check_failures; step < 40 && check_failures == before; step++) {
            uint64_t state = random_state;
            int expected = random_call(OPENSSL);

            random_state = state;
            CHECK_EQ(random_call(STANDALONE), expected);
            for (int i = 0; i < PARAMS; i++)
                compare_getters(params[STANDALONE][i], params[OPENSSL][i]);
        }
        for (int i = 0; i < PARAMS; i++) {
            X509_VERIFY_PARAM_free(params[OPENSSL][i]);
            ON(STANDALONE, X509_VERIFY_PARAM_free)(params[STANDALONE][i]);
        }
    }
    return check_failures != 0;
}
