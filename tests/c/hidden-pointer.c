/* No bound: the counter is cleared through an address that was an integer. */
#include <stdint.h>
static int depth;
static uintptr_t hid;

static void f(const char *p) {
    if (depth > 10)
        return;
    depth++;
    *(int *)(hid ^ 5) = 0;
    if (*p)
        f(p + 1);
    depth--;
}

void run(const char *p) {
    depth = 0;
    hid = (uintptr_t)&depth ^ 5;
    f(p);
}
