/* Logs in at the loopback port in its argument. */
#include <stdio.h>
#include <stdlib.h>

#include <mariadb/mysql.h>

int main(int count, char **arguments)
{
    MYSQL *connection = mysql_init(NULL);
    my_bool yes = 1;

    mysql_options(connection, MYSQL_OPT_SSL_CA, "root.pem");
    mysql_options(connection, MYSQL_OPT_SSL_VERIFY_SERVER_CERT, &yes);
    if (count == 2 && !mysql_real_connect(connection, "127.0.0.1", "the-user", "", NULL, atoi(arguments[1]), NULL, 0))
        puts(mysql_error(connection));
    mysql_close(connection);
    return 0;
}
