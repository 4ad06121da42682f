// expect: reachable
// Years, months and days count off an input number of days to land on one leap day.
extern unsigned __VERIFIER_nondet_uint(void);
extern void reach_error(void);

static int days_in(int year, int month) {
    switch (month) {
    case 2: return (year % 4 == 0 && year % 100 != 0) || year % 400 == 0 ? 29 : 28;
    case 4: case 6: case 9: case 11: return 30;
    default: return 31;
    }
}

int main(void) {
    unsigned remaining = __VERIFIER_nondet_uint();
    for (int year = 1970; year <= 9999; year++) {
        for (int month = 1; month <= 12; month++) {
            for (int day = 1; day <= days_in(year, month); day++) {
                if (remaining-- > 0) continue;
                if (year == 2400 && month == 2 && day == 29) reach_error();
                return 0;
            }
        }
    }
    return 1;
}
