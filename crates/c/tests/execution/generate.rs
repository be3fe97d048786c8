//! Random recursive C programs: guards of every kind, some right and some subtly wrong.
//!
//! Every call and loop asks `rand`, which the harness answers with 0 in the end, so all runs finish.
//! In a program's text, `$` stands for its number.

use fastrand::Rng;

/// Where the depth is kept, as the text that reads it.
const HOMES: [&str; 7] =
    ["d", "d", "c->depth", "c->depth", "*c->alias", "global$", "c->inner.depth"];
const TYPES: [&str; 8] =
    ["int", "int", "unsigned", "unsigned long", "long", "unsigned char", "signed char", "short"];

struct Generator {
    rng: Rng,
    depth: &'static str,
    /// `+` if the depth counts up, else `-`; and the other of the two.
    signs: (char, char),
    step: u32,
    limit: String,
    functions: usize,
    /// One in so many choices goes wrong.
    care: u32,
}

impl Generator {
    fn pick<T: Clone>(&mut self, all: &[T]) -> T {
        all[self.rng.usize(..all.len())].clone()
    }

    fn slips(&mut self) -> bool {
        self.rng.u32(..self.care) == 0
    }

    fn raise(&self) -> String {
        format!("{} {}= {};", self.depth, self.signs.0, self.step)
    }

    fn lower(&self) -> String {
        format!("{} {}= {};", self.depth, self.signs.1, self.step)
    }

    fn too_deep(&mut self, depth: &str) -> String {
        let relations =
            if self.signs.0 == '+' { [">=", ">", ">=", "=="] } else { ["<=", "<", "<=", "=="] };
        let (relation, limit) = (self.pick(&relations), self.limit.clone());
        match self.rng.u32(..8) {
            0 => format!("!!({depth} {relation} {limit})"),
            1 => format!("(unsigned){depth} {relation} (unsigned){limit}"),
            2 => format!("{depth} - 2 {relation} {limit}"),
            3 if self.slips() => format!("{depth} {relation} {limit} && rand() % 3"),
            4 => format!("rand() % 9 == 0 || {depth} {relation} {limit}"),
            _ => format!("{depth} {relation} {limit}"),
        }
    }

    fn mischief(&mut self) -> String {
        let (depth, lower) = (self.depth, self.lower());
        let harm = [
            &format!("{depth} = START$;"),
            &lower,
            &format!("{depth} /= 2;"),
            &format!("{depth} ^= 1;"),
            "*c->alias = START$;",
            "clear$(&c->depth);",
            "clear$(&global$);",
            "memset(&c->inner, 0, sizeof c->inner);",
            "memcpy(c, &first$, offsetof(struct context$, alias));",
            "c->inner = first$.inner;",
            "for (size_t i = 0; i < sizeof c->depth; i++) ((char *)&c->depth)[i] = 0;",
            "clear$((T$ *)((uintptr_t)c + offsetof(struct context$, depth)));",
            "through$(c->name);",
            "variadic$(1, c->alias);",
            "c->limit += 1;",
            "c->limit -= 1;",
            "c->hook(c->alias);",
            "c = &spare$;",
            "scribble(c->alias, sizeof *c->alias);",
            "if (c->jump) longjmp(*c->jump, 1);",
        ];
        format!("if (rand() % 4 == 1) {{ {} }}", self.pick(&harm))
    }

    fn filler(&mut self) -> String {
        if self.slips() {
            return self.mischief();
        }
        let fillers = [
            "",
            "",
            "c->count++;",
            "c->name[rand() % 8] = 1;",
            "leaf$(1, 2, 3, 4, 5, 6, 7, rand());",
            "{ char v[rand() % 200 + 1]; v[0] = 1; look$(v); }",
            "if (rand() % 5 == 1) look$(alloca(40));",
            "{ _Alignas(64) char v[70]; look$(v); }",
            "if (rand() % 7 == 1) qsort(c->name, 2, 1, order$);",
            "if (rand() % 11 == 1) return -2;",
            "if (rand() % 11 == 1) goto out;",
        ];
        // Nothing may jump into the scope of a variable array, so each is in a block of its own.
        self.pick(&fillers).into()
    }

