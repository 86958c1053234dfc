/* Connects to the URL in its argument. */
#include <nats/nats.h>

int main(int count, char **arguments)
{
    natsOptions *options;
    natsConnection *connection;

    if (count != 2 || natsOptions_Create(&options) != NATS_OK)
        return 2;
    natsOptions_SetURL(options, arguments[1]);
    natsOptions_SetSecure(options, true);
    natsOptions_SetTimeout(options, 30000);
    natsOptions_LoadCATrustedCertificates(options, "root.pem");
    natsOptions_SetExpectedHostname(options, "127.0.0.1");
    if (natsConnection_Connect(&connection, options) != NATS_OK)
        nats_PrintLastErrorStack(stdout);
    return 0;
}
