/* A comparison that matched says that the string is at least as long as what it matched. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void consume(const char **cursor);

static int from_environment(void)
{
    const char *url = getenv("URL");
    if (!url)
        return 0;
    if (strncmp(url, "file:", 5) == 0)
        return url[5];
    if (!strncasecmp(url, "HTTP", 4))
        return url[4];
    if (strcmp(url, "none") == 0)
        return url[3];
    if (memcmp(url, "/", 1) == 0)
        return url[1]; // expect: safe
    return 0;
}

int main(int argc, char **argv)
{
    int sum = from_environment();
    for (int i = 1; i < argc; i++) {
        const char *word = argv[i];
        if (!strncmp(word, "--level=", 8)) {
            sum += word[8];
        } else if (word[0] == '+' && word[1] == '+') {
            sum += word[2];
        } else if (*word == '@') {
            word++;
            sum += *word;
            consume(&word);
        } else if (word[0] == '=') {
#ifdef FIXED
            sum += word[1];
#else
            sum += word[2]; // expect: warning
#endif
        }
        puts(word);
    }
    return sum;
}
