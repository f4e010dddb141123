/* Accesses inside the span that the code shows for a parameter. */
#include <string.h>

int use(int);

void counted(const char *p, size_t n)
{
    for (size_t i = 0; i < n; i++)
        use(p[i]);  // expect: assumed
    for (size_t i = n; i > 0; i--)
        use(p[i - 1]);  // expect: assumed
    for (size_t i = 0; i + 1 < n; i += 2)
        use(p[i + 1]);  // expect: assumed
    use(p[n - 1]);  // expect: undecided
}

void up_to(const char *p, const char *end)
{
    while (p < end)
        use(*p++);  // expect: assumed
    use(p[1]);  // expect: undecided
}

void in_step(const unsigned char *p, size_t n)
{
    for (; n >= 4; p += 4, n -= 4)
        use(p[3]);  // expect: assumed
}

void records(const unsigned char *p, size_t n)
{
    while (n >= 2) {
        size_t length = p[1];  // expect: assumed
        if (length > n - 2)
            break;
        for (size_t i = 0; i < length; i++)
            use(p[2 + i]);  // expect: assumed
        p += 2 + length;
        n -= 2 + length;
    }
}

int search(const int *sorted, int n, int key)
{
    for (int i = 0; i < n; i++)
        use(sorted[i]);  // expect: assumed
    int low = 0, high = n - 1;
    while (low <= high) {
        int middle = (low + high) / 2;
        if (sorted[middle] < key)  // expect: assumed
            low = middle + 1;
        else
            high = middle - 1;
    }
    return low;
}

static int sum(const char *p, size_t n) { return n ? p[n - 1] + sum(p, n - 1) : 0; }  // expect: safe
int own_buffer(void) { char word[5] = "word"; return sum(word, sizeof word); }

static void relay(const char *p, size_t n)
{
    for (size_t i = 0; i < n; i++)
        use(p[i]);  // expect: assumed
}
void skip_one(const char *p, size_t n) { if (n > 1 && p[0]) relay(p + 1, n - 1); }

void cheated(const char *p, size_t n)
{
    for (size_t i = 0; i < n; i++)
        use(p[i]);  // expect: undecided
}
void cheat(void) { char word[5] = "word"; cheated(word, 6); }

int spaces(const char *s)
{
    int count = 0;
    while (*s)  // expect: assumed
        count += *s++ == ' ';  // expect: assumed
    return count + s[1];  // expect: undecided
}

struct reader { const unsigned char *data; size_t size, at; };
void open_reader(struct reader *r, const unsigned char *data, size_t size) { r->data = data; r->size = size; r->at = 0; }
int read_byte(struct reader *r) { return r->at < r->size ? r->data[r->at++] : -1; }  // expect: assumed
int read_late(struct reader *r) { return r->at <= r->size ? r->data[r->at++] : -1; }  // expect: undecided
