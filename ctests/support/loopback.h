/* A listening socket on loopback, for tests that start their own server. */
#ifndef CTESTS_LOOPBACK_H
#define CTESTS_LOOPBACK_H

#include <arpa/inet.h>
#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

#include "check.h"

typedef struct {
    int fd;
    char port[8], target[32];
} Listener;

/* Holds a port. Until `listen` is called on it, connections to it are refused. */
static inline Listener reserve_port(void)
{
    Listener listener;
    struct sockaddr_in address;
    socklen_t size = sizeof(address);

    memset(&address, 0, size);
    address.sin_family = AF_INET;
    address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    listener.fd = socket(AF_INET, SOCK_STREAM, 0);
    REQUIRE(bind(listener.fd, (struct sockaddr *)&address, size) == 0);
    REQUIRE(getsockname(listener.fd, (struct sockaddr *)&address, &size) == 0);
    snprintf(listener.port, sizeof(listener.port), "%d", ntohs(address.sin_port));
    snprintf(listener.target, sizeof(listener.target), "127.0.0.1:%d", ntohs(address.sin_port));
    return listener;
}

static inline Listener listen_on_loopback(void)
{
    Listener listener = reserve_port();

    REQUIRE(listen(listener.fd, 8) == 0);
    return listener;
}

#endif
