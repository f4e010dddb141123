/* swprintf need not terminate a text that does not fit. That is evidence only where the text's length is known. */
#include <stdio.h>
#include <wchar.h>

void show_narrow(const char *name)
{
    wchar_t line[32];
    swprintf(line, 32, L"%s", name);
    wprintf(L"%ls\n", line); // expect: undecided
}

void show_banner(void)
{
#ifdef FIXED
    wchar_t line[16];
#else
    wchar_t line[8];
#endif
    swprintf(line, sizeof line / sizeof *line, L"%ls", L"Welcome back");
    wprintf(L"%ls\n", line); // expect: warning|error "no terminator" fixed: safe
}
