/* Matches a closing quote, or a caret and a quote, reading each unit through a codec's hook. */
struct codec {
    unsigned (*unit)(const unsigned char *at);
};

static unsigned latin_unit(const unsigned char *at)
{
    return *at; // expect: undecided|warning|error
}

const struct codec latin_codec = {latin_unit};

int closes_quote(const struct codec *codec, const unsigned char *at, const unsigned char *stop)
{
    unsigned unit;

    if (at >= stop)
        return 0;
    unit = codec->unit(at++);
    if (unit == '^') {
#ifdef FIXED
        if (at >= stop)
            return 0;
#endif
        unit = codec->unit(at++);
    }
    return unit == '"';
}
