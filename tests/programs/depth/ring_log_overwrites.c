// expect: reachable
// entry: log_bytes
// A masked ring keeps the newest bytes; the target reads both of its ends.
#include <stdint.h>
extern void reach_error(void);

#define CAPACITY 256u

void log_bytes(const uint8_t *bytes, uint32_t count) {
    uint8_t ring[CAPACITY] = {0};
    uint32_t written = 0, lost = 0;
    while (count--) {
        if (written - lost == CAPACITY) lost++;
        ring[written++ & (CAPACITY - 1)] = *bytes++;
    }
    uint8_t oldest = ring[lost & (CAPACITY - 1)];
    uint8_t newest = ring[(written - 1) & (CAPACITY - 1)];
    if (lost == 70001 && oldest == '[' && newest == ']') reach_error();
}
