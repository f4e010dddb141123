#include <ctype.h>
#include <limits.h>
#include <stdio.h>

int main(void)
{
    unsigned long all[UCHAR_MAX + 1] = {0}, letters[26] = {0}, digits[10] = {0};
    unsigned long most = 1;
    int c;
    while ((c = getchar()) != EOF) {
        all[c]++;
        if (isalpha(c))
            letters[tolower(c) - 'a']++;
        else if (isdigit(c))
            digits[c - '0']++;
    }
    int top = 0;
    for (int i = 0; i < 26; i++)
        if (letters[i] > most) {
            most = letters[i];
            top = i;
        }
    for (int i = 0; i < 26; i++) {
        char bar[41];
        int k;
        for (k = 0; k < 40 && k * most < letters[i] * 40; k++)
            bar[k] = '#';
        bar[k] = '\0';
        printf("%c %s\n", 'a' + i, bar);
    }
    printf("top %c upper %lu zeros %lu\n", 'a' + top, all[toupper('a' + top)], digits[0]);
    return 0;
}
