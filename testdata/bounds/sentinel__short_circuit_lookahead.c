/* Measures the operator at the start of a short string, looking ahead only past matched characters. */
#include <stdio.h>

static int operator_length(const char *s)
{
    if (s[0] == '>' && s[1] == '>' && s[2] == '>' && s[3] == '=')
        return 4;
    if ((s[0] == '<' || s[0] == '>') && s[1] == s[0])
        return s[2] == '=' ? 3 : 2;
    if (s[0] == '.' && s[1] == '.' && s[2] == '.')
        return 3;
    return s[0] == '\0' ? 0 : s[1] == '=' ? 2 : 1;
}

int count_operators(FILE *in)
{
    char word[6];
    int count = 0, n;

    while (fscanf(in, "%5s", word) == 1)
        for (const char *p = word; (n = operator_length(p)) > 0; p += n)
            count++;
    return count;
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
    feed("+>>>= ++>>> +++.. ++++< +++<< ..... >", 37);
    count_operators(stdin);
    return 0;
}
#endif
