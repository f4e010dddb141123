/* Counts the lines of a stream that end in a newline, measuring each with rawmemchr in place of strlen. */
#define _GNU_SOURCE
#include <stdio.h>
#include <string.h>

int count_complete_lines(FILE *in)
{
    char text[64];
    int complete = 0;
    while (fgets(text, sizeof text, in)) {
        size_t n = (char *)rawmemchr(text, 0) - text;
        if (n > 0 && text[n - 1] == '\n')
            complete++;
    }
    return complete;
}
