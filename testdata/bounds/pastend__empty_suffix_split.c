/* Splits a stored key at a colon, where the value may be an empty range at the very end. */
#include <stdio.h>
#include <string.h>

#define RECORD 12

int print_pair(FILE *in)
{
    char record[RECORD];
    const char *end = record + RECORD, *colon, *value;

    if (fread(record, RECORD, 1, in) != 1)
        return -1;
    colon = memchr(record, ':', RECORD);
    value = colon ? colon + 1 : end;
    while (value != end && *value == ' ')
        value++;
    fwrite(record, 1, (size_t)((colon ? colon : end) - record), stdout);
    putchar('=');
    fwrite(value, 1, (size_t)(end - value), stdout);
    return memchr(value, ':', (size_t)(end - value)) != NULL;
}

#ifdef DRIVER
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
    feed("no_separatorends_at_one:key:        k:v:12345678", 48);
    while (print_pair(stdin) >= 0)
        ;
    return 0;
}
#endif
