/* Values that come through readers with no body here, and through bytes with no length. */
#include <stddef.h>
#include <stdint.h>
#include <string.h>

struct stream;
uint8_t stream_read8(struct stream *);
unsigned get_bits(struct stream *, int count);
uint16_t net_ntohs(uint16_t);

#ifdef FIXED
#define VOICES 256
#define MODES 8
#define FITS(n, buffer) ((n) <= sizeof(buffer))
#else
#define VOICES 48
#define MODES 6
#define FITS(n, buffer) 1
#endif

struct mixer { int level[VOICES]; int master; };
static const int rates[MODES] = {8, 11, 16, 22, 32, 44};

void set_level(struct mixer *mixer, struct stream *in)
{
    int voice = stream_read8(in);
    mixer->level[voice] = stream_read8(in); // expect: warning "input comes from stream_read8()"
}

int rate(struct stream *in)
{
    return rates[get_bits(in, 3)]; // expect: warning "get_bits()"
}

struct session { uint8_t token[32]; int open; };

void keep_token(struct session *session, const uint8_t *frame)
{
    uint16_t length;
    memcpy(&length, frame, sizeof length);
    length = net_ntohs(length);
    if (FITS(length, session->token))
        memcpy(session->token, frame + 2, length); // expect: warning "33 bytes"
}

/* A byte of a table that the program may have made itself is no evidence. */
int mapped_rate(const uint8_t *map) { return rates[map[1]]; }
