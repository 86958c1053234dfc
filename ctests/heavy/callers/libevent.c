/* Fetches a page from the loopback port in its argument. libevent leaves the set-up of TLS to its caller. */
#include <stdio.h>
#include <stdlib.h>

#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <event2/bufferevent_ssl.h>
#include <event2/event.h>
#include <openssl/ssl.h>

static void on_data(struct bufferevent *stream, void *ssl)
{
    (void)ssl;
    evbuffer_write(bufferevent_get_input(stream), 1);
}

static void on_event(struct bufferevent *stream, short what, void *ssl)
{
    if (what & BEV_EVENT_CONNECTED)
        return;
    if (bufferevent_get_openssl_error(stream) != 0)
        puts(X509_verify_cert_error_string(SSL_get_verify_result(ssl)));
    event_base_loopbreak(bufferevent_get_base(stream));
}

int main(int count, char **arguments)
{
    SSL_CTX *context = SSL_CTX_new(TLS_client_method());

    if (count != 2 || !SSL_CTX_load_verify_locations(context, "root.pem", NULL))
        return 2;
    SSL_CTX_set_verify(context, SSL_VERIFY_PEER, NULL);
    SSL *ssl = SSL_new(context);
    SSL_set1_host(ssl, "127.0.0.1");

    /* As a filter, it goes through libevent's own kind of BIO. */
    struct event_base *base = event_base_new();
    struct bufferevent *socket = bufferevent_socket_new(base, -1, 0);
    bufferevent_socket_connect_hostname(socket, NULL, AF_INET, "127.0.0.1", atoi(arguments[1]));
    struct bufferevent *stream = bufferevent_openssl_filter_new(base, socket, ssl, BUFFEREVENT_SSL_CONNECTING, 0);
    bufferevent_setcb(stream, on_data, NULL, on_event, ssl);
    bufferevent_enable(stream, EV_READ | EV_WRITE);
    bufferevent_write(stream, "GET /\r\n", 7);
    return event_base_dispatch(base);
}
