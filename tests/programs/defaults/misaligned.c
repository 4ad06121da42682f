// expect: reachable
// flags: --check all
// A misaligned load is a finding, as UBSan has it.
#include <stdint.h>
int main(void) { _Alignas(4) unsigned char packet[8] = {0}; return *(uint32_t *)(packet + 1); }
