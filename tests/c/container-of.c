/* No bound: the counter is reached from the address of another member. */
#include <stddef.h>

struct in {
    int x;
};

struct o {
    int depth;
    struct in in;
};

static void z(struct in *i) {
    ((struct o *)((char *)i - offsetof(struct o, in)))->depth = 0;
}

static void f(struct o *c, const char *p) {
    if (c->depth > 10)
        return;
    c->depth++;
    z(&c->in);
    if (*p)
        f(c, p + 1);
    c->depth--;
}

void run(const char *p) {
    struct o c = {0};
    f(&c, p);
}
