/* Correct: a test that is not followed has looked at the index, or at the input that it comes from. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int is_known_code(int code);
int is_well_formed(const unsigned char *record, size_t length);
static int weights[10];
static unsigned char supported[256];
void support(unsigned char code) { if (code < 10) supported[code] = 1; }

int by_validator(const char *text)
{
    int code = atoi(text);
    if (!is_known_code(code))
        return 0;
    return weights[code];  // expect: undecided
}

int by_table(FILE *in)
{
    int code = getc(in);
    if (code < 0 || !supported[code])
        return 0;
    return weights[code];  // expect: undecided
}

int by_earlier_loop(FILE *in)
{
    unsigned char digits[16];
    int sum = 0;
    if (fread(digits, 1, sizeof digits, in) != sizeof digits)
        return -1;
    for (int i = 0; i < 16; i++)
        if (digits[i] > 9)
            return -1;
    for (int i = 0; i < 16; i++)
        sum += weights[digits[i]];  // expect: undecided
    return sum;
}
