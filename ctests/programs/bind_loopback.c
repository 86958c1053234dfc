/* A preload that keeps gnutls-serv on loopback. It has no option for where to listen. */
#include <netinet/in.h>
#include <sys/syscall.h>
#include <unistd.h>

int bind(int fd, __CONST_SOCKADDR_ARG any, socklen_t size)
{
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
    const void *address = any.__sockaddr__;

    if (any.__sockaddr__->sa_family == AF_INET) {
        v4 = *any.__sockaddr_in__;
        v4.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
        address = &v4;
    } else if (any.__sockaddr__->sa_family == AF_INET6) {
        v6 = *any.__sockaddr_in6__;
        v6.sin6_addr = in6addr_loopback;
        address = &v6;
    }
    return (int)syscall(SYS_bind, fd, address, size);
}
