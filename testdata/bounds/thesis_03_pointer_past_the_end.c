/* After Program 3 of Török's thesis: a pointer may leave its buffer as long as nothing reads through it. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int third_after_equals(FILE *stream, size_t length)
{
    char *record = malloc(length);
    if (!record || fread(record, 1, length, stream) != length) // expect: safe
        return -1;
    char *cursor = memchr(record, '=', length);
    if (!cursor)
        return -1;
    cursor += 3;
#ifdef FIXED
    if (cursor >= record + length)
#else
    if (cursor > record + length)
#endif
        return -1;
    return *cursor; // expect: warning "past the end" fixed: safe
}

int third_after_equals_unchecked(FILE *stream, size_t length)
{
    char *record = malloc(length);
    if (!record || fread(record, 1, length, stream) != length)
        return -1;
    char *cursor = memchr(record, '=', length);
#ifdef FIXED
    if (cursor && record + length - cursor <= 3)
        return -1;
#endif
    return cursor ? cursor[3] : -1; // expect: warning fixed: safe
}
