#include "shown.h"
#include <cstdio>
#include <fstream>
#include <iomanip>
#include <iostream>
#include <iterator>
#include <sstream>

static unsigned digest(const std::string &text) {
    unsigned sum = 0;
    for (char letter : text) sum = 31 * sum + letter;
    return sum;
}

int main() {
    std::ostringstream out;
    out << "a " << -12 << ' ' << std::hex << std::showbase << 255u << std::dec << std::setw(6) << std::setfill('.') << 7L;
    SHOW(digest(out.str()))
    out << std::boolalpha << true << ' ' << 2.5 << ' ' << std::fixed << std::setprecision(2) << 1 / 3.0f << std::endl;
    SHOW(digest(out.str())) SHOW(out.good())
    std::cerr << "" << std::flush;

    std::istringstream in("  17 word -2.5e1 rest of it\nsecond,third\n99999999999 x");
    int number;
    double real;
    std::string word, line;
    char letters[5];
    in >> number >> word >> real;
    SHOW(number) SHOW(digest(word)) SHOW(real)
    in.ignore(3, 'r');
    SHOW(in.gcount())
    std::getline(in, line);
    SHOW(digest(line))
    in.getline(letters, sizeof letters, ',');
    SHOW(digest(letters)) SHOW(in.rdstate())
    in.clear();
    in >> std::setw(5) >> letters;
    SHOW(digest(letters))
    std::getline(in, line) >> number;
    SHOW(number) SHOW(in.fail())
    in.clear();
    std::stringstream copy;
    copy << in.rdbuf();
    std::stringstream moved = std::move(copy);
    SHOW(digest(std::string(std::istreambuf_iterator<char>(moved), {}))) SHOW(std::isalpha('q', std::locale()))

    if (!(std::ofstream("streams.tmp") << "one " << 2 << '\n')) return 1;
    std::ifstream file("streams.tmp");
    file >> word >> number;
    SHOW(digest(word)) SHOW(number) SHOW(file.seekg(0, std::ios::end).tellg())
    std::remove("streams.tmp");
    at_end();
}
