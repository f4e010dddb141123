/* It takes several calls to get the state to where the guard fails. */
#include <stdint.h>
#include <stdlib.h>

static short *samples;
static unsigned used, room;

int add_frame(short left, short right, short centre)
{
    const short frame[3] = {left, right, centre};
#ifdef FIXED
    if (used + 3 > room) {
#else
    if (used + 2 > room) {
#endif
        short *more = realloc(samples, (room + 8) * sizeof *more);
        if (!more)
            return -1;
        samples = more;
        room += 8;
    }
    for (int i = 0; i < 3; i++)
        samples[used++] = frame[i]; // expect: warning "used = 8" "add_frame(0, 0, 0) 3 times" "holds 8 elements, allocated here"
    return 0;
}
