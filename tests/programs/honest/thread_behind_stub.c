// expect: reachable
// replay: no, it needs the driver under NATIVE
// A function without a body may start a thread, which runs while the mutex is free.
#include <pthread.h>
#include <unistd.h>
extern void reach_error(void);
extern void spawn(void *(*work)(void *));
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int done;
static void *work(void *x) { usleep(10000); pthread_mutex_lock(&lock); done = 1; pthread_mutex_unlock(&lock); return 0; }
int main(void) {
    spawn(work);
    pthread_mutex_lock(&lock); done = 0; pthread_mutex_unlock(&lock);
    usleep(100000);
    pthread_mutex_lock(&lock);
    if (done) reach_error();
    pthread_mutex_unlock(&lock);
}
#ifdef NATIVE
void spawn(void *(*work)(void *)) { pthread_t t; pthread_create(&t, 0, work, 0); }
#endif
