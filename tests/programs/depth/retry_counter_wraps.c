// expect: reachable
// entry: poll_device
// A sixteen-bit retry counter wraps, so a late success looks like a first attempt.
#include <stdint.h>
extern void reach_error(void);

#define READY 0x01
#define FAULT_BITS 0xf0

struct stats { uint16_t retries; uint8_t was_busy; };

int poll_device(const uint8_t *status, uint32_t limit) {
    struct stats stats = {0, 0};
    for (uint32_t i = 0; i < limit; i++) {
        if (status[i] & FAULT_BITS) return -1;
        if (status[i] & READY) {
            if (stats.was_busy && stats.retries == 0) reach_error();
            return stats.retries;
        }
        stats.was_busy = 1;
        stats.retries++;
    }
    return -1;
}
