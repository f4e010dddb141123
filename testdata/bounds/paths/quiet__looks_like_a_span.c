/* Correct code in which a count or a pointer looks like a limit, or a loop looks endless. */
#include <stddef.h>
#include <string.h>

/* `step` is a floor for the index, and no limit. */
void undo_delta(const unsigned char *above, int step, unsigned char *row, size_t width)
{
    for (size_t i = 0; i < width; i++)
        row[i] += i >= (size_t)step ? above[i] + row[i - step] : above[i];
}

/* `mark` is a place in a terminated string. */
struct lexer { const char *next, *name_end; };

int skip_word(struct lexer *lexer)
{
    while (*lexer->next && lexer->next != lexer->name_end)
        lexer->next++;
    return *lexer->next;
}

/* `left` counts what lies between the cursor and the end. */
struct chunk { const char *at, *end; size_t left; };

int starts_comment(const struct chunk *chunk)
{
    return chunk->at < chunk->end && chunk->left >= 2 && chunk->at[0] == '/' && chunk->at[1] == '*';
}

/* The code puts a terminator behind the length. */
struct line { char *text; int length; };

void end_line(struct line *line) { line->text[line->length] = 0; }

int indent_of(const struct line *line)
{
    int i = 0;
    while (i < line->length && line->text[i] == '\t')
        i++;
    return line->text[i] == '#' ? -1 : i;
}

/* The loop counts down from 1 or 2, so it cannot be skipped further. */
static void encode(char *out, int code)
{
    int more = code > 0x7ff ? 2 : 1;
    *out++ = (char)(code >> 6 * more);
    while (more--)
        *out++ = (char)(code >> 6 * more & 63);
}

int encoded_lead(int code)
{
    char bytes[8];
    encode(bytes, code);
    return bytes[0];
}

/* An error handler that is not declared to end the program. */
void fatal(const char *why);
int read_count(const unsigned char *data, size_t size)
{
    if (size < 1)
        return 0;
    if (size < 3)
        fatal("cut short");
    return data[1] << 8 | data[2];
}
