/* Lists the mount points and file system types in a mount table. */
#ifdef DRIVER
#define main app_main
#endif
#include <stdio.h>

int main(void)
{
    char line[256];

    while (fgets(line, sizeof line, stdin)) {
        char dir[64], type[16];
#ifdef FIXED
        const char *format = "%*s %63s %15s";
#else
        const char *format = "%*s %63s %63s";
#endif

        if (line[0] == '#')
            continue;
        if (sscanf(line, format, dir, type) == 2) /* BUG: bounds */
            printf("%-30s %s\n", dir, type);
    }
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
    const char table[] = "proc /proc proc rw\nportal /run/doc fuse.document-portal rw\n";
    feed(table, sizeof table - 1);
    app_main();
    return 0;
}
#endif
