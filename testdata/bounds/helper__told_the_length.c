/* State that decides whether a helper runs is no tag for the size of its buffer. */
#include <string.h>

#ifdef FIXED
#define MAGIC 6
#define BLOCK 64
#else
#define MAGIC 5
#define BLOCK 63
#endif

struct reader { const char *next, *end; int failed, wide; };

static int take(struct reader *reader, char *into, int count)
{
    if (reader->failed || reader->end - reader->next < count)
        return 0;
    memcpy(into, reader->next, count); /* BUG: bounds */
    reader->next += count;
    return 1;
}

int has_magic(struct reader *reader)
{
    char magic[MAGIC];
    return take(reader, magic, 6) && magic[0] == 'v';
}

int version(struct reader *reader)
{
    char number[2];
    return take(reader, number, 2) ? number[0] : -1;
}

static void start_block(const struct reader *reader, short *block)
{
    if (!reader->failed)
        memset(block, 0, 64 * sizeof *block); /* BUG: bounds */
}

int first_of_luma(struct reader *reader)
{
    short block[BLOCK];
    start_block(reader, block);
    return reader->failed ? 0 : block[0];
}

int first_of_chroma(struct reader *reader)
{
    short block[BLOCK];
    start_block(reader, block);
    return reader->failed ? 0 : block[1];
}

/* Here the state does say how large the buffer is. */
static void clear_sample(const struct reader *reader, char *sample)
{
    sample[0] = 0;
    if (reader->wide)
        sample[1] = 0;
}

char narrow_sample(const struct reader *narrow)
{
    char sample[1];
    clear_sample(narrow, sample);
    return sample[0];
}

char wide_sample(const struct reader *wide)
{
    char sample[2];
    clear_sample(wide, sample);
    return sample[0];
}
