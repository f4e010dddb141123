static void must_alias(const void *first, const void *second) {}
static void no_alias(const void *first, const void *second) {}
