// The "C" locale, with the facets that narrow streams use.

#include <cerrno>
#include <cstdlib>
#include <limits>
#include <locale>

extern "C" void *__farreach_own_memory(size_t size) noexcept;
extern "C" void __farreach_not_modelled(const char *what) noexcept;
extern "C" locale_t __uselocale(locale_t) noexcept { return nullptr; }

template <class T, class... Arguments> static T *make(Arguments... arguments) {
    return new (__farreach_own_memory(sizeof(T))) T(arguments...);
}

namespace std {
enum { MOST_FACETS = 16 };
static size_t facet_count;

template <class... Facets> static bool is_among(const locale::id *id) { return ((id == &Facets::id) || ...); }
template <class Letter> static bool is_of_money_time_or_words(const locale::id *id) {
    return is_among<collate<Letter>, moneypunct<Letter, false>, moneypunct<Letter, true>, money_get<Letter>, money_put<Letter>,
                    time_get<Letter>, time_put<Letter>, __timepunct<Letter>, messages<Letter>>(id);
}

size_t locale::id::_M_id() const noexcept {
    if (_M_index == 0 && (is_of_money_time_or_words<char>(this) || is_of_money_time_or_words<wchar_t>(this) ||
                          is_among<numpunct<wchar_t>, num_get<wchar_t>, num_put<wchar_t>>(this)))
        __farreach_not_modelled("this facet of the standard library");
    if (_M_index == 0 && facet_count == MOST_FACETS) __farreach_not_modelled("so many kinds of facet");
    if (_M_index == 0) _M_index = ++facet_count;
    return _M_index - 1;
}

locale::facet::~facet() {}
__c_locale locale::facet::_S_get_c_locale() { return nullptr; }

// No locale is ever freed.
locale::_Impl::_Impl(size_t) noexcept : _M_refcount(1 << 30), _M_facets_size(MOST_FACETS) {
    _M_facets = (const facet **)__farreach_own_memory(MOST_FACETS * sizeof(facet *));
    _M_caches = (const facet **)__farreach_own_memory(MOST_FACETS * sizeof(facet *));
    _M_names = (char **)__farreach_own_memory(sizeof(char *));
}

locale::_Impl::_Impl(const _Impl &other, size_t) : _Impl(0) {
    for (size_t place = 0; place < MOST_FACETS; place++) _M_facets[place] = other._M_facets[place];
    _M_names[0] = new char[2]{'C'};
}

locale::_Impl::~_Impl() noexcept {}
void locale::_Impl::_M_install_facet(const locale::id *id, const facet *own) { if (own) _M_facets[id->_M_id()] = own; }
void locale::_Impl::_M_install_cache(const facet *cache, size_t place) { _M_caches[place] = cache; }

locale::_Impl *locale::_S_classic;

void locale::_S_initialize() {
    if (_S_classic) return;
    _S_classic = new (__farreach_own_memory(sizeof(_Impl))) _Impl(0);
    _S_classic->_M_names[0] = const_cast<char *>("C");
    auto *cache = make<__numpunct_cache<char>>(1);
    _S_classic->_M_install_facet(&std::ctype<char>::id, make<std::ctype<char>>((const ctype_base::mask *)nullptr, false, 1));
    _S_classic->_M_install_facet(&numpunct<char>::id, make<numpunct<char>>(cache, 1));
    _S_classic->_M_install_facet(&num_put<char>::id, make<num_put<char>>(1));
    _S_classic->_M_install_facet(&num_get<char>::id, make<num_get<char>>(1));
    _S_classic->_M_install_facet(&codecvt<char, char, mbstate_t>::id, make<codecvt<char, char, mbstate_t>>(1));
    _S_classic->_M_install_cache(cache, numpunct<char>::id._M_id());
}

locale::locale() noexcept : _M_impl((_S_initialize(), _S_classic)) {}
locale::locale(const locale &other) noexcept : _M_impl(other._M_impl) {}
locale::locale(const char *name) : locale() {
    if (name[0] != 'C' || name[1] != 0) __farreach_not_modelled("a locale other than \"C\"");
}
locale::~locale() noexcept {}
const locale &locale::operator=(const locale &other) noexcept { return _M_impl = other._M_impl, *this; }
bool locale::operator==(const locale &other) const noexcept { return _M_impl == other._M_impl; }
string locale::name() const { return _M_impl->_M_names[0] ? "C" : "*"; }
const locale &locale::classic() {
    [[clang::no_destroy]] static const locale plain;
    return plain;
}

struct Classes {
    ctype_base::mask of[256];
    constexpr Classes() : of() {
        for (int code = 0; code < 128; code++) {
            bool is_upper = code >= 'A' && code <= 'Z', is_lower = code >= 'a' && code <= 'z', is_digit = code >= '0' && code <= '9';
            bool is_alphanumeric = is_upper || is_lower || is_digit, is_graphic = code > ' ' && code < 127;
            of[code] = is_upper * _ISupper | is_lower * _ISlower | (is_upper || is_lower) * _ISalpha | is_digit * _ISdigit |
                       is_alphanumeric * _ISalnum | is_graphic * _ISgraph | (is_graphic && !is_alphanumeric) * _ISpunct |
                       (is_digit || (code | 32) >= 'a' && (code | 32) <= 'f') * _ISxdigit | (code == ' ' || code == '\t') * _ISblank |
                       (code == ' ' || code >= '\t' && code <= '\r') * _ISspace | (is_graphic || code == ' ' ? _ISprint : _IScntrl);
        }
    }
};
static constexpr Classes CLASSES;

locale::id ctype<char>::id;
const ctype_base::mask *ctype<char>::classic_table() noexcept { return CLASSES.of; }
ctype<char>::ctype(const mask *table, bool, size_t references)
    : facet(references), _M_table(table ? table : CLASSES.of), _M_widen_ok(0), _M_narrow(), _M_narrow_ok(0) {}
ctype<char>::~ctype() {}
// The headers then ask `do_widen` and `do_narrow` each time.
void ctype<char>::_M_widen_init() const {}
void ctype<char>::_M_narrow_init() const {}
char ctype<char>::do_toupper(char letter) const { return letter >= 'a' && letter <= 'z' ? letter - 32 : letter; }
char ctype<char>::do_tolower(char letter) const { return letter >= 'A' && letter <= 'Z' ? letter + 32 : letter; }
const char *ctype<char>::do_toupper(char *letter, const char *end) const {
    for (; letter < end; letter++) *letter = ctype::do_toupper(*letter);
    return end;
}
const char *ctype<char>::do_tolower(char *letter, const char *end) const {
    for (; letter < end; letter++) *letter = ctype::do_tolower(*letter);
    return end;
}

typedef codecvt<char, char, mbstate_t> Codec;
locale::id Codec::id;
Codec::codecvt(size_t references) : __codecvt_abstract_base(references) {}
Codec::~codecvt() {}
Codec::result Codec::do_out(mbstate_t &, const char *from, const char *, const char *&rest, char *to, char *, char *&next) const {
    return rest = from, next = to, noconv;
}
Codec::result Codec::do_in(mbstate_t &, const char *from, const char *, const char *&rest, char *to, char *, char *&next) const {
    return rest = from, next = to, noconv;
}
Codec::result Codec::do_unshift(mbstate_t &, char *to, char *, char *&next) const { return next = to, noconv; }
int Codec::do_encoding() const noexcept { return 1; }
bool Codec::do_always_noconv() const noexcept { return true; }
int Codec::do_length(mbstate_t &, const char *from, const char *end, size_t most) const { return std::min<size_t>(end - from, most); }
int Codec::do_max_length() const noexcept { return 1; }

const char *__num_base::_S_atoms_in = "-+xX0123456789abcdefABCDEF";
const char *__num_base::_S_atoms_out = "-+xX0123456789abcdef0123456789ABCDEF";

template <> numpunct<char>::~numpunct() {}
template <> void numpunct<char>::_M_initialize_numpunct(__c_locale) {
    if (!_M_data) _M_data = make<__numpunct_cache<char>>(1);
    _M_data->_M_grouping = "";
    _M_data->_M_decimal_point = '.';
    _M_data->_M_thousands_sep = ',';
    _M_data->_M_truename = "true";
    _M_data->_M_truename_size = 4;
    _M_data->_M_falsename = "false";
    _M_data->_M_falsename_size = 5;
    __builtin_memcpy(_M_data->_M_atoms_in, __num_base::_S_atoms_in, __num_base::_S_iend);
    __builtin_memcpy(_M_data->_M_atoms_out, __num_base::_S_atoms_out, __num_base::_S_oend);
}

void __num_base::_S_format_float(const ios_base &stream, char *format, char modifier) noexcept {
    ios_base::fmtflags flags = stream.flags(), field = flags & ios_base::floatfield;
    char letter = field == ios_base::fixed ? 'f' : field == ios_base::scientific ? 'e' : field == ios_base::floatfield ? 'a' : 'g';
    *format++ = '%';
    if (flags & ios_base::showpos) *format++ = '+';
    if (flags & ios_base::showpoint) *format++ = '#';
    if (letter != 'a') *format++ = '.', *format++ = '*';
    if (modifier) *format++ = modifier;
    *format++ = flags & ios_base::uppercase && letter != 'f' ? letter - 32 : letter;
    *format = 0;
}

template <class Number> static void settle(Number &number, bool is_whole, ios_base::iostate &state) {
    const Number greatest = numeric_limits<Number>::max();
    if (is_whole && number <= greatest && number >= -greatest) return;
    number = !is_whole ? 0 : number > 0 ? greatest : -greatest;
    state = ios_base::failbit;
}

#define CONVERSION(Number, function) \
    template <> void __convert_to_v(const char *text, Number &number, ios_base::iostate &state, const __c_locale &) noexcept { \
        char *end; \
        number = function(text, &end); \
        settle(number, end != text && *end == 0, state); \
    }
CONVERSION(float, strtof)
CONVERSION(double, strtod)
CONVERSION(long double, strtold)
}
