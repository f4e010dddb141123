/* glibc's macros read tables, whose entries say what the functions of the same names would. */
#include <ctype.h>
#include <stdlib.h>

int first_after_blanks(void)
{
    const char *text = getenv("OPTIONS");
    if (!text)
        return 0;
    while (isspace((unsigned char)*text)) // expect: safe
        text++;
    while (isalnum(*text)) // expect: safe
        text++;
    return *text; // expect: safe
}

/* The terminator is no digit, so this loop does not stop at it. */
int first_digit(void)
{
    const char *text = getenv("OPTIONS");
    if (!text)
        return 0;
#ifdef FIXED
    while (*text && !isdigit((unsigned char)*text))
#else
    while (!isdigit((unsigned char)*text)) /* BUG: bounds */
#endif
        text++;
    return 1;
}

int tally(unsigned char digit)
{
    static int seen[10], too_few[9];
    if (!isdigit(digit))
        return 0;
    seen[digit - '0']++; // expect: safe
    return too_few[digit - '0']; // expect: undecided|warning
}

void take_word(const char *word, int length);

void split_into_words(void)
{
    const char *rest = getenv("OPTIONS");
    for (int length = 0; rest && rest[length];) {
        rest += length;
        length = 0;
        while (isspace(rest[0]))
            rest++;
        while (rest[length] && !isspace(rest[length]))
            length++;
        take_word(rest, length);
    }
}

int main(int argc, char **argv)
{
    static int letters[26];
    for (const char *at = argc > 1 ? argv[1] : ""; *at; at++) {
        if (isupper((unsigned char)*at))
            letters[*at - 'A']++;
        if ((islower)((unsigned char)*at))
            letters[*at - 'a']++;
        if (isalpha((unsigned char)*at))
            letters[tolower((unsigned char)*at) - 'a']++;
    }
    return letters[0];
}
