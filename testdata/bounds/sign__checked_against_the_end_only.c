/* A signed index that is checked against the end of its array, and not against zero. */
static int speeds[6];
struct mixer { int rate; short gains[8]; int depth; };

int fan_speed(int fan)
{
#ifdef FIXED
    if (fan < 0) return -1;
#endif
    if (fan >= 6) return -1;
    return speeds[fan];  // expect: warning "never checked against 0" fixed: safe
}

void set_gain(struct mixer *m, int channel, short gain)
{
#ifdef FIXED
    if (channel < 0) return;
#endif
    if (channel < 8)
        m->gains[channel] = gain;  // expect: warning "never checked against 0" fixed: assumed
}
