/* Counts the items of a nested list such as [a,[b,c],-[d]]. A minus sign negates a count. */
#define MAX_DEPTH 32

struct parser {
    const char *at;
    int depth;
};

static int item(struct parser *p);

static int list(struct parser *p)
{
    int count = 0;
    if (p->depth >= MAX_DEPTH)
        return 0;
    p->depth++;
    do
        count += item(p);
    while (*p->at && *p->at++ == ',');
    p->depth--;
    return count;
}

static int item(struct parser *p)
{
    char first = *p->at;
    p->at += first != '\0';
    if (first == '[')
        return list(p);
    if (first == '-')
        return -item(p);
    return first != '\0';
}

int count_items(const char *text)
{
    struct parser p = { text, 0 };
    return item(&p);
}
