/* No bound: a helper tests a negative depth as unsigned. */
static int small(unsigned d) { return d < 10; }

static void f(const char *p, int d) {
    if (small(d))
        return;
    if (*p)
        f(p + 1, d - 1 < -100 ? -50 : d - 1);
}

void run(const char *p) { f(p, -1); }
