// The loop's test says nothing of the parameter, which only its type keeps below 256.
// flags: --target=avr
struct sizes { unsigned char id; unsigned bits[3]; };
struct parser { struct sizes reports[10]; int count; };

unsigned report_bits(struct parser *parser, unsigned char id, unsigned char kind)
{
    for (unsigned char i = 0; i < 10; i++) {
        id += parser->reports[i].bits[kind];  // expect: undecided
    }
    return id;
}
