/* An object that fills more than half of a 16-bit address space. */
// flags: --target=msp430
static char frame[40000U];

char pixel(unsigned at)
{
#ifdef FIXED
    if (at >= 40000U)
#else
    if (at > 40000U)
#endif
        return 0;
    return frame[at]; /* BUG: bounds */
}

#ifdef DRIVER
int main(void) { return pixel(40000U); }
#endif
