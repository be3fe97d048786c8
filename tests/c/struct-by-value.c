/* No bound: only a copy of the counter is raised. */
struct c {
    long a, b, c;
    int depth;
};

static void bump(struct c c) { c.depth++; }

static void f(struct c *c, const char *p) {
    if (c->depth > 10)
        return;
    bump(*c);
    if (*p)
        f(c, p + 1);
}

void run(const char *p) {
    struct c c = {0};
    f(&c, p);
}
