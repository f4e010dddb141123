/* Unpacks sprite runs, using a fast path while both buffers have slack. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define MAX_RUN 16
#define RUN(b) (((b) & 15u) + 1)

struct job {
    const uint8_t *in, *in_end;
    uint8_t *out, *out_end;
};

static void one_run(struct job *j)
{
    unsigned head = *j->in++, n = RUN(head);
    if (head & 0x80) {
        memset(j->out, *j->in++, n);
    } else {
        memcpy(j->out, j->in, n);
        j->in += n;
    }
    j->out += n;
}

static int run_fits(const struct job *j)
{
    unsigned head = j->in[0];
    long need = head & 0x80 ? 2 : 1 + RUN(head);
    return j->in_end - j->in >= need && j->out_end - j->out >= (long)RUN(head);
}

static void fast_runs(struct job *j)
{
    size_t by_in = (size_t)(j->in_end - j->in) / (MAX_RUN + 1);
    size_t by_out = (size_t)(j->out_end - j->out) / MAX_RUN;
    for (size_t n = by_in < by_out ? by_in : by_out; n > 0; n--)
        one_run(j);
}

long sprite_unpack(uint8_t *out, size_t size, const uint8_t *in, size_t len)
{
    struct job j = {in, in + len, out, out + size};
    for (;;) {
        fast_runs(&j);
        if (j.in == j.in_end)
            return j.out - out;
        if (!run_fits(&j))
            return -1;
        one_run(&j);
    }
}
