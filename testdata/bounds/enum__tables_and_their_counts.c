// An index of an enumeration takes each of its values, but for one at the end that counts the others.
typedef enum { IDLE, RUNNING, PAUSED, STOPPED } state;
enum channel { LEFT, RIGHT, CENTRE, CHANNEL_COUNT };
enum suit { CLUBS, HEARTS, SPADES, SUITS };
enum level { kLow, kMiddle, kHigh, kLevelMax, kForceWide = 0x7fffffff };
enum key { UP, DOWN, A, B, C, D, E, F };
struct task { int id; state state; };

static const char letters[] = {'i', 'r', 'p'};
static int visits[3], gains[CHANNEL_COUNT], two_gains[2], tricks[SUITS], volts[3], arrows[2];

char of_parameter(state s) { return letters[s]; }  // expect: warning "may be STOPPED"
void of_member(const struct task *task) { visits[task->state]++; }  // expect: warning
char guarded(state s) { return s == STOPPED ? 0 : letters[s]; }  // expect: undecided
int counted(enum channel c) { return gains[c]; }  // expect: undecided
int short_of_the_count(enum channel c) { return two_gains[c]; }  // expect: warning "CENTRE"
int counted_by_any_name(enum suit s) { return tricks[s]; }  // expect: undecided
int with_a_maximum(enum level l) { return volts[l]; }  // expect: undecided
int for_a_few(enum key k) { return arrows[k]; }  // expect: undecided
int shifted(state s) { return visits[s - 1]; }  // expect: undecided

static char only_some(state s) { return letters[s]; }  // expect: safe
char callers(void) { return only_some(IDLE) + only_some(PAUSED); }
