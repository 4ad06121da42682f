//! Where the system or the processor would do something that runs do not model, they give no input.

use crate::support::Folder;

const HEADERS: &str = "#define _GNU_SOURCE
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>
void reach_error(void), absent(void) __attribute__((weak));
static int found(void) { reach_error(); return 1; }
static void nested(int number) { sigset_t now; sigprocmask(0, 0, &now); if (!sigismember(&now, SIGUSR2)) found(); }
#define PAGE(rights) mmap(0, 9, rights, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)
";

/// Natively, none of these calls `found`.
const BODIES: &[&str] = &[
    "int ends[2]; if (pipe(ends) || close(ends[0])) return 0; if (write(ends[1], \"a\", 1) == 1) found();",
    "int d = fileno(tmpfile()); dprintf(d, \"abc\"); if (lseek(d, 0, SEEK_END) == 0) found();",
    "int d = fileno(tmpfile()); if (write(d, \"a\", 1) != 1) return 0;
     char *p = mmap(0, 1, PROT_READ, MAP_SHARED, d, 0); if (pwrite(d, \"b\", 1, 0) == 1 && *p == 'a') found();",
    "char *p = PAGE(PROT_READ | PROT_WRITE); if (munmap(p, 9)) return 0; *p = 1; found();",
    "char *p = PAGE(PROT_READ); *p = 1; found();",
    "char name[] = \"/tmp/aXXXXXX\"; int one = mkstemp(name), other = open(name, O_RDWR);
     if (!flock(one, LOCK_EX) && !flock(other, LOCK_EX | LOCK_NB)) found();",
    "char text[9] = \"\"; FILE *f = fmemopen(text, 9, \"w\"); if (fputc('a', f) == 'a' && *text) found();",
    "struct stat s; if (!stat(\"/dev/null\", &s) && S_ISREG(s.st_mode)) found();",
    "struct stat s; char name[] = \"/tmp/aXXXXXX\"; if (!fstat(mkstemp(name), &s) && s.st_mode & 044) found();",
    "alarm(1); sleep(2); found();",
    "struct sigaction a = {.sa_handler = nested}; sigaddset(&a.sa_mask, SIGUSR2); sigaction(SIGUSR1, &a, 0); raise(SIGUSR1);",
    "time_t t = 0; setenv(\"TZ\", \"EST5\", 1); if (localtime(&t)->tm_hour == 0) found();",
    "absent(); found();",
    "return __builtin_constant_p(found());",
    "if (!__builtin_constant_p(\"text\")) found();",
    "long x = 5; __asm__(\"addq %1, %0\" : \"+r\"(x) : \"i\"(-1)); if (x != 4) found();",
    "long x = -1; __asm__(\"movl $0, %0\" : \"+m\"(x)); if (x == 0) found();",
    "int x; __asm__(\"movl $010, %0\" : \"=r\"(x)); if (x != 8) found();",
];

#[test]
fn no_input_rests_on_what_the_real_system_does_otherwise() {
    for body in BODIES {
        let folder = Folder::new().with("a.c", format!("{HEADERS}int main(void) {{ {body} }}"));
        let report = folder.report(&["a.c", "--effort", "0.3"]);
        assert_ne!(report["verdict"], "reachable", "{body}");
    }
}
