/* Remembers the last word of a line. The private hook only ever gets a count of letters, never a negative one. */
#include <string.h>

struct splitter {
    void (*on_word)(void *user, const char *word, int size);
    void *user;
};
struct last_word { char text[40]; int seen; };

void split_words(const struct splitter *s, const char *line)
{
    while (*line) {
        int size = 0;
        while (size < 1000 && line[size] && line[size] != ' ')
            size++;
        s->on_word(s->user, line, size);
        line += size ? size : 1;
    }
}

static void remember(void *user, const char *word, int size)
{
    struct last_word *last = user;
    if (size > 39)
        size = 39;
    memcpy(last->text, word, size);
    last->text[size] = 0;
    last->seen = 1;
}

void find_last_word(const char *line, struct last_word *last)
{
    struct splitter s = {remember, last};
    split_words(&s, line);
}
