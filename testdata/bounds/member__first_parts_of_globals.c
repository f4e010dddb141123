// A global and its first member or row have one address in clang's IR. The source says which is meant.
#include <stdint.h>
#include <string.h>

#define SSID config.wifi.ssid
#define WIPE(record, bytes) memset((record).mac, 0, bytes)

struct wifi { char ssid[8]; char key[8]; };
static struct { struct wifi wifi; int port; char motd[32]; } config;
static struct { uint8_t mac[6]; uint8_t flags; uint32_t serial; } board = {{1, 2, 3}, 1};
static struct { char tag[4]; int size; } chunks[3];
static union { char raw[16]; struct { char head[4]; char rest[12]; } split; } frame = {.split = {"a"}};
static int sparse[40][40] = {{1}};
static char lines[4][8];
extern struct wifi spare;

static unsigned sum(const uint8_t *bytes, unsigned count)
{
    unsigned total = 0;
    for (unsigned i = 0; i < count; i++)
        total += bytes[i];  // expect: safe
    return total;
}

unsigned whole(const char *from)
{
    memset(&config, 0, sizeof config);  // expect: safe
    memset(&config.wifi, 0, sizeof config.wifi);  // expect: safe
    memset(chunks, 0, sizeof chunks); chunks[0].tag[0] = 1;  // expect: safe
    memset(&spare, 0, 16);  // expect: safe
    memmove(&lines[0], &lines[1], 3 * sizeof lines[0]);  // expect: safe
    memset(frame.raw, 0, 16);  // expect: safe
    frame.raw[15] = 0;  // expect: safe
    board.mac[0] = 1;
    return sum((const uint8_t *)&board, sizeof board);
}

void nested(void) { memset(config.wifi.ssid, 0, 9); }  // expect: error "'config.wifi.ssid'"
void by_macro(void) { memcpy(SSID, "123456789", 10); }  // expect: error
void by_argument(void) { WIPE(board, sizeof board); }  // expect: error "'board.mac'"
void by_arrow(void) { memset((&board)->mac, 0, 7); }  // expect: error
void of_element(void) { memset(chunks[0].tag, 0, 5); }  // expect: error
void of_later_element(void) { memset(chunks[2].tag, 0, 5); }  // expect: error
void in_union(void) { frame.split.head[4] = 0; }  // expect: error
void declared_only(void) { memset(spare.ssid, 0, 9); }  // expect: error
void by_arithmetic(void) { *(board.mac + 6) = 0; }  // expect: error
void wide_store(void) { *(uint64_t *)board.mac = 0; }  // expect: error
void first_row(void) { sparse[0][40] = 1; }  // expect: error "'sparse[0]'"
void first_line(void) { strcpy(lines[0], "12345678"); }  // expect: error
void later_line(void) { memset(lines[1], 0, 9); }  // expect: error
void last_of_inner(void) { strcpy(config.wifi.key, "12345678"); }  // expect: error

void over_lines(int which)
{
    char *to = which
        ? config.wifi.ssid
        : config.motd;
    memset(to, 0, 12);  // expect: warning|error
}

void of_static_local(void)
{
    static struct { char digits[4]; int count; } last;
    memset(last.digits, '0', 5);  // expect: error
}
