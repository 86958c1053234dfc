/* OpenSSL's error macros. */
#ifndef X509CHECK_OPENSSL_ERR_H
#define X509CHECK_OPENSSL_ERR_H

#include "crypto.h"

#define ERR_SYSTEM_ERROR(code) (((code) >> 31 & 1) != 0)

static inline int ERR_GET_LIB(unsigned long code)
{
    return ERR_SYSTEM_ERROR(code) ? ERR_LIB_SYS : (int)(code >> 23 & 0xff);
}

static inline int ERR_GET_REASON(unsigned long code)
{
    return (int)(code & (ERR_SYSTEM_ERROR(code) ? 0x7fffffff : 0x7fffff));
}

#define ERR_PACK(library, function, reason) \
    (((unsigned long)(library) & 0xff) << 23 | ((unsigned long)(reason) & 0x7fffff))
#define ERR_raise_data (ERR_new(), ERR_set_debug(__FILE__, __LINE__, __func__), ERR_set_error)
#define ERR_raise(library, reason) ERR_raise_data(library, reason, NULL)
#define ERR_put_error(library, function, reason, file, line) \
    (ERR_new(), ERR_set_debug(file, line, __func__), ERR_set_error(library, reason, NULL))

#endif
