"""C programs that grow along one dimension. Each says what verdict it expects."""

HEADERS = """assert ctype errno fenv float inttypes limits locale math signal stdarg stdbool
stddef stdint stdio stdlib string time wchar wctype"""


def program(verdict: str, body: list[str], before: str = "") -> str:
    lines = [
        f"// expect: {verdict}",
        "extern unsigned __VERIFIER_nondet_uint(void);",
        "extern void reach_error(void);",
        before,
        "int main(void) {",
        *(f"    {line}" for line in body),
        "}",
    ]
    return "\n".join(lines) + "\n"


def counted_loop(trips: int) -> list[str]:
    return [
        "unsigned n = __VERIFIER_nondet_uint(), position = 5;",
        f"if (n > {trips}u) return 0;",
        "for (unsigned i = 0; i < n; i++) position += 3;",
    ]


def trips_to_prove(trips: int) -> str:
    """The target is one step past the loop's furthest reach."""
    target = f"if (position == {5 + 3 * (trips + 1)}u) reach_error();"
    return program("unreachable", [*counted_loop(trips), target])


def trips_to_find(trips: int) -> str:
    """One input gets there, and it is not one of the program's constants."""
    target = f"if (position == {5 + 3 * (trips * 9 // 10 + 7)}u) reach_error();"
    return program("reachable", [*counted_loop(trips), target])


def never_odd(steps: list[str], before: str = "") -> str:
    """Every step adds an even number, so the proof needs them all."""
    body = ["unsigned total = 0;", *steps, "if (total % 2 == 1) reach_error();"]
    return program("unreachable", body, before)


def loops(count: int) -> str:
    loop = "for (unsigned i = 0, n = __VERIFIER_nondet_uint(); i < n; i++)"
    return never_odd([f"{loop} total += {2 * index + 2};" for index in range(count)])


def branches(count: int) -> str:
    branch = "if (__VERIFIER_nondet_uint() > {0}) total += {1};"
    return never_odd([branch.format(index, 2 * index + 2) for index in range(count)])


def functions(count: int) -> str:
    function = (
        "static unsigned step{0}(unsigned total) {{ "
        "return __VERIFIER_nondet_uint() > {0} ? total + {1} : total; }}"
    )
    definitions = "\n".join(function.format(index, 2 * index + 2) for index in range(count))
    return never_odd([f"total = step{index}(total);" for index in range(count)], definitions)


def targets(count: int) -> str:
    """All are unreachable, so that the verdict shows that each was decided."""
    checks = [f"if (position == {3 * index + 6}) reach_error();" for index in range(count)]
    return program("unreachable", [*counted_loop(10**6), *checks])


def signed_loops(count: int) -> str:
    """A signed sum may overflow at each step, and the proof has to say so."""
    loop = "for (int i = 0, n = (int)__VERIFIER_nondet_uint(); i < n; i++) total += 4;"
    body = ["int total = 0;", *[loop] * count, "if (total == 1001) reach_error();"]
    return program("unreachable", body)


def deep_calls(count: int) -> str:
    """Each function calls the one below it twice, so there can be no copy for each call."""
    function = (
        "static unsigned level{0}(unsigned total) {{ return __VERIFIER_nondet_uint() > {0} "
        "? level{1}(total + 2) : level{1}(total + 4); }}"
    )
    definitions = ["static unsigned level0(unsigned total) { return total; }"]
    definitions += [function.format(index + 1, index) for index in range(count)]
    return never_odd([f"total = level{count}(total);"], "\n".join(definitions))


def large_table(count: int) -> str:
    """A hundred even numbers for each unit of the count."""
    cells = ", ".join(str(index * 7919 % 500 * 2) for index in range(100 * count))
    step = f"total += table[__VERIFIER_nondet_uint() % {100 * count}];"
    return never_odd([step], f"static const unsigned short table[] = {{{cells}}};")


def headers() -> str:
    includes = "".join(f"#include <{name}.h>\n" for name in HEADERS.split())
    return includes + trips_to_prove(1000)
