
// The file beneath a `filebuf`.

#include <fcntl.h>
#include <fstream>
#include <unistd.h>

namespace std {
typedef __basic_file<char> File;

File::__basic_file(__c_lock *) noexcept : _M_cfile(nullptr), _M_cfile_created(false) {}
File::~__basic_file() { close(); }
bool File::is_open() const noexcept { return _M_cfile; }

// It holds a descriptor, and no `FILE`.
static int descriptor(void *file) { return file ? *(int *)file : -1; }

File *File::open(const char *path, ios_base::openmode mode, int) {
    bool reads = mode & ios_base::in, appends = mode & ios_base::app, clears = mode & ios_base::trunc;
    bool writes = mode & ios_base::out || appends;
    if (_M_cfile || clears && (appends || !writes) || !reads && !writes) return nullptr;
    int access = !writes ? O_RDONLY : reads ? O_RDWR : O_WRONLY;
    int number = ::open(path, access | (appends ? O_CREAT | O_APPEND : clears || !reads ? O_CREAT | O_TRUNC : 0), 0666);
    if (number < 0) return nullptr;
    _M_cfile = (FILE *)make<int>(number);
    return this;
}

File *File::close() {
    int number = descriptor(_M_cfile);
    _M_cfile = nullptr;
    return number >= 0 && ::close(number) == 0 ? this : nullptr;
}

streamsize File::xsgetn(char *bytes, streamsize count) { return read(descriptor(_M_cfile), bytes, count); }
streamsize File::xsputn(const char *bytes, streamsize count) { return std::max<streamsize>(write(descriptor(_M_cfile), bytes, count), 0); }
streamsize File::xsputn_2(const char *first, streamsize first_count, const char *second, streamsize second_count) {
    streamsize written = xsputn(first, first_count);
    return written < first_count ? written : written + xsputn(second, second_count);
}
streamoff File::seekoff(streamoff offset, ios_base::seekdir from) noexcept { return lseek(descriptor(_M_cfile), offset, from); }
int File::sync() { return 0; }

streamsize File::showmanyc() {
    streamoff place = seekoff(0, ios_base::cur), end = seekoff(0, ios_base::end);
    seekoff(place, ios_base::beg);
    return std::max<streamsize>(end - place, 0);
}
}
