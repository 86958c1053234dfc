/* Digests, HMAC, and the other pieces of cryptography that TLS programs use. */
#include <openssl/des.h>
#include <openssl/ec.h>
#include <openssl/evp.h>
#include <openssl/hmac.h>
#include <openssl/md5.h>
#include <openssl/rand.h>
#include <openssl/sha.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/check.h"

static const unsigned char *const ABC = (const unsigned char *)"abc";

/* The first 16 bytes of the digest of "abc", and of its HMAC under "key". */
static const struct {
    const EVP_MD *(*get)(void);
    const char *name;
    int nid, size, block;
    const char *digest, *tag;
} HASHES[] = {
    { EVP_md5, "MD5", 4, 16, 64, "900150983cd24fb0d6963f7d28e17f72", "d2fe98063f876b03193afb49b4979591" },
    { EVP_sha1, "SHA1", 64, 20, 64, "a9993e364706816aba3e25717850c26c", "4fd0b215276ef12f2b3e4c8ecac28114" },
    { EVP_sha224, "SHA224", 675, 28, 64, "23097d223405d8228642a477bda255b3", "f524670b7e34f31467de0aa96593861c" },
    { EVP_sha256, "SHA256", 672, 32, 64, "ba7816bf8f01cfea414140de5dae2223", "9c196e32dc0175f86f4b1cb89289d661" },
    { EVP_sha384, "SHA384", 673, 48, 128, "cb00753f45a35e8bb5a03d699ac65007", "30ddb9c8f347cffbfb44e519d814f074" },
    { EVP_sha512, "SHA512", 674, 64, 128, "ddaf35a193617abacc417349ae204131", "3926a207c8c42b0c41792cbd3e1a1aaa" },
    { EVP_sha512_224, "SHA512-224", 1094, 28, 128, "4634270f707b6a54daae7530460842e2", "28bc0433ef684ea9877c2f2437aa0ccf" },
    { EVP_sha512_256, "SHA512-256", 1095, 32, 128, "53048e2681941ef99b2e29b76b4c7dab", "f367b7ca80ab2cf85c23e58b73a8fd52" },
    { EVP_sha3_224, "SHA3-224", 1096, 28, 144, "e642824c3f8cf24ad09234ee7d3c766f", "09d9d74e7d761c8f27f07d8d35f95b9d" },
    { EVP_sha3_256, "SHA3-256", 1097, 32, 136, "3a985da74fe225b2045c172d6bd390bd", "09b6dbab8d11795ca7c8d82f1cf91682" },
    { EVP_sha3_384, "SHA3-384", 1098, 48, 104, "ec01498288516fc926459f58e2c6ad8d", "94f2aa7ae7c4b7b8fa4c612fdb422b33" },
    { EVP_sha3_512, "SHA3-512", 1099, 64, 72, "b751850b1a57168a5693cd924b6b096e", "085e4e83503f40b82fef38438bc4905a" },
};

/* Up to 16 bytes. */
static const char *hex(const unsigned char *bytes, size_t length)
{
    static char text[33];

    for (size_t i = 0; i < length && i < 16; i++)
        snprintf(text + 2 * i, 3, "%02x", bytes[i]);
    return text;
}

