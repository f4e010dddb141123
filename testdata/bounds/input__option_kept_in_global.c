/* One function stores an option, and another builds a path from it. */
#include <stdio.h>
#include <unistd.h>

const char *profile = "default";
void on_reload(void (*handler)(void));

static void load_profile(void)
{
    char path[128];
#ifdef FIXED
    snprintf(path, sizeof path, "/etc/lamps/%s", profile);
#else
    sprintf(path, "/etc/lamps/%s", profile); /* BUG: bounds */
#endif
    puts(path);
}

int main(int argc, char **argv)
{
    for (int option; (option = getopt(argc, argv, "p:")) != -1;)
        if (option == 'p')
            profile = optarg;
    on_reload(load_profile);
    return 0;
}
