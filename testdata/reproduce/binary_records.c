/* Each record fits the array at the end of the struct, but two together do not. */
#include <stdio.h>
struct route { unsigned count; unsigned char hops[12]; };
int route_read(struct route *route, FILE *in)
{
    route->count = 0;
    while (getc(in) == 'H') {
        unsigned more = getc(in);
#ifdef FIXED
        if (more > sizeof route->hops - route->count)
#else
        if (more > sizeof route->hops)
#endif
            return -1;
        while (more--)
            route->hops[route->count++] = getc(in); /* OVERFLOWS */
    }
    return 0;
}
