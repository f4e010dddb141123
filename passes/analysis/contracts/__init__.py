"""`contracts`: how much lies behind each pointer parameter, struct member and global, going by the code's own use.

    int parse(const char *p, size_t n) { for (size_t i = 0; i < n; i++) use(p[i]); ... }   // p has n bytes

`clues` collects what each function shows, `handovers` carries spans through calls and stores, and `infer` picks
one span for each pointer. A span is a belief of the program's author, so by itself it proves nothing.
"""
