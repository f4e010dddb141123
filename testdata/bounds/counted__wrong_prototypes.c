/* A library function touches memory whatever type it is called by. */
#include <stdio.h>
#include <string.h>

typedef void any(void);
static any *volatile copy = (any *)strcpy;
static any *fill = (any *)memset;
void (*elsewhere(void))(char *, double);

void without_result(const char *text)
{
    char name[4];
    ((void (*)(char *, const char *))copy)(name, text);  // expect: undecided
}

void narrow_length(void)
{
    char name[4];
    ((void *(*)(void *, int, int))fill)(name, 0, 9);  // expect: undecided
}

void cast_in_place(void)
{
    char name[4];
    ((void (*)(char *, const char *, ...))sprintf)(name, "%s", "too long");  // expect: undecided
}

int unrelated(void)
{
    char name[4];
    int at = 1;
    elsewhere()(name, 1.0); return name[at];  // expect: safe
}
