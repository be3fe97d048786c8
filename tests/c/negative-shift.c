/* No bound: a negative number is halved by a shift. */
static void f(const char *p, int n) {
    if (n == 0)
        return;
    if (*p)
        f(p + 1, n >> 1);
}

void run(const char *p) { f(p, (signed char)*p); }
