/* A count is checked against the size of another array. What feeds it is out of sight, so no run can show that. */
#ifdef FIXED
#define LIMIT 4
#else
#define LIMIT 16
#endif
int next_event(int *code);
int is_urgent(int code);
void handle(const int *codes, int count);

void poll_events(void)
{
    int urgent[4], count = 0, code;
    while (next_event(&code))
        if (is_urgent(code) && count < LIMIT)
            urgent[count++] = code;  // expect: warning fixed: safe
    handle(urgent, count);
}
