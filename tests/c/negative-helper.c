/* A helper that is called with a negative number returns, and the recursion goes on after it. */
static unsigned seen;
static void note(unsigned code) { seen = code; }
static int is_wide(unsigned char byte) { return byte >= 128; }

static void walk(const char *p, int depth)
{
    if (depth > 9)
        return;
    note(depth - 20);
    if (*p == '(' && is_wide(depth - 20))
        walk(p + 1, depth + 1);
}

void run(const char *p) { walk(p, -5); }
