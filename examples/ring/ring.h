#ifndef RING_H
#define RING_H

struct ring {
    int *slots;
    unsigned cap;
};

struct ring *ring_new(unsigned cap);
int ring_put(struct ring *r, unsigned at, int value);
void ring_free(struct ring *r);

#endif