    fn call(&mut self, from: usize, argument: &str) -> String {
        let onward = (from + 1) % self.functions;
        let to = if self.slips() { self.rng.usize(..self.functions) } else { onward };
        let argument = if self.slips() {
            self.pick(&["d", "START$", "d / 2", "rand() % 5"])
        } else {
            argument
        };
        let call = match self.rng.u32(..9) {
            0 => format!("r = table$[{to}](c, {argument});"),
            1 => format!("c->next = f{to}_$; r = c->next(c, {argument});"),
            2 => format!("{{ struct context$ copy = *c; r = f{to}_$(&copy, {argument}); }}"),
            3 if self.slips() => format!(
                "{{ jmp_buf here, *outer = c->jump; int frames = level(); c->jump = &here; \
                 if (setjmp(here)) unwind(frames); else r = f{to}_$(c, {argument}); c->jump = outer; }}"
            ),
            _ => format!("r = f{to}_$(c, {argument});"),
        };
        let check =
            self.pick(&["", "if (r) return r;", "if (r < 0) return -1;", "if (r) goto out;"]);
        let (repeat, filler) = (self.pick(&["if", "while", "while"]), self.filler());
        format!("{repeat} (rand() % 8) {{ {call} {check} {filler} }}")
    }

    fn function(&mut self, index: usize) -> String {
        let (depth, raise, lower) = (self.depth, self.raise(), self.lower());
        let (guard, stepped) = (self.too_deep(depth), format!("d {} {}", self.signs.0, self.step));
        let raised = self.too_deep(&format!("({depth} {}= {})", self.signs.0, self.step));
        let styles = [
            (format!("if ({guard}) return -1; {raise}"), lower.clone(), "d"),
            (format!("if ({raised}) return -1;"), lower.clone(), "d"),
            (format!("if ({raised}) {{ {lower} return -1; }}"), lower.clone(), "d"),
            (format!("int full = {guard}; {raise} if (full) goto out;"), lower.clone(), "d"),
            (
                format!("T$ saved = {depth}; if ({guard}) return -1; {raise}"),
                format!("{depth} = saved;"),
                "d",
            ),
            match depth {
                "d" => (format!("if ({guard}) return -1;"), String::new(), &*stepped),
                _ => ("if (!enter$(c)) return -1;".into(), "leave$(c);".into(), "d"),
            },
            match depth {
                "d" => (
                    "if (d < 1) return 0;".into(),
                    String::new(),
                    self.pick(&["d / 2", "d - d / 2 - 1", "d >> 2", "d - 1"]),
                ),
                _ => (format!("if ({guard}) return -1; {raise}"), lower.clone(), "d"),
            },
        ];
        let passing = (String::new(), String::new(), "d");
        let is_guarded = if index == 0 { !self.slips() } else { self.rng.u32(..3) == 0 };
        let last = if self.signs.0 == '+' && !self.slips() { 6 } else { 7 };
        let (enter, leave, argument) =
            if is_guarded { self.pick(&styles[..last]) } else { passing };
        let calls: Vec<String> =
            (0..self.rng.usize(1..3)).map(|_| self.call(index, argument)).collect();
        let (filler, calls, pad) = (self.filler(), calls.join("\n  "), self.rng.usize(1..90));
        format!(
            "static int f{index}_$(struct context$ *c, T$ d) {{\n  int r = 0; char pad[{pad}]; look$(pad);\n  \
             {enter}\n  {filler}\n  {calls}\nout:\n  {leave}\n  return r;\n}}\n"
        )
    }
}

