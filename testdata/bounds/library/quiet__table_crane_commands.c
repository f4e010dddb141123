/* Executes the command stream of a model crane. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum {
    HALT,
    SLEW,
    HOIST,
    GOTO,
    MAGNET,
    COMMANDS
};

static const uint8_t operand_bytes[COMMANDS] = {[HALT] = 0, [SLEW] = 2, [HOIST] = 1, [GOTO] = 4, [MAGNET] = 1};

struct crane {
    long angle, height;
    int magnet, halted;
};

static int signed16(const uint8_t *p)
{
    return (int16_t)(p[0] << 8 | p[1]);
}

static void execute(struct crane *c, unsigned op, const uint8_t *arg)
{
    switch (op) {
    case HALT:
        c->halted = 1;
        break;
    case SLEW:
        c->angle += signed16(arg);
        break;
    case HOIST:
        c->height += (int8_t)arg[0];
        break;
    case GOTO:
        c->angle = signed16(arg);
        c->height = signed16(arg + 2);
        break;
    case MAGNET:
        c->magnet = arg[0] & 1;
        break;
    }
}

int crane_run(struct crane *c, const uint8_t *p, const uint8_t *end)
{
    while (p < end && !c->halted) {
        unsigned op = *p++;
        if (op >= COMMANDS)
            return -1;
        if (end - p < operand_bytes[op])
            return -2;
        execute(c, op, p);
        p += operand_bytes[op];
    }
    return 0;
}
