static void instructions(unsigned word) {
    unsigned result = word, low, high;
    __asm__("bswap %0" : "+r"(result));
    SHOW(result);
    __asm__("roll $5, %0" : "+r"(result));
    SHOW(result);
    __asm__("rorl %%cl, %0" : "=r"(result) : "0"(word), "c"(word));
    SHOW(result);
    __asm__("bsrl %1, %0" : "=r"(result) : "rm"(word) : "cc");
    SHOW(result);
    __asm__("bsf %1, %0" : "=r"(result) : "r"(word));
    SHOW(result);
    __asm__("mull %3" : "=a"(low), "=d"(high) : "0"(word), "rm"(0x9e3779b9u));
    SHOW(low); SHOW(high);
}

int main(void) {
    instructions(1);
    instructions(0x80000000);
    instructions(0x1234abc8);
    return END();
}
