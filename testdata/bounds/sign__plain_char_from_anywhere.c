/* A plain char indexes a table of 256, wherever the character comes from. */
struct token { int kind; char first; };
static int seen[256];
char next_character(void);

#ifdef FIXED
#define BYTE(c) ((unsigned char)(c))
#else
#define BYTE(c) (c)
#endif

void count_token(const struct token *t) { seen[BYTE(t->first)]++; }  // expect: warning "plain char"
int was_seen(char c) { return seen[BYTE(c)]; }  // expect: warning "plain char" fixed: safe
int next_was_seen(void) { return seen[BYTE(next_character())]; }  // expect: warning "plain char" fixed: safe
