/* What a call leaves behind when it fails, or stops early. */
#define _GNU_SOURCE
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <wchar.h>

void label(int number)
{
    char fallback[2], *text = fallback;
    if (asprintf(&text, "no. %d", number) < 0 && !text)
        return;
    text[3] = ':'; // expect: undecided|warning
}

void checked_label(int number)
{
    char fallback[2], *text = fallback;
    if (asprintf(&text, "no. %d", number) >= 0)
        text[3] = ':'; // expect: safe
}

void aligned(void)
{
    void *block;
    posix_memalign(&block, 64, 128);
    ((char *)block)[127] = 0; // expect: safe
}

void parse(int base)
{
    char digits[4] = "12", other[64] = "", *end = other + 40;
    char seen[4];
    strtol(digits, &end, base);
    seen[end == other + 40 ? 4 : 0] = 1; // expect: undecided|warning
    strtol(digits, &end, 10);
    seen[end - digits] = 1; // expect: safe
}

void unit(wchar_t symbol)
{
    char text[32], marks[32];
    sprintf(text, "%lc/sec", symbol);
    marks[strlen(text) - 4] = 1; // expect: undecided|warning
}

void checked_name(const wchar_t *name)
{
    char text[32], marks[32];
    if (snprintf(text, sizeof text, "%ls.txt", name) >= 0)
        marks[strlen(text) - 4] = 1; // expect: safe
    marks[strlen(text)] = 1; // expect: safe
}

size_t widen(void)
{
    wchar_t text[16];
    swprintf(text, 16, L"%.4s", "\xff\xfe");
    return wcslen(text); // expect: undecided|warning
}

void record(const char *format, int value)
{
    char text[16], marks[16];
    int length = snprintf(text, sizeof text, format, value);
    if (length > 0 && length < 16)
        marks[strlen(text) - 1] = 1; // expect: undecided|warning
}

size_t narrow(void)
{
    const wchar_t *rest = L"a\u00e9\u00e9";
    char text[4];
    return wcsrtombs(text, &rest, sizeof text, NULL) < sizeof text ? strlen(text) : 0; // expect: undecided|warning
}

size_t narrow_with_room(void)
{
    char text[64];
    return wcstombs(text, L"a\u00e9", sizeof text) < 40 ? strlen(text) : 0; // expect: safe
}

size_t where(int own)
{
    char path[64];
    return getcwd(own ? path : NULL, sizeof path) ? strlen(path) : 0; // expect: undecided|warning
}
