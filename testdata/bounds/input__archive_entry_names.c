/* Lists the entry names stored in a simple archive index. */
#ifdef DRIVER
#define main app_main
#endif
#include <stdio.h>

static int list_entry(FILE *in)
{
    unsigned char header[2];
    char name[100];
    size_t name_len;

    if (fread(header, 1, sizeof header, in) != sizeof header)
        return 0;
    name_len = header[0] | header[1] << 8;
#ifdef FIXED
    if (name_len > sizeof name)
        return -1;
#endif
    if (fread(name, 1, name_len, in) != name_len) /* BUG: bounds */
        return -1;
    printf("%.*s\n", (int)name_len, name); // expect: warning|error
    return 1;
}

int main(void)
{
    int rc;

    while ((rc = list_entry(stdin)) > 0)
        ;
    if (rc < 0)
        fputs("damaged index\n", stderr);
    return rc < 0;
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
    unsigned char index[2 + 120] = {120, 0, 'd', 'o', 'c', 's'};
    feed(index, sizeof index);
    app_main();
    return 0;
}
#endif
