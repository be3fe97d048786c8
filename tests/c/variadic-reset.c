/* No bound: the counter is cleared through a variadic argument. */
#include <stdarg.h>

static void clr(int n, ...) {
    va_list a;
    va_start(a, n);
    *va_arg(a, int *) = 0;
    va_end(a);
}

static int d;

static void f(const char *p) {
    if (d > 10)
        return;
    d++;
    clr(1, &d);
    if (*p)
        f(p + 1);
    d--;
}

void run(const char *p) {
    d = 0;
    f(p);
}
