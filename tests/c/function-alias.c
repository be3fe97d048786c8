/* No bound: a second name of the function keeps the depth. */
void f(const char *p, int d);
void g(const char *p, int d) __attribute__((alias("f")));

void f(const char *p, int d) {
    if (d > 10)
        return;
    if (*p == 'a')
        f(p + 1, d + 1);
    else if (*p)
        g(p + 1, d);
}

void run(const char *p) { f(p, 0); }
