/* Shows the settings of a serial port, leaving through a usage helper on bad arguments. */
#ifdef DRIVER
#define main app_main
#endif
#include <stdio.h>
#include <stdlib.h>

static const unsigned baud[4] = {9600, 19200, 57600, 115200};

static void complain(int status, const char *message)
{
    fprintf(stderr, "ports: %s\n", message);
    if (status != 0)
        exit(status);
}

static void require(int holds, const char *message)
{
    if (!holds)
        complain(2, message);
}

int main(int argc, char **argv)
{
    long port;

    require(argc >= 2, "which port?");
    if (argc > 2)
        complain(0, "extra arguments ignored");
    port = strtol(argv[1], NULL, 10);
    require(port >= 0, "negative port");
    require(port < 4, "no such port");
    printf("%u baud\n", baud[port]);
    return 0;
}

#ifdef DRIVER
#undef main
int main(void)
{
    char *argv[] = {"ports", "3", "x", NULL};
    return app_main(3, argv);
}
#endif