static void digests_and_tags(void)
{
    EVP_MD_CTX *context = EVP_MD_CTX_new(), *copy = EVP_MD_CTX_new();
    HMAC_CTX *mac = HMAC_CTX_new();
    unsigned char out[EVP_MAX_MD_SIZE];
    unsigned length = 0;

    CHECK_EQ(EVP_DigestInit_ex(context, NULL, NULL), 0);
    CHECK_REASON(EVP_R_NO_DIGEST_SET);
    CHECK_EQ(HMAC_Init_ex(mac, "key", 3, NULL, NULL), 0);
    for (size_t i = 0; i < COUNT(HASHES); i++) {
        const EVP_MD *hash = HASHES[i].get();

        check_row = HASHES[i].name;
        CHECK(EVP_get_digestbyname(HASHES[i].name) == hash);
        CHECK(EVP_MD_type(hash) == HASHES[i].nid && EVP_MD_size(hash) == HASHES[i].size);
        CHECK_EQ(EVP_MD_block_size(hash), HASHES[i].block);
        CHECK(EVP_Digest("abc", 3, out, &length, hash, NULL) && (int)length == HASHES[i].size);
        CHECK_STR(hex(out, length), HASHES[i].digest);

        /* A copy goes its own way, and a context starts again with its last hash. */
        CHECK(EVP_DigestInit(context, hash) && EVP_DigestUpdate(context, "a", 1) && EVP_MD_CTX_copy_ex(copy, context));
        CHECK(EVP_DigestUpdate(context, "other", 5) && EVP_DigestFinal_ex(context, out, NULL));
        CHECK(EVP_DigestUpdate(copy, NULL, 0) && EVP_DigestUpdate(copy, "bc", 2) && EVP_DigestFinal(copy, out, &length));
        CHECK_STR(hex(out, length), HASHES[i].digest);
        CHECK(EVP_DigestInit_ex(context, NULL, NULL) && EVP_DigestUpdate(context, "abc", 3));
        CHECK(EVP_DigestFinal_ex(context, out, &length));
        CHECK_STR(hex(out, length), HASHES[i].digest);

        CHECK_STR(hex(HMAC(hash, "key", 3, ABC, 3, NULL, &length), 16), HASHES[i].tag);
        CHECK_EQ(HMAC_Init_ex(mac, NULL, 0, hash, NULL), 0);
        CHECK(HMAC_Init_ex(mac, "key", 3, hash, NULL) && HMAC_Update(mac, ABC, 1) && HMAC_Init_ex(mac, NULL, 0, NULL, NULL));
        CHECK(HMAC_Update(mac, ABC, 2) && HMAC_Update(mac, ABC + 2, 1) && HMAC_Final(mac, out, &length));
        CHECK(HMAC_size(mac) == length && (int)length == HASHES[i].size);
        CHECK_STR(hex(out, length), HASHES[i].tag);
    }
    check_row = "names";
    CHECK(EVP_get_digestbyname("sha256") == EVP_sha256() && EVP_get_digestbyname("RSA-SHA384") == EVP_sha384());
    CHECK(EVP_get_digestbyname("sha257") == NULL && ERR_peek_error() == 0);
    HMAC_CTX_free(mac);
    EVP_MD_CTX_free(context);
    EVP_MD_CTX_free(copy);
}

/* A hash also goes by its OID, and by the names of its RSA signature. */
static void other_names(void)
{
    /* The signatures that stand for each of HASHES. */
    static const int SIGNATURES[COUNT(HASHES)][2] = { { 8 }, { 65, 115 }, { 671 }, { 668 }, { 669 }, { 670 },
                                                      { 1145 }, { 1146 }, { 1116 }, { 1117 }, { 1118 }, { 1119 } };
    char digits[64];

    for (size_t i = 0; i < COUNT(HASHES); i++) {
        const EVP_MD *hash = HASHES[i].get();

        check_row = HASHES[i].name;
        CHECK(OBJ_obj2txt(digits, sizeof(digits), OBJ_nid2obj(HASHES[i].nid), 1) > 0 && EVP_get_digestbyname(digits) == hash);
        CHECK(EVP_get_digestbynid(HASHES[i].nid) == hash && EVP_get_digestbyname(OBJ_nid2ln(HASHES[i].nid)) == hash);
        CHECK(EVP_get_digestbynid(SIGNATURES[i][0]) == hash && EVP_get_digestbyname(OBJ_nid2ln(SIGNATURES[i][0])) == hash);
        CHECK(SIGNATURES[i][1] == 0 || EVP_get_digestbynid(SIGNATURES[i][1]) == hash);
    }
    check_row = "other names";
    CHECK(EVP_get_digestbyname("ecdsa-with-SHA256") == NULL && EVP_get_digestbyname("1.2.840.113549.1.1.11") == NULL);
    CHECK(EVP_get_cipherbyname("aes128") == EVP_aes_128_cbc() && EVP_get_cipherbyname("AES192") == EVP_aes_192_cbc());
    CHECK(EVP_get_cipherbyname("2.16.840.1.101.3.4.1.42") == EVP_aes_256_cbc() && EVP_get_cipherbyname("AES") == NULL);
}

