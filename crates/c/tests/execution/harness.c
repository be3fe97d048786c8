/* Runs each of ENTRIES on many inputs, and prints the most frames and bytes that it has seen.
   The programs are compiled with -finstrument-functions, and this file is not. */
#include <setjmp.h>
#include <stdio.h>
#include <string.h>

enum { RUNS = 48, FUEL = 6000, MOST_FRAMES = 1500 };

static long frames, most_frames, most_bytes, fuel, library_frames;
static unsigned state, period, noise, answers[8];
static char *base;
static jmp_buf escape;

static unsigned next(void) { return (state = state * 1103515245 + 12345) >> 16; }

/* The frames of the C library have no stated size, so bytes above them are not measured. */
static void measure(char *top)
{
    if (!library_frames && base - top > most_bytes)
        most_bytes = base - top;
}

int rand(void)
{
    measure(__builtin_frame_address(0));
    if (fuel-- <= 0)
        return 0;
    return next() % 64 < noise ? next() : answers[fuel % period];
}

void __cyg_profile_func_enter(void *function, void *caller)
{
    if (++frames > most_frames)
        most_frames = frames;
    if (frames > MOST_FRAMES)
        longjmp(escape, 1);
}

void __cyg_profile_func_exit(void *function, void *caller)
{
    if (frames-- == library_frames)
        library_frames = 0;
}

int level(void) { return frames; }
void unwind(int level) { frames = level; }
void in_library(void) { library_frames = frames; }
void scribble(void *bytes, size_t count) { memset(bytes, 0, count); }
static int set_base(void) { return (base = __builtin_frame_address(0)) != 0; }

static void try(int (*entry)(void))
{
    static int run;
    most_frames = most_bytes = 0;
    if (!setjmp(escape))
        for (run = 0; run < RUNS; run++) {
            /* Answers that repeat lead down one path again and again. */
            frames = library_frames = 0, fuel = FUEL, period = 1 + next() % 8;
            noise = (unsigned[]){ 0, 1, 8, 64 }[run % 4];
            for (int i = 0; i < 8; i++)
                answers[i] = next() % 2 ? next() : 1 + 4 * (next() % 30);
            set_base();
            entry();
        }
    printf("%ld %ld\n", most_frames, most_bytes);
}

int main(void)
{
#define ENTRY(name) { int name(void); try(name); }
    ENTRIES
}
