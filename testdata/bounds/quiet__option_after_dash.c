/* Reads options. The second character of a word is read only after the first was seen to be '-'. */
#include <stdio.h>

int skip_digits(const char **cursor);

int main(int argc, char **argv)
{
    int plain = 0, count = 0;
    for (int i = 1; i < argc; i++) {
        const char *word = argv[i];
        if (!plain && word[0] == '-') {
            if (word[1] == '\0') {
                plain = 1;
                continue;
            }
            word++;
            count += skip_digits(&word);
        }
        puts(word);
    }
    return count > 100;
}
