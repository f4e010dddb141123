/* Correct code from real projects, in our own writing, whose rules lie where the checker cannot see them. */
#include <stdlib.h>

unsigned next_digit(void);

/* Callers pass 3 or 4. */
unsigned char *opaque_pixels(unsigned count, unsigned channels)
{
    unsigned char *pixels = (size_t)count * channels < 1u << 30 ? malloc((size_t)count * channels) : NULL;
    if (pixels && channels != 3)
        for (size_t i = 0; i < count; i++)
            pixels[4 * i + 3] = 255;
    return pixels;
}

int padding_of_a_group(void)
{
    static const signed char steps[5] = {3, 2, 1, -1, 0};
    unsigned bits = 1, digit, missing = 0;
    while ((digit = next_digit()) < 64) {
        bits = (bits << 6) + digit;
        if (bits >= 0x1000000)
            break;
    }
    while (bits < 0x1000000) {
        bits <<= 6;
        missing++;
    }
    return steps[missing];
}

struct step { short x; char kind; };
struct step *fill_steps(struct step *steps, int count);

/* A path starts with a move. */
int length_of_lines(int count)
{
    struct step *steps = malloc(count * sizeof *steps);
    int total = 0;
    fill_steps(steps, count);
    for (int i = 0; i < count; i++)
        if (steps[i].kind == 'L')
            total += steps[i].x - steps[i - 1].x;
    return total;
}

int *ends_of_paths(const struct step *steps, int count)
{
    int paths = 0, *ends;
    for (int i = 0; i < count; i++)
        if (steps[i].kind == 'M')
            paths++;
    if (paths == 0 || !(ends = malloc(paths * sizeof *ends)))
        return NULL;
    paths = -1;
    for (int i = 0; i < count; i++)
        if (steps[i].kind == 'M') {
            if (paths >= 0)
                ends[paths] = i;
            paths++;
        }
    ends[paths] = count;
    return ends;
}

/* Without the count there is nothing to say that a path exists. */
void end_last_path(const struct step *steps, int count, int end)
{
    static int ends[8];
    int last = -1;
    for (int i = 0; i < count && i < 8; i++)
        if (steps[i].kind == 'M')
            last = i;
    ends[last] = end; /* BUG: bounds */
}

int is_valid_header(const unsigned char *header) { return header[0] == 0xff && (header[2] >> 2 & 3) != 3; }

/* The fourth rate is reserved, and refused above. Nothing refuses the fourth mode. */
int samples_per_second(const unsigned char *header)
{
    static const int rates[3] = {44100, 48000, 32000}, channels[3] = {2, 2, 1};
    int rate = rates[header[2] >> 2 & 3];
    return rate * channels[header[3] >> 2 & 3]; /* BUG: bounds */
}

struct bands { float scales[96]; unsigned char count, codes[64]; };
void count_bands(struct bands *bands);

/* An array of one struct does not make all of that struct the slack of one element. */
int first_code(void)
{
    struct bands bands[1];
    count_bands(bands);
    for (int i = 0; i < 2 * bands->count; i++)
        bands->codes[i] = 6;
    return bands->codes[0];
}
