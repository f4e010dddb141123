/* Correct: a name from elsewhere and a number fit their buffer, so swprintf terminates them. */
#include <wchar.h>

const wchar_t *unit_name(void);

size_t label_width(double amount)
{
    wchar_t text[32];
    swprintf(text, 32, L"%ls %g", unit_name(), amount);
    return wcslen(text);  // expect: undecided
}
