/* Writes text on a split-flap departure board. */
#include <stdlib.h>
#include <string.h>

#define ROWS 4
#define COLS 20

struct board {
    int row, col, speed;
    long busy_ms;
    char cell[ROWS][COLS];
};

static const int flap_ms[] = {120, 80, 45};

static int clamp(int v, int lo, int hi)
{
    return v < lo ? lo : v > hi ? hi : v;
}

void board_clear(struct board *b)
{
    memset(b, 0, sizeof *b);
    memset(b->cell, ' ', sizeof b->cell);
}

void board_move(struct board *b, int row, int col)
{
    b->row = clamp(row, 0, ROWS - 1);
    b->col = clamp(col, 0, COLS - 1);
}

void board_speed(struct board *b, int speed)
{
    b->speed = clamp(speed, 0, 2);
}

void board_put(struct board *b, char c)
{
    b->cell[b->row][b->col] = c;
    b->busy_ms += flap_ms[b->speed];
    board_move(b, b->row, b->col + 1);
}

void board_script(struct board *b, const signed char *p, size_t len)
{
    for (size_t i = 0; i < len; i++) {
        if (p[i] == 1 && len - i > 2) {
            board_move(b, p[i + 1], p[i + 2]);
            i += 2;
        } else if (p[i] == 2 && len - i > 1) {
            board_speed(b, p[++i]);
        } else {
            board_put(b, p[i]);
        }
    }
}
