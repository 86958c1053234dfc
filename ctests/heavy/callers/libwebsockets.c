/* Fetches a page from the loopback port in its argument. */
#include <libwebsockets.h>

static int is_done;

static int on_event(struct lws *stream, enum lws_callback_reasons reason, void *user, void *data, size_t length)
{
    char buffer[LWS_PRE + 1024], *start = buffer + LWS_PRE;
    int room = 1024;

    (void)user;
    if (reason == LWS_CALLBACK_RECEIVE_CLIENT_HTTP)
        return lws_http_client_read(stream, &start, &room);
    if (reason == LWS_CALLBACK_RECEIVE_CLIENT_HTTP_READ || reason == LWS_CALLBACK_CLIENT_CONNECTION_ERROR) {
        printf("%.*s\n", (int)length, (char *)data);
        is_done = 1;
    }
    return 0;
}

int main(int count, char **arguments)
{
    static const struct lws_protocols protocols[] = { { .name = "http", .callback = on_event }, { 0 } };
    struct lws_context_creation_info settings = { .port = CONTEXT_PORT_NO_LISTEN, .protocols = protocols, .uid = -1, .gid = -1,
        .options = LWS_SERVER_OPTION_DO_SSL_GLOBAL_INIT, .client_ssl_ca_filepath = "root.pem", .fd_limit_per_thread = 16 };
    struct lws_context *context = lws_create_context(&settings);

    if (count != 2 || context == NULL)
        return 2;
    struct lws_client_connect_info request = { .context = context, .address = "127.0.0.1", .host = "127.0.0.1", .path = "/",
        .port = atoi(arguments[1]), .method = "GET", .protocol = "http", .ssl_connection = LCCSCF_USE_SSL };
    lws_client_connect_via_info(&request);
    while (!is_done && lws_service(context, 0) >= 0)
        continue;
    lws_context_destroy(context);
    return 0;
}
