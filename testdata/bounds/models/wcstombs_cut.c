/* wcstombs stops before a character that does not fit: the result is below n, and there is no terminator. */
#include <locale.h>
#include <stdlib.h>
#include <string.h>

int main(void)
{
    char text[4];
    setlocale(LC_ALL, "C.UTF-8");
    memset(text, ' ', sizeof text);
    size_t length = wcstombs(text, L"\u20ac\u20ac", sizeof text);
    if (length >= sizeof text)
        return 1;
#ifdef FIXED
    text[length] = '\0';
#endif
    return (int)strlen(text); // expect: undecided|warning|error
}
