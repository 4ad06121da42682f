// expect: reachable
// Each packet gets five attempts, and the transfer keeps a total of its retries.
extern int __VERIFIER_nondet_int(void);
extern unsigned char __VERIFIER_nondet_uchar(void);
extern void reach_error(void);

#define MAX_ATTEMPTS 5
#define ACK 0x06

int main(void) {
    int packets = __VERIFIER_nondet_int(), sent;
    long retries = 0;
    for (sent = 0; sent < packets; sent++) {
        int attempts = 0;
        unsigned char reply;
        do {
            reply = __VERIFIER_nondet_uchar();
            attempts++;
        } while (reply != ACK && attempts < MAX_ATTEMPTS);
        if (reply != ACK) return 1;
        retries += attempts - 1;
    }
    if (sent == 20000 && retries == 31000) reach_error();
    return 0;
}
