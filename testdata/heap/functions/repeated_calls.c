/* A call that only reads gives the same answer until the text changes. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define READ(line) char line[80]; if (!fgets(line, sizeof line, stdin)) return 0

int tested_then_made_again(void)
{
    READ(line);
    return strrchr(line, '.') ? strrchr(line, '.')[1] : 0;
}

int inside_an_earlier_result(void)
{
    READ(line);
    const char *base = strrchr(line, '/');
    if (!base || !strstr(base, ".tar"))
        return 0;
    puts(base);
    return *strstr(base, ".tar");
}

static char *suffix(char *name) { return strrchr(name, '.'); }
int in_a_helper(void)
{
    READ(line);
    return suffix(line) ? *suffix(line) : 0;
}

int decides_twice(void)
{
    READ(line);
    char *p = NULL, *q = NULL;
    if (strchr(line, '='))
        p = malloc(1);
    if (strchr(line, '='))
        free(p);
    if (strcmp(line, "on") == 0)
        q = malloc(1);
    if (strcmp(line, "on") == 0)
        free(q);
    return 0;
}

int another_character(void)
{
    READ(line);
    return strchr(line, '(') ? *strchr(line, ')') : 0; /* BUG: null-deref */
}

int changed_in_between(void)
{
    READ(line);
    if (!strchr(line, ','))
        return 0;
    line[8] = 0;
    return *strchr(line, ','); /* BUG: null-deref */
}

int test_only_logs(void)
{
    READ(line);
    if (!strchr(line, ':'))
        puts("no colon");
    return *strchr(line, ':'); /* BUG: null-deref */
}
