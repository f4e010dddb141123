/* Tells whether an identifier is a reserved word. */
#ifdef DRIVER
#define main app_main
#endif
#include <stdio.h>
#include <string.h>

static const char *const reserved[] = {"as", "from", "select", "distinct"};

static int is_reserved(const char *word, size_t len)
{
    for (size_t k = 0; k < sizeof reserved / sizeof *reserved; k++) {
#ifdef FIXED
        if (strlen(reserved[k]) != len)
#else
        if (strlen(reserved[k]) > len)
#endif
            continue;
        if (memcmp(word, reserved[k], len) == 0) /* BUG: bounds */
            return 1;
    }
    return 0;
}

int main(void)
{
    char word[32];

    while (scanf("%31s", word) == 1)
        printf(is_reserved(word, strlen(word)) ? "\"%s\"\n" : "%s\n", word);
    return 0;
}

#ifdef DRIVER
#undef main
#include <unistd.h>
static void feed(const void *data, size_t n)
{
    int fd[2];
    if (pipe(fd) || write(fd[1], data, n) < 0 || dup2(fd[0], 0) < 0)
        _exit(2);
    close(fd[1]);
}
int main(void)
{
    feed("as customers\n", 13);
    app_main();
    return 0;
}
#endif
