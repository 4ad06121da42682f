// expect: reachable
// entry: add_decimal
// Long addition runs from the last digit to the first, passing one carry a long way.
extern void reach_error(void);

int add_decimal(unsigned char *sum, const unsigned char *addend, unsigned digits) {
    unsigned carry = 0, rippled = 0;
    for (unsigned i = digits; i-- > 0;) {
        if (sum[i] > 9 || addend[i] > 9) return -1;
        unsigned total = sum[i] + addend[i] + carry;
        if (total == 10 && carry) rippled++;
        carry = total >= 10;
        sum[i] = (unsigned char)(carry ? total - 10 : total);
    }
    if (rippled == 16000 && digits == 16002 && !carry && sum[0] == 7) reach_error();
    return (int)carry;
}
