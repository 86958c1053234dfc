/* Typed stacks. X509CHECK_DEFINE_STACK(X509, X509) defines sk_X509_num and its family. */
#include "crypto.h"

#ifndef X509CHECK_OPENSSL_SAFESTACK_H
#define X509CHECK_OPENSSL_SAFESTACK_H

#define STACK_OF(name) struct stack_st_##name
#define DEFINE_STACK_OF(type) X509CHECK_DEFINE_STACK(type, type)

#define X509CHECK_SK(name, result, function, parameters, arguments) \
    static inline __attribute__((unused)) result sk_##name##_##function parameters \
    { \
        return (result)OPENSSL_sk_##function arguments; \
    }
#define X509CHECK_ANY(stack) ((OPENSSL_STACK *)(stack))
#define X509CHECK_CONST(stack) ((const OPENSSL_STACK *)(stack))

#define X509CHECK_DEFINE_STACK(name, type) \
    STACK_OF(name); \
    X509CHECK_SK(name, STACK_OF(name) *, new_null, (void), ()) \
    X509CHECK_SK(name, STACK_OF(name) *, new, (int (*compare)(const type *const *, const type *const *)), \
                 ((OPENSSL_sk_compfunc)compare)) \
    X509CHECK_SK(name, STACK_OF(name) *, dup, (const STACK_OF(name) *s), (X509CHECK_CONST(s))) \
    X509CHECK_SK(name, STACK_OF(name) *, deep_copy, \
                 (const STACK_OF(name) *s, type *(*copy)(const type *), void (*release)(type *)), \
                 (X509CHECK_CONST(s), (OPENSSL_sk_copyfunc)copy, (OPENSSL_sk_freefunc)release)) \
    X509CHECK_SK(name, int, num, (const STACK_OF(name) *s), (X509CHECK_CONST(s))) \
    X509CHECK_SK(name, int, is_sorted, (const STACK_OF(name) *s), (X509CHECK_CONST(s))) \
    X509CHECK_SK(name, type *, value, (const STACK_OF(name) *s, int at), (X509CHECK_CONST(s), at)) \
    X509CHECK_SK(name, type *, set, (STACK_OF(name) *s, int at, type *item), (X509CHECK_ANY(s), at, item)) \
    X509CHECK_SK(name, int, insert, (STACK_OF(name) *s, type *item, int at), (X509CHECK_ANY(s), item, at)) \
    X509CHECK_SK(name, int, push, (STACK_OF(name) *s, type *item), (X509CHECK_ANY(s), item)) \
    X509CHECK_SK(name, int, unshift, (STACK_OF(name) *s, type *item), (X509CHECK_ANY(s), item)) \
    X509CHECK_SK(name, int, find, (STACK_OF(name) *s, type *item), (X509CHECK_ANY(s), item)) \
    X509CHECK_SK(name, type *, pop, (STACK_OF(name) *s), (X509CHECK_ANY(s))) \
    X509CHECK_SK(name, type *, shift, (STACK_OF(name) *s), (X509CHECK_ANY(s))) \
    X509CHECK_SK(name, type *, delete, (STACK_OF(name) *s, int at), (X509CHECK_ANY(s), at)) \
    X509CHECK_SK(name, type *, delete_ptr, (STACK_OF(name) *s, type *item), (X509CHECK_ANY(s), item)) \
    static inline __attribute__((unused)) void sk_##name##_sort(STACK_OF(name) *s) { OPENSSL_sk_sort(X509CHECK_ANY(s)); } \
    static inline __attribute__((unused)) void sk_##name##_zero(STACK_OF(name) *s) { OPENSSL_sk_zero(X509CHECK_ANY(s)); } \
    static inline __attribute__((unused)) void sk_##name##_free(STACK_OF(name) *s) { OPENSSL_sk_free(X509CHECK_ANY(s)); } \
    static inline __attribute__((unused)) void sk_##name##_pop_free(STACK_OF(name) *s, void (*release)(type *)) \
    { \
        OPENSSL_sk_pop_free(X509CHECK_ANY(s), (OPENSSL_sk_freefunc)release); \
    }

#endif
