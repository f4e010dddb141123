/* In each function the index is changed in a way that is easy to miss, so the access must not be safe. */
#include <errno.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

int slots[4];

struct box { int value; char name[8]; };
static void put(char *name, long distance, int value) { *(int *)(name + distance) = value; }

void from_a_member(void)
{
    struct box box = {0};
    put(box.name, -(long)offsetof(struct box, name), 4);
    slots[box.value] = 1; // expect: assumed|undecided|warning|error
}

void through_text(void)
{
    int at = 0;
    char text[32];
    void *back;
    snprintf(text, sizeof text, "%p", (void *)&at);
    sscanf(text, "%p", &back);
    *(int *)back = 4;
    slots[at] = 1; // expect: assumed|undecided|warning|error
}

void by_a_stream(void)
{
    char *text;
    size_t size;
    FILE *stream = open_memstream(&text, &size);
    size = 0;
    fputs("abcd", stream);
    fflush(stream);
    slots[size] = 1; // expect: assumed|undecided|warning|error
}

void in_the_library(time_t now)
{
    struct tm *parts = gmtime(&now);
    parts->tm_sec = 0;
    gmtime(&now);
    slots[parts->tm_sec] = 1; // expect: undecided
}

void after_an_error(const char *text)
{
    errno = 0;
    strtol(text, NULL, 10);
    if (errno)
        slots[4] = 1; /* BUG: bounds */
}

void printed_zero(char character)
{
    char text[8];
    sprintf(text, "a%cb", character);
    if (strlen(text) == 1)
        slots[4] = 1; /* BUG: bounds */
}

__attribute__((naked)) static void enter(void) { __asm__("ret"); }

void after_assembly(void)
{
    enter();
    slots[4] = 1; /* BUG: bounds */
}

int by_computed_goto(void)
{
    int sum = 0, i = 0;
again:
    sum += slots[i++]; // expect: safe|undecided
    goto *(i < 4 ? &&again : &&end);
end:
    return sum;
}
