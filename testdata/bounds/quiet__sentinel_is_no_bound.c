/* A test for the value that means "none" does not say how large the others may be. A test with `<` does. */
static int weights[200];
struct entry { unsigned char slot; };
static int spare[254];

int of_slot(unsigned char slot) { return slot == 255 ? -1 : weights[slot]; } // expect: undecided
int of_entry(const struct entry *e) { return e->slot != 255 ? spare[e->slot] : -1; } // expect: undecided

int of_code(unsigned char code)
{
    switch (code) {
    case 254:
    case 255:
        return 0;
    }
    return weights[code]; // expect: undecided
}

int below_a_limit(unsigned char slot) { return slot < 201 ? weights[slot] : -1; } // expect: warning
