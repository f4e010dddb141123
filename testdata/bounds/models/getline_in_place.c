/* getline fills the caller's block when it is large enough. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(void)
{
    size_t capacity = 128;
    char *block = malloc(capacity), *line = block, word[8];
    if (!block)
        return 1;
    block[0] = '\0';
    if (getline(&line, &capacity, stdin) > 0 && line == block)
#ifdef FIXED
        if (strlen(block) < sizeof word)
#endif
        strcpy(word, block); // expect: undecided|warning|error
    free(line);
    return 0;
}
