// The seeds of the random generators. Which numbers a seed gives is an input, but it gives the same ones
// each time. A run that is given others is not followed. Only runs remember the numbers, so for all else
// those after a second seed are not modelled.

enum { REMEMBERED_DRAWS = 256 };

struct sequence { struct sequence *next; long long seed; size_t length; unsigned values[REMEMBERED_DRAWS]; };

struct generator { struct sequence *all, *current; size_t position; };

static struct generator generators[GENERATORS];

static void seed_generator(struct generator *generator, long long seed) {
    struct sequence *sequence = generator->all;
    while (sequence && sequence->seed != seed) sequence = sequence->next;
    if (!sequence) {
        sequence = __farreach_own_memory(sizeof *sequence);
        sequence->seed = seed;
        sequence->next = generator->all;
        generator->all = sequence;
    }
    generator->current = sequence;
    generator->position = 0;
}

static void follow_seed(enum generator_name name, unsigned value) {
    struct generator *generator = &generators[name];
    // `rand` starts as after `srand(1)`. No seed gives the first state of `lrand48`.
    if (!generator->current) seed_generator(generator, name == RANDOM ? 1 : -1);
    struct sequence *sequence = generator->current;
    size_t position = generator->position++;
    if (position == sequence->length) {
        if (position < REMEMBERED_DRAWS) sequence->values[position] = value;
        sequence->length++;
    } else if (position >= REMEMBERED_DRAWS || sequence->values[position] != value) {
        __farreach_not_modelled("the random numbers of a seed that is used again");
    }
}

static int has_drawn, is_seeded_again;

static unsigned drawn(enum generator_name name, unsigned value) {
    has_drawn = 1;
    if (__farreach_is_run()) follow_seed(name, value);
    else if (is_seeded_again) return (unsigned)__farreach_unmodelled_int() / 2;
    return value;
}

static void set_seed(enum generator_name name, unsigned seed) {
    is_seeded_again = has_drawn;
    if (__farreach_is_run()) seed_generator(&generators[name], seed);
}

// glibc takes the seed 0 for 1.
void srandom(unsigned seed) { set_seed(RANDOM, seed ? seed : 1); }
void srand(unsigned seed) { set_seed(RANDOM, seed ? seed : 1); }
void srand48(long seed) { set_seed(RAND48, seed); }
