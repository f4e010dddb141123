/* Makes the key under which a word is filed with its anagrams: its letters in order. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

char *anagram_key(const char *word)
{
    size_t len = strlen(word), n = 0;
    char *key;

    if (len == 0)
        return NULL;
#ifdef FIXED
    key = malloc(len + 1);
#else
    key = malloc(len);
#endif
    if (!key)
        return NULL;
    for (int letter = 'a'; letter <= 'z'; letter++)
        for (size_t i = 0; i < len; i++)
            if (tolower((unsigned char)word[i]) == letter)
                key[n++] = letter;
    key[n] = '\0'; /* BUG: bounds */
    return key;
}

#ifdef DRIVER
int main(void)
{
    free(anagram_key("dirty room"));
    free(anagram_key("Dormitory"));
    return 0;
}
#endif
