/* No bound: one context is tested and another is raised. */
struct c {
    int depth;
};

static void f(struct c *a, struct c *b, const char *p) {
    if (a->depth > 10)
        return;
    b->depth++;
    if (*p)
        f(a, b, p + 1);
    b->depth--;
}

void run(const char *p) {
    struct c a = {0}, b = {0};
    f(&a, &a, p);
    f(&a, &b, p);
}
