/* After Program 10 of Török's thesis: most of the function has no bearing on its one indexed access. */
#include <stdio.h>
#include <stdlib.h>

struct ledger { int *entries; unsigned capacity; unsigned audits; };

int audit(int round);

static int settle(struct ledger *ledger, unsigned entry)
{
    if (ledger->capacity == 0)
        return -1;
    int balance = 0;
    for (int round = 0; round < 12; round++) {
        balance += audit(round) * round;
        ledger->audits++; // expect: safe
    }
    printf("balance %d\n", balance);
#ifdef FIXED
    ledger->entries[ledger->capacity - 1] = balance; // fixed: safe
#else
    ledger->entries[ledger->capacity] = balance; // expect: error "past the end"
#endif
    if (entry < ledger->capacity)
        ledger->entries[entry] = 0; // expect: safe
    return balance;
}

int close_books(unsigned capacity, unsigned entry)
{
    struct ledger ledger = {malloc(capacity * sizeof(int)), capacity, 0};
    return ledger.entries ? settle(&ledger, entry) : -1;
}
