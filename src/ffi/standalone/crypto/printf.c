/* The variadic exports, which stable Rust cannot define. printf.rs declares them. */
#define _GNU_SOURCE
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#pragma GCC visibility push(hidden)

int x509check_write_and_free(void *bio, char *text, int length);
void x509check_set_error(int library, int reason, const char *detail);
void x509check_add_detail(const char *text);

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
    return x509check_write_and_free(bio, text, length);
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

void x509check_ERR_set_error(int library, int reason, const char *format, ...)
{
    va_list arguments;
    char *text;

    va_start(arguments, format);
    if (format == NULL || vasprintf(&text, format, arguments) < 0)
        text = NULL;
    va_end(arguments);
    x509check_set_error(library, reason, text);
    free(text);
}

void x509check_ERR_add_error_data(int count, ...)
{
    va_list arguments;

    va_start(arguments, count);
    while (count-- > 0)
        x509check_add_detail(va_arg(arguments, const char *));
    va_end(arguments);
}
