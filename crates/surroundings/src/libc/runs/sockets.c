// Sockets, for runs. What they receive is an input, and what they send is dropped.

static int new_socket(int fails) {
    if (fails) return farreach_failure(EIO);
    int number = farreach_open_content(farreach_new_content(), O_WRONLY);
    descriptors[number]->kind = SOCKET;
    return number;
}

int socket(int family, int kind, int protocol) { return new_socket(__farreach_given("socket", 1)); }

int accept(int number, void *address, void *size) {
    if (number < 0) __farreach_not_modelled("`accept` without a socket");
    if (address) __farreach_not_modelled("the address that `accept` gives");
    return new_socket(__farreach_given("accept", 1));
}

ssize_t recv(int number, void *to, size_t size, int flags) {
    if (number < 0) __farreach_not_modelled("`recv` without a socket");
    if (flags) __farreach_not_modelled("these flags of `recv`");
    size_t n = 0;
    for (int c; n < size && (c = __farreach_given("recv", 9)) != 0; n++) ((unsigned char *)to)[n] = c;
    return n;
}

ssize_t send(int number, const void *from, size_t size, int flags) { return write(number, from, size); }
