// Locks, semaphores and keys in a program of one thread, for runs. A lock's first `int` counts how often it
// is held, and says whether it may be held again. Waiting for another thread is not followed.

enum { RECURSIVE = 1, MAY_REPEAT = 1 << 30, WRITING = 1 << 29, MOST_KEYS = 128 };

static int wait_for(int result) {
    if (result != 0) __farreach_not_modelled("waiting for a lock that the one thread holds");
    return 0;
}

static int release(int *lock) {
    if ((*lock & ~MAY_REPEAT) == 0) __farreach_not_modelled("the release of a lock that is not held");
    *lock = *lock == WRITING ? 0 : *lock - 1;
    return 0;
}

int pthread_mutexattr_init(int *attributes) { return *attributes = 0; }
int pthread_mutexattr_settype(int *attributes, int kind) { return kind < 0 || kind > 3 ? EINVAL : (*attributes = kind, 0); }

// glibc's static initialisers put the kind into a later `int`.
int pthread_mutex_init(int *lock, const int *attributes) {
    *lock = attributes && *attributes == RECURSIVE ? MAY_REPEAT : 0;
#ifdef __linux__
    lock[sizeof(long) == 8 ? 4 : 3] = 0;
#endif
    return 0;
}

int pthread_mutex_trylock(int *lock) {
    if (*lock != 0 && !(*lock & MAY_REPEAT) && lock[sizeof(long) == 8 ? 4 : 3] != RECURSIVE) return EBUSY;
    ++*lock;
    return 0;
}

int pthread_mutex_lock(int *lock) { return wait_for(pthread_mutex_trylock(lock)); }
int pthread_mutex_unlock(int *lock) { return release(lock); }
int pthread_mutex_destroy(int *lock) { return *lock & ~MAY_REPEAT ? EBUSY : 0; }

int pthread_rwlock_init(int *lock, const void *attributes) { return *lock = 0; }
int pthread_rwlock_tryrdlock(int *lock) { return *lock == WRITING ? EBUSY : (++*lock, 0); }
int pthread_rwlock_trywrlock(int *lock) { return *lock ? EBUSY : (*lock = WRITING, 0); }
int pthread_rwlock_rdlock(int *lock) { return wait_for(pthread_rwlock_tryrdlock(lock)); }
int pthread_rwlock_wrlock(int *lock) { return wait_for(pthread_rwlock_trywrlock(lock)); }
int pthread_rwlock_unlock(int *lock) { return release(lock); }
int pthread_spin_init(int *lock, int is_shared) { return *lock = 0; }
int pthread_spin_lock(int *lock) { return pthread_rwlock_wrlock(lock); }
int pthread_spin_unlock(int *lock) { return release(lock); }

int pthread_mutexattr_destroy(void *object) { return 0; }
int pthread_rwlock_destroy(void *object) { return 0; }
int pthread_spin_destroy(void *object) { return 0; }
int pthread_cond_destroy(void *object) { return 0; }
int pthread_cond_signal(void *object) { return 0; }
int pthread_cond_broadcast(void *object) { return 0; }
int pthread_condattr_init(void *object) { return 0; }
int pthread_condattr_destroy(void *object) { return 0; }
int pthread_attr_init(void *object) { return 0; }
int pthread_attr_destroy(void *object) { return 0; }
int pthread_attr_setdetachstate(void *attributes, int state) { return state == 0 || state == 1 ? 0 : EINVAL; }
int pthread_attr_setstacksize(void *attributes, size_t size) { return size < 16384 ? EINVAL : 0; }
int sem_destroy(void *object) { return 0; }
int pthread_cond_init(void *condition, const void *attributes) { return 0; }
int pthread_condattr_setclock(void *attributes, int clock) { return clock == 0 || clock == 1 ? 0 : EINVAL; }
int pthread_atfork(void (*before)(void), void (*in_parent)(void), void (*in_child)(void)) { return 0; }
int sched_yield(void) { return 0; }

int sem_init(unsigned *count, int is_shared, unsigned first) { return *count = first, 0; }
int sem_post(unsigned *count) { return ++*count, 0; }
int sem_trywait(unsigned *count) { return *count ? (--*count, 0) : (errno_value = EAGAIN, -1); }
int sem_wait(unsigned *count) { return wait_for(sem_trywait(count)); }

// It is an address, as glibc's is.
size_t pthread_self(void) {
    static long thread;
    return (size_t)&thread;
}

int pthread_equal(size_t a, size_t b) { return a == b; }

static struct { int is_used; void *value; } keys[MOST_KEYS];

// The destructors of the main thread's values are never called.
int pthread_key_create(unsigned *key, void (*destructor)(void *)) {
    unsigned free_key = 0;
    while (free_key < MOST_KEYS && keys[free_key].is_used) free_key++;
    if (free_key == MOST_KEYS) __farreach_not_modelled("so many keys");
    keys[free_key].is_used = 1;
    keys[free_key].value = 0;
    *key = free_key;
    return 0;
}

static int is_key(unsigned key) { return key < MOST_KEYS && keys[key].is_used; }

int pthread_key_delete(unsigned key) { return is_key(key) ? (keys[key].is_used = 0) : EINVAL; }
void *pthread_getspecific(unsigned key) { return is_key(key) ? keys[key].value : 0; }
int pthread_setspecific(unsigned key, void *value) { return is_key(key) ? (keys[key].value = value, 0) : EINVAL; }
