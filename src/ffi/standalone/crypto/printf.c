/* The variadic exports, which stable Rust cannot define. printf.rs declares them. */
#define _GNU_SOURCE
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#pragma GCC visibility push(hidden)

int x509check_bio_write(void *bio, const char *text, int length);

int x509check_BIO_printf(void *bio, const char *format, ...)
{
    va_list arguments;
    char *text;

    if (format == NULL)
        return -1;
    va_start(arguments, format);
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (length < 0)
        return -1;
    length = x509check_bio_write(bio, text, length);
    free(text);
    return length;
}

/* Unlike snprintf, this gives -1 when the text does not fit. */
int x509check_BIO_snprintf(char *out, size_t size, const char *format, ...)
{
    va_list arguments;

    if (format == NULL || out == NULL)
        return -1;
    va_start(arguments, format);
    int length = vsnprintf(out, size, format, arguments);
    va_end(arguments);
    return length >= 0 && (size_t)length < size ? length : -1;
}
