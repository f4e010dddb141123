/* The recursion visits one node more than the table has room for. */
#ifdef FIXED
static int order[15];
#else
static int order[14];
#endif

static int visit(int levels, int next)
{
    if (levels == 0)
        return next;
    next = visit(levels - 1, next);
    order[next] = levels; // expect: warning "next = 14" "the call number_nodes()" "visit() calls visit() here"
    return visit(levels - 1, next + 1);
}

int number_nodes(void)
{
    return visit(4, 0);
}
