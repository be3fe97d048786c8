/* No bound: the counter is cleared through a union. */
union u {
    int depth;
    char b[4];
};

static void f(union u *c, const char *p) {
    if (c->depth > 10)
        return;
    c->depth++;
    if (*p == 'x')
        c->b[0] = 0;
    if (*p)
        f(c, p + 1);
    c->depth--;
}

void run(const char *p) {
    union u c = {0};
    f(&c, p);
}
