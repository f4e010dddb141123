/* Initialisers that clang gives a type without a name. */
struct stack { int top; int items[40]; };
struct tagged { int kind; union { char letter; long number; } as; };
struct message { int start; char text[]; };
static int weights[4];

static struct stack stacks[2] = {{0, {1}}, {40, {2}}};
static struct message greeting = {4, "hi"};

void pop(struct stack *s) { if (s->top > 0) s->top--; }
struct stack *second(void) { return &stacks[1]; }
int peek(struct stack *s) { return s->items[s->top]; } // expect: undecided|warning|error
void cap(struct stack *s) { if (s->top > 39) s->top = 39; }

void retag(struct tagged *t, int kind) { t->kind = kind & 3; }
static int weigh(struct tagged *t) { return weights[t->kind]; } // expect: undecided|warning|error
int local(void) { struct tagged t = {4, {'x'}}; return weigh(&t); }

void rewind_message(struct message *m, int to) { m->start = to & 3; }
static int weigh_message(struct message *m) { return weights[m->start]; } // expect: undecided|warning|error
int greet(void) { return weigh_message(&greeting); }
