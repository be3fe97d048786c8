//! What functions outside the program do.
//!
//! The table has the functions of the C library that keep none of their arguments. Any other
//! function may keep them, write all that it has ever been given, and call any function that it
//! has ever been given.

use super::*;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Effect {
    /// Writes through an argument, at most so many bytes as another argument says.
    Write(usize, Option<usize>),
    /// Writes through this argument and all later ones.
    WriteFrom(usize),
    /// Sets as many bytes of the first argument as the last named one says.
    Set(Option<usize>, usize),
    /// Copies to one argument from another, as many bytes as the third says.
    Copy(usize, usize),
    /// Stores through the second argument a place in the first.
    End,
    /// Returns the first argument.
    Same,
    /// Returns a place in an argument.
    Within(usize),
    Allocate {
        zeroed: bool,
    },
    Reallocate,
    /// Calls an argument, any number of times, with places in the named arguments.
    Call(usize, &'static [usize]),
    /// Moves the elements of the first argument about.
    Shuffle,
    AtExit,
    Quit,
    Twice,
}

use Effect::*;

#[rustfmt::skip]
const TABLE: &[(&[Effect], &str)] = &[
    (&[], "strlen strnlen strcmp strncmp strcasecmp strncasecmp strcoll strspn strcspn memcmp bcmp \
        atoi atol atoll atof abs labs llabs div ldiv rand srand random srandom free strerror \
        getenv setlocale localeconv nl_langinfo clock difftime gmtime localtime getpid sleep \
        usleep isatty sysconf tolower toupper isalnum isalpha isblank iscntrl isdigit isgraph \
        islower isprint ispunct isspace isupper isxdigit __ctype_b_loc __ctype_tolower_loc \
        __ctype_toupper_loc __errno_location __errno __error printf fprintf vprintf vfprintf dprintf puts \
        fputs putc fputc putchar fwrite fflush perror getc fgetc getchar ungetc getc_unlocked \
        fopen fdopen freopen tmpfile fclose feof ferror clearerr fileno fseek fseeko ftell ftello \
        rewind flockfile funlockfile remove rename unlink access open close write lseek fsync \
        htons htonl ntohs ntohl sched_yield abort _Exit _exit __assert_fail \
        __assert_func __assert_rtn __stack_chk_fail longjmp _longjmp siglongjmp \
        sin cos tan asin acos atan atan2 sinh cosh tanh exp exp2 \
        log log2 log10 pow sqrt cbrt hypot fmod floor ceil round trunc fabs ldexp sinf cosf tanf \
        expf logf powf sqrtf fmodf floorf ceilf roundf isnan isinf finite wcslen wcscmp"),
    (&[Within(0)], "strchr strrchr strstr strcasestr strpbrk memchr memrchr memmem strchrnul"),
    (&[Write(0, None), Same], "strcpy strcat strncat fgets"),
    (&[Write(0, Some(2)), Same], "strncpy"),
    (&[Write(0, None), Within(0)], "stpcpy"),
    (&[Write(0, None)], "sprintf vsprintf fread time mktime strlcpy strlcat gettimeofday \
        pthread_mutex_init pthread_mutex_lock pthread_mutex_trylock pthread_mutex_unlock \
        pthread_mutex_destroy"),
    (&[Write(0, Some(1))], "snprintf vsnprintf strftime getrandom"),
    (&[Write(1, Some(2))], "read pread recv"),
    (&[Write(1, None)], "frexp modf stat fstat lstat clock_gettime"),
    (&[WriteFrom(1)], "scanf"),
    (&[WriteFrom(2)], "sscanf fscanf"),
    (&[Set(Some(1), 2), Same], "memset"),
    (&[Set(None, 1)], "bzero explicit_bzero"),
    (&[Copy(0, 1), Same], "memcpy memmove"),
    (&[Copy(1, 0)], "bcopy"),
    (&[End], "strtol strtoul strtoll strtoull strtod strtof strtold strtoimax strtoumax"),
    (&[Allocate { zeroed: false }], "malloc aligned_alloc strdup strndup"),
    (&[Allocate { zeroed: true }], "calloc"),
    (&[Reallocate], "realloc reallocarray"),
    (&[Shuffle, Call(3, &[0, 0])], "qsort"),
    (&[Call(4, &[0, 1]), Within(1)], "bsearch"),
    (&[AtExit], "atexit at_quick_exit"),
    (&[Quit], "exit quick_exit"),
    (&[Write(0, None), Twice], "setjmp _setjmp sigsetjmp __sigsetjmp getcontext"),
    (&[Twice], "vfork"),
];

#[derive(Clone, Copy)]
pub(super) struct Effects(&'static [Effect]);

/// The effects of a function of the C library, also under the names that its headers give it.
pub(super) fn effects(name: &str) -> Option<Effects> {
    let checked = name.strip_prefix("__").and_then(|it| it.strip_suffix("_chk"));
    let versioned = ["__isoc99_", "__isoc23_"].iter().find_map(|it| name.strip_prefix(it));
    // The checked forms of `snprintf` and the like keep the arguments that count in their places.
    let name = checked.or(versioned).or(name.strip_suffix("64")).unwrap_or(name);
    TABLE.iter().find(|row| row.1.split(' ').any(|it| it == name)).map(|row| Effects(row.0))
}

impl Effects {
    pub fn calls_back(self) -> bool {
        self.0.iter().any(|effect| matches!(effect, Call(..) | Quit))
    }

    /// The instructions, each with its result, for a call with these arguments.
    pub fn lower(
        self,
        function: &mut Function,
        values: &[Operand],
        result: Option<Register>,
    ) -> Vec<(Option<Register>, Op)> {
        let mut ops = Vec::new();
        let mut made = |ops: &mut Vec<_>, op: Op| {
            let register = function.add_register(Shape::default());
            ops.push((Some(register), op));
            Operand::Register(register)
        };
        let at = |index: usize| values.get(index).copied().unwrap_or(Operand::Unknown);
        let within = |base: Operand| {
            let step = Step::Element { index: Operand::Unknown, size: 1, count: None };
            Op::Address { base, steps: vec![step] }
        };
        let unknown = Operand::Unknown;
        let write = |to, length| (None, Op::Fill { to, value: unknown, length });
        let handlers = Access { address: Operand::Variable(EXIT_HANDLERS), size: 1, field: None };
        let mut returned = Op::Mix { parts: vec![Operand::Variable(LIBRARY)], moved: true };
        for effect in self.0 {
            match *effect {
                Write(to, length) => ops.push(write(at(to), length.map_or(unknown, at))),
                WriteFrom(first) => {
                    ops.extend(values.iter().skip(first).map(|&to| write(to, unknown)))
                }
                Set(value, length) => {
                    let value = value.map_or(Operand::Number(0), at);
                    ops.push((None, Op::Fill { to: at(0), value, length: at(length) }));
                }
                Copy(to, from) => {
                    ops.push((None, Op::Move { to: at(to), from: at(from), length: at(2) }));
                }
                End => {
                    let value = made(&mut ops, within(at(0)));
                    ops.push((None, Op::Fill { to: at(1), value, length: Operand::Number(8) }));
                }
                Shuffle => ops.push((None, Op::Move { to: at(0), from: at(0), length: unknown })),
                Call(callee, passed) => {
                    let place = |&index| (made(&mut ops, within(at(index))), Shape::default());
                    let arguments = passed.iter().map(place).collect();
                    ops.push((None, Op::Call { callee: at(callee), arguments, typed: false }));
                }
                AtExit => ops.push((None, Op::Store { to: handlers, value: at(0) })),
                Quit => {
                    let callee = made(&mut ops, Op::Load { from: handlers, volatile: true });
                    ops.push((None, Op::Call { callee, arguments: Vec::new(), typed: false }));
                }
                Same => returned = Op::Mix { parts: vec![at(0)], moved: false },
                Within(index) => {
                    returned =
                        Op::Mix { parts: vec![made(&mut ops, within(at(index)))], moved: false };
                }
                Allocate { zeroed } => returned = Op::Allocate { zeroed },
                Reallocate => {
                    let new = made(&mut ops, Op::Allocate { zeroed: false });
                    returned = Op::Mix { parts: vec![at(0), new], moved: false };
                }
                Twice => returned = Op::Twice,
            }
        }
        let is_pointer = result.is_some_and(|it| function.registers[it as usize].pointer);
        let is_number = !is_pointer && matches!(returned, Op::Mix { moved: true, .. });
        ops.push((result, if is_number { Op::Copy(unknown) } else { returned }));
        ops
    }
}

/// Gives a function that is not the program's own a body that has its effects again and again.
pub(super) fn give_body(function: &mut Function, id: FunctionId) {
    // A declaration may lack the parameters that its calls have.
    let rest = function.rest.unwrap_or_else(|| function.add_register(Shape::default()));
    function.rest = Some(rest);
    let mut values: Vec<_> = (0..function.parameters as Register).map(Operand::Register).collect();
    values.resize(values.len().max(4) + 1, Operand::Register(rest));
    let result = function.add_register(function.result);
    let call = |callee| (None, Op::Call { callee, arguments: Vec::new(), typed: false });
    let ops = match effects(&function.name).filter(|_| function.origin == Origin::Library) {
        Some(effects) => effects.lower(function, &values, Some(result)),
        None if id == CALLBACKS => vec![call(Operand::Outside)],
        None => vec![
            (None, Op::Escape(values)),
            call(Operand::Function(CALLBACKS)),
            (Some(result), Op::Copy(Operand::Outside)),
        ],
    };
    let line = Line::default();
    let instructions =
        ops.into_iter().map(|(result, op)| Instruction { result, op, line }).collect();
    function.blocks = vec![
        Block { instructions: Vec::new(), exit: Exit::Jump(vec![1, 2]), line },
        Block { instructions, exit: Exit::Jump(vec![1, 2]), line },
        Block { instructions: Vec::new(), exit: Exit::Return(Operand::Register(result)), line },
    ];
}
