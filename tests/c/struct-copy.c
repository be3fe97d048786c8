/* No bound: an older struct is copied over the counter. */
struct c {
    const char *p;
    int depth;
};
static struct c saved;

static void f(struct c *c) {
    if (c->depth > 10)
        return;
    c->depth++;
    if (*c->p == 'x') {
        const char *q = c->p;
        *c = saved;
        c->p = q;
    }
    if (*c->p++)
        f(c);
    c->depth--;
}

void run(const char *p) {
    struct c c = {p, 0};
    saved = c;
    f(&c);
}
