/* Averages the most recent heart-rate readings over a window of adjustable length. */
#define MAX_WINDOW 12

static unsigned char readings[MAX_WINDOW];
static unsigned window = MAX_WINDOW, next, filled;

void pulse_record(unsigned char bpm)
{
    readings[next] = bpm; /* BUG: bounds */
    if (++next == window)
        next = 0;
    if (filled < window)
        filled++;
}

int pulse_set_window(unsigned length)
{
    if (length == 0 || length > MAX_WINDOW)
        return -1;
    window = length;
    filled = 0;
#ifdef FIXED
    next = 0;
#endif
    return 0;
}

unsigned pulse_average(void)
{
    unsigned sum = 0;

    for (unsigned i = 0; i < filled; i++)
        sum += readings[i];
    return filled ? sum / filled : 0;
}

#ifdef DRIVER
int main(void)
{
    for (int i = 0; i < 7; i++)
        pulse_record(70);
    pulse_set_window(4);
    for (int i = 0; i < 7; i++)
        pulse_record(72);
    return 0;
}
#endif
