// Eight branches, each of which some test takes.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
extern unsigned char __VERIFIER_nondet_uchar(void);

void reach_error(void) { abort(); }

int main(void) {
    int offset = __VERIFIER_nondet_int();
    int marks = 0;
    for (int round = 0; round < 20; round++)
        if (__VERIFIER_nondet_uchar() == 200) marks++;
    if (marks == 17) {
        if (offset == -123456) reach_error();
    }
    return 0;
}
