
// The state that all streams have, the readers that the library keeps out of line, and the standard output.

#include <istream>
#include <ostream>

namespace std {
ios_base::ios_base() noexcept
    : _M_precision(), _M_width(), _M_flags(), _M_exception(), _M_streambuf_state(), _M_callbacks(), _M_word_size(_S_local_word_size),
      _M_word(_M_local_word) {}
ios_base::~ios_base() {}
void ios_base::_M_init() noexcept {
    _M_precision = 6;
    _M_width = 0;
    _M_flags = skipws | dec;
}
locale ios_base::imbue(const locale &other) noexcept {
    locale old = _M_ios_locale;
    _M_ios_locale = other;
    return old;
}
// No callback can be registered.
void ios_base::_M_call_callbacks(event) noexcept {}
void ios_base::_M_dispose_callbacks() noexcept {}
bool ios_base::sync_with_stdio(bool is_wanted) {
    static bool is_synchronised = true;
    bool old = is_synchronised;
    is_synchronised &= is_wanted;
    return old;
}

void ios_base::_M_swap(ios_base &other) noexcept {
    std::swap(_M_precision, other._M_precision);
    std::swap(_M_width, other._M_width);
    std::swap(_M_flags, other._M_flags);
    std::swap(_M_exception, other._M_exception);
    std::swap(_M_streambuf_state, other._M_streambuf_state);
    std::swap(_M_local_word, other._M_local_word);
    std::swap(_M_ios_locale, other._M_ios_locale);
}
void ios_base::_M_move(ios_base &other) noexcept {
    _M_swap(other);
    other._M_precision = _M_precision;
    other._M_width = _M_width;
    other._M_flags = _M_flags;
    other._M_exception = _M_exception;
    other._M_streambuf_state = _M_streambuf_state;
    other._M_ios_locale = _M_ios_locale;
}

// Does `read` with the stream's buffer, and adds the state that it gives.
template <class Read> static istream &extract(istream &stream, bool skips_spaces, ios_base::iostate otherwise, Read read) {
    istream::sentry is_ready(stream, !skips_spaces);
    ios_base::iostate state = otherwise;
    try {
        if (is_ready) state = read(*stream.rdbuf());
    } catch (...) {
        stream._M_setstate(ios_base::badbit);
    }
    if (state) stream.setstate(state);
    return stream;
}

static ios_base::iostate state_after(int next, bool has_failed) {
    return (next == EOF ? ios_base::eofbit : ios_base::goodbit) | (has_failed ? ios_base::failbit : ios_base::goodbit);
}

template <> istream &istream::ignore(streamsize most, int_type delimiter) {
    _M_gcount = 0;
    return extract(*this, false, goodbit, [&](streambuf &buffer) {
        int next = 0;
        while (_M_gcount < most && (next = buffer.sbumpc()) != EOF) {
            _M_gcount++;
            if (next == delimiter) break;
        }
        return state_after(next, false);
    });
}
template <> istream &istream::ignore(streamsize most) { return ignore(most, EOF); }

template <> istream &istream::getline(char *line, streamsize room, char delimiter) {
    streamsize size = _M_gcount = 0;
    if (room > 0) *line = 0;
    return extract(*this, false, failbit, [&](streambuf &buffer) {
        int next = buffer.sgetc();
        for (; size + 1 < room && next != EOF && (char)next != delimiter; next = buffer.snextc()) line[size++] = next;
        bool is_delimited = next != EOF && (char)next == delimiter;
        if (is_delimited) buffer.sbumpc();
        if (room > 0) line[size] = 0;
        _M_gcount = size + is_delimited;
        return state_after(next, _M_gcount == 0 || next != EOF && !is_delimited);
    });
}

template <> istream &getline(istream &stream, string &line, char delimiter) {
    return extract(stream, false, ios_base::failbit, [&](streambuf &buffer) {
        line.clear();
        int next;
        while ((next = buffer.sbumpc()) != EOF && (char)next != delimiter) line += (char)next;
        return state_after(next, next == EOF && line.empty());
    });
}

template <class Add> static ios_base::iostate read_word(istream &stream, streamsize most, Add add) {
    const ctype<char> &classes = use_facet<ctype<char>>(stream.getloc());
    streamsize size = 0;
    int next = stream.rdbuf()->sgetc();
    for (; size < most && next != EOF && !classes.is(ctype_base::space, next); next = stream.rdbuf()->snextc()) add(size++, next);
    stream.width(0);
    return state_after(size < most ? next : 0, size == 0);
}

template <> istream &operator>>(istream &stream, string &word) {
    return extract(stream, true, ios_base::failbit, [&](streambuf &) {
        word.clear();
        streamsize most = stream.width() > 0 ? stream.width() : numeric_limits<streamsize>::max();
        return read_word(stream, most, [&](streamsize, char letter) { word += letter; });
    });
}

void __istream_extract(istream &stream, char *word, streamsize room) {
    extract(stream, true, ios_base::failbit, [&](streambuf &) {
        if (stream.width() > 0 && stream.width() < room) room = stream.width();
        word[0] = 0;
        return read_word(stream, room - 1, [&](streamsize place, char letter) { word[place] = letter, word[place + 1] = 0; });
    });
}

template <> streamsize __copy_streambufs_eof(streambuf *from, streambuf *to, bool &is_at_end) {
    streamsize count = 0;
    int next = from->sgetc();
    for (; next != EOF && to->sputc(next) != EOF; next = from->snextc()) count++;
    is_at_end = next == EOF;
    return count;
}

// What is printed goes nowhere.
struct Sink : streambuf {
    char last;
    int overflow(int letter) override { return letter == EOF ? 0 : letter; }
    streamsize xsputn(const char *letters, streamsize count) override {
        if (count > 0) last = letters[0], last = letters[count - 1];
        return count;
    }
};
[[clang::no_destroy]] static Sink output, errors;
[[clang::no_destroy]] ostream cout(&output), cerr(&errors), clog(&errors);
static const bool are_errors_tied = (cerr.setf(ios_base::unitbuf), cerr.tie(&cout));
}
