/* Splits a memo into logical lines, honouring continuation marks. */
#include <stdlib.h>
#include <string.h>

typedef void (*line_fn)(void *user, const char *line, size_t len);

static const char *line_end(const char *p, const char *end)
{
    while (p < end) {
        if (*p++ != '\\') {
            if (p[-1] == '\n')
                return p;
        } else if (p < end) {
            p++;
        }
    }
    return p;
}

static size_t visible(const char *start, const char *stop)
{
    if (stop[-1] == '\n')
        stop--;
    while (stop != start && (stop[-1] == '\r' || stop[-1] == ' '))
        stop--;
    return (size_t)(stop - start);
}

size_t memo_lines(const char *text, size_t len, line_fn fn, void *user)
{
    const char *end = text + len;
    size_t count = 0;
    while (text < end) {
        const char *next = line_end(text, end);
        size_t n = visible(text, next);
        if (n)
            fn(user, text, n);
        count++;
        text = next;
    }
    return count;
}

static void count_question(void *user, const char *line, size_t len)
{
    if (line[len - 1] == '?')
        ++*(size_t *)user;
}

size_t memo_questions(const char *text, size_t len)
{
    size_t n = 0;
    memo_lines(text, len, count_question, &n);
    return n;
}
