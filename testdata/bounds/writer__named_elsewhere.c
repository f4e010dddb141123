/* A function without a body can name an exported struct, but not a private one. */
struct pen { int colour; int width; };
struct brush { int colour; int width; };
struct pen pen;
static struct brush brush;
static int palette[8];
void read_theme(void);

static void pick(int colour) { pen.colour = brush.colour = colour & 7; }
static int of_pen(void) { return palette[pen.colour]; } // expect: undecided|warning|error
static int of_brush(void) { return palette[brush.colour]; } // expect: assumed|safe

int main(int argc, char **argv)
{
    pick(argc);
    read_theme();
    return of_pen() + of_brush();
}