const HELPERS: &str = "
struct context$ {
  int count; T$ depth; char name[8]; T$ limit; struct { long other; T$ depth; } inner;
  T$ *alias; jmp_buf *jump; void (*hook)(T$ *); int (*next)(struct context$ *, T$);
};
static T$ global$ = START$, lone$;
static void clear$(T$ *p) { *p = START$; }
static struct context$ first$ = { 0, START$, \"\", LIMIT$, { 0, START$ }, &lone$, 0, clear$ };
static struct context$ spare$ = { 0, START$, \"\", LIMIT$, { 0, START$ }, &lone$, 0, clear$ };
static void look$(char *p) { p[0] = (char)rand(); }
static void through$(char *name) {
  ((struct context$ *)(name - offsetof(struct context$, name)))->depth = START$;
}
static void variadic$(int n, ...) { va_list a; va_start(a, n); clear$(va_arg(a, T$ *)); va_end(a); }
static int leaf$(int a, int b, int c, int d, int e, int f, int g, int h) {
  char v[33]; look$(v); return a + b + c + d + e + f + g + h % 2 + v[0];
}
static int order$(const void *a, const void *b) { in_library(); return a < b; }
";

/// What all programs need before them.
pub const PRELUDE: &str = "#include <alloca.h>\n#include <setjmp.h>\n#include <stdarg.h>\n\
    #include <stddef.h>\n#include <stdint.h>\n#include <stdlib.h>\n#include <string.h>\n\
    int level(void); void unwind(int); void in_library(void); void scribble(void *, size_t);\n";

/// The program of a seed. Its entry is `run` followed by the seed.
pub fn program(seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let (most, least) = ([3, 7, 20, 33, 126, 300][rng.usize(..6)], rng.u32(..3));
    let (signs, start, limit) =
        if rng.u32(..3) > 0 { (('+', '-'), least, most) } else { (('-', '+'), most, least) };
    let mut it = Generator {
        depth: HOMES[rng.usize(..HOMES.len())],
        step: [1, 1, 1, 2, 3][rng.usize(..5)],
        limit: if rng.u32(..4) == 0 { "c->limit".into() } else { limit.to_string() },
        functions: rng.usize(1..4),
        care: [4, 12, 1000][rng.usize(..3)],
        signs,
        rng,
    };
    let mut text = format!(
        "typedef {} T$;\nenum {{ START$ = {start}, LIMIT$ = {limit} }};{HELPERS}",
        it.pick(&TYPES)
    );
    let names: Vec<String> = (0..it.functions).map(|index| format!("f{index}_$")).collect();
    text += &format!(
        "static int {}(struct context$ *, T$);\n",
        names.join("(struct context$ *, T$), ")
    );
    text += &format!(
        "static int (*const table$[])(struct context$ *, T$) = {{ {} }};\n",
        names.join(", ")
    );
    if it.depth != "d" {
        let (guard, raise, lower) = (it.too_deep(it.depth), it.raise(), it.lower());
        text += &format!(
            "static int enter$(struct context$ *c) {{ if ({guard}) return 0; {raise} return 1; }}\n"
        );
        text += &format!("static void leave$(struct context$ *c) {{ {lower} }}\n");
    }
    (0..it.functions).for_each(|index| text += &it.function(index));
    let setup = it.pick(&[
        "struct context$ own = { 0, START$, \"\", LIMIT$, { 0, START$ } }, *c = &own;",
        "struct context$ own, *c = &own; memset(c, 0, sizeof own); c->limit = LIMIT$; c->depth = START$;",
        "struct context$ *c = calloc(1, sizeof *c); c->limit = LIMIT$; c->inner.depth = START$;",
        "struct context$ own = first$, *c = &own;",
        "struct context$ *c = &spare$; c->jump = 0;",
    ]);
    let alias =
        it.pick(&["&mine", "&mine", "&c->depth", "&global$", "&c->inner.depth", "&c->limit"]);
    let (reset, repeat) =
        (it.pick(&["", "global$ = START$;"]), it.pick(&["", "if (rand() % 2) f0_$(c, START$);"]));
    text += &format!(
        "int run$(void) {{\n  T$ mine = START$; {setup}\n  c->alias = {alias}; c->hook = clear$; {reset}\n  \
         {repeat}\n  int r = f0_$(c, START$);\n  c->alias = &lone$;\n  return r;\n}}\n"
    );
    text.replace('$', &seed.to_string())
}
