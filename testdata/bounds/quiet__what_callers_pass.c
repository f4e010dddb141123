/* Unseen code gets the address of each private hook, but the program calls it only with small counts. */
struct sink { void (*put)(int level, unsigned char channel); void (*mark)(long at); };
static int meters[16], marks[8];

static void put(int level, unsigned char channel)
{
    if (channel < 32)
        meters[channel] = level; // expect: undecided|safe|assumed
}

static void mark(long at)
{
    if (at >= 0 && at <= 8)
        marks[at] = 1; // expect: warning
}

const struct sink meter_sink = {put, mark};

static void emit(const struct sink *s, int level, unsigned char channel) { s->put(level, channel); }

void play(const struct sink *s, int level, unsigned voice)
{
    emit(s, level, voice & 15);
    emit(s, level, 0);
    s->mark(level);
}