/* The state stays inside the caller's struct, which may be copied like any other. */
#define IN_PLACE(name, type, row)                                                            \
    do {                                                                                     \
        type *first = (type *)malloc(sizeof(type)), second;                                  \
        CHECK(name##_Init(first) && name##_Update(first, "ab", 2));                          \
        second = *first;                                                                     \
        free(first);                                                                         \
        CHECK(name##_Update(&second, "c", 1) && name##_Final(out, &second));                 \
        CHECK_STR(hex(out, 16), HASHES[row].digest);                                         \
        CHECK_STR(hex(name(ABC, 3, NULL), 16), HASHES[row].digest);                          \
    } while (0)

static void older_forms(void)
{
    unsigned char out[SHA512_DIGEST_LENGTH];

    check_row = "older forms";
    IN_PLACE(MD5, MD5_CTX, 0);
    IN_PLACE(SHA1, SHA_CTX, 1);
    IN_PLACE(SHA256, SHA256_CTX, 3);
    CHECK_STR(hex(SHA384(ABC, 3, out), 16), HASHES[4].digest);
    CHECK_STR(hex(SHA512(ABC, 3, out), 16), HASHES[5].digest);
}

static void passwords(void)
{
    DES_cblock key = { 0x12, 0x34, 0x56, 0x78, 0x9a, 0xbc, 0xde, 0xf0 }, block = { 1, 0x23, 0x45, 0x67, 0x89, 0xab, 0xcd, 0xef };
    DES_key_schedule schedule;
    unsigned char out[20];

    check_row = "passwords";
    /* RFC 6070, the second vector. */
    CHECK(PKCS5_PBKDF2_HMAC("password", -1, (const unsigned char *)"salt", 4, 2, EVP_sha1(), sizeof(out), out));
    CHECK_STR(hex(out, 16), "ea6c014dc72d6f8ccd1ed92ace1d41f0");
    CHECK_EQ(PKCS5_PBKDF2_HMAC("password", 8, ABC, 3, 0, EVP_sha512(), sizeof(out), out), 0);
    ERR_clear_error();

    DES_set_odd_parity(&key);
    CHECK_STR(hex(key, 8), "133457799bbcdff1");
    DES_set_key_unchecked(&key, &schedule);
    DES_ecb_encrypt(&block, &block, &schedule, DES_ENCRYPT);
    CHECK_STR(hex(block, 8), "85e813540f0ab405");
    DES_ecb_encrypt(&block, &block, &schedule, DES_DECRYPT);
    CHECK_STR(hex(block, 8), "0123456789abcdef");

    CHECK(CRYPTO_memcmp("abc", "abc", 3) == 0 && CRYPTO_memcmp("abc", "abd", 3) != 0 && CRYPTO_memcmp("a", "b", 0) == 0);
    CHECK(EVP_CIPHER_iv_length(EVP_aes_256_cbc()) == 16 && EVP_CIPHER_key_length(EVP_aes_192_cbc()) == 24);
    CHECK(EVP_get_cipherbyname("aes-128-cbc") == EVP_aes_128_cbc());
}

static void curves(void)
{
    EC_builtin_curve list[200];
    size_t count = EC_get_builtin_curves(NULL, 0);
    int known = 0;

    check_row = "curves";
    memset(list, 0, sizeof(list));
    CHECK(EC_get_builtin_curves(list, 1) == count && list[0].comment != NULL && list[1].nid == 0);
    REQUIRE(count <= COUNT(list) && EC_get_builtin_curves(list, COUNT(list)) == count);
    for (size_t i = 0; i < count; i++)
        known += list[i].nid == NID_X9_62_prime256v1 || list[i].nid == NID_secp384r1 || list[i].nid == NID_secp521r1;
    CHECK_EQ(known, 3);
}

static void seed_files(void)
{
    char path[] = "/tmp/x509check-seed-XXXXXX", name[64];
    unsigned char first[16], second[16];
    struct stat status;

    check_row = "seed files";
    REQUIRE(close(mkstemp(path)) == 0 && chmod(path, 0644) == 0 && setenv("RANDFILE", path, 1) == 0);
    CHECK_STR(RAND_file_name(name, sizeof(name)), path);
    CHECK(RAND_file_name(name, 8) == NULL);
    CHECK_EQ(RAND_write_file(path), 1024);
    CHECK(stat(path, &status) == 0 && status.st_size == 1024 && (status.st_mode & 0777) == 0600);
    CHECK(RAND_load_file(path, -1) == 1024 && RAND_load_file(path, 100) == 100);
    CHECK(unlink(path) == 0 && RAND_load_file(path, -1) == -1 && ERR_peek_error() != 0);
    ERR_clear_error();

    /* The same seed never gives the same bytes. */
    RAND_seed("seed", 4);
    CHECK(RAND_priv_bytes(first, sizeof(first)));
    RAND_add("seed", 4, 4.0);
    CHECK(RAND_bytes(second, sizeof(second)) && memcmp(first, second, sizeof(first)) != 0);
}

int main(void)
{
    digests_and_tags();
    other_names();
    older_forms();
    passwords();
    curves();
    seed_files();
    return finish();
}
