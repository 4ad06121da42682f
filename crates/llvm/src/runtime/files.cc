
// The file beneath a `filebuf`.

#include <cstdio>
#include <fstream>
#include <unistd.h>

namespace std {
typedef __basic_file<char> File;

File::__basic_file(__c_lock *) noexcept : _M_cfile(nullptr), _M_cfile_created(false) {}
File::~__basic_file() { close(); }
bool File::is_open() const noexcept { return _M_cfile; }

File *File::open(const char *path, ios_base::openmode mode, int) {
    bool reads = mode & ios_base::in, writes = mode & ios_base::out, appends = mode & ios_base::app, clears = mode & ios_base::trunc;
    if (_M_cfile || clears && (appends || !writes) || !reads && !writes && !appends) return nullptr;
    const char *letters = appends ? (reads ? "a+" : "a") : !writes ? "r" : !reads ? "w" : clears ? "w+" : "r+";
    _M_cfile = fopen(path, letters);
    return _M_cfile ? this : nullptr;
}

File *File::close() {
    FILE *file = _M_cfile;
    _M_cfile = nullptr;
    return file && fclose(file) == 0 ? this : nullptr;
}

streamsize File::xsgetn(char *bytes, streamsize count) { return read(fileno(_M_cfile), bytes, count); }
streamsize File::xsputn(const char *bytes, streamsize count) { return std::max<streamsize>(write(fileno(_M_cfile), bytes, count), 0); }
streamsize File::xsputn_2(const char *first, streamsize first_count, const char *second, streamsize second_count) {
    streamsize written = xsputn(first, first_count);
    return written < first_count ? written : written + xsputn(second, second_count);
}
streamoff File::seekoff(streamoff offset, ios_base::seekdir from) noexcept { return lseek(fileno(_M_cfile), offset, from); }
int File::sync() { return 0; }

streamsize File::showmanyc() {
    streamoff place = seekoff(0, ios_base::cur), end = seekoff(0, ios_base::end);
    seekoff(place, ios_base::beg);
    return std::max<streamsize>(end - place, 0);
}
}
