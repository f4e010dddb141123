// The loop's test says nothing of the parameter, which only its type keeps below 256.
struct sizes { unsigned char id; unsigned short bits[3]; };
struct parser { struct sizes reports[10]; int count; };

unsigned report_bits(const struct parser *parser, unsigned char id, unsigned char kind)
{
    for (unsigned char i = 0; i < 10; i++) {
        unsigned bits = parser->reports[i].bits[kind];  // expect: undecided
        if (parser->reports[i].id == id)
            return bits;
    }
    return 0;
}
