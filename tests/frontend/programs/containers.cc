#include "shown.h"
#include <algorithm>
#include <any>
#include <array>
#include <bitset>
#include <deque>
#include <functional>
#include <fuzzer/FuzzedDataProvider.h>
#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <numeric>
#include <optional>
#include <queue>
#include <set>
#include <string>
#include <string_view>
#include <unordered_map>
#include <unordered_set>
#include <variant>
#include <vector>

static unsigned state = 1;
static int next() { return (state = state * 1103515245 + 12345) >> 16 & 255; }

// It depends on the order.
template <class Range> static unsigned digest(const Range &range) {
    return std::accumulate(range.begin(), range.end(), 0u, [](unsigned sum, auto value) { return 31 * sum + value; });
}

int main() {
    std::vector<int> numbers(60);
    std::generate(numbers.begin(), numbers.end(), next);
    std::multiset<int> tree(numbers.begin(), numbers.end());
    for (int round = 0; round < 300; round++) {
        auto place = tree.lower_bound(next());
        if (place != tree.end() && next() % 2) tree.erase(place);
        else tree.insert(next());
    }
    SHOW(digest(tree)) SHOW(*tree.rbegin()) SHOW(digest(std::vector<int>(tree.rbegin(), tree.rend())))
    while (!tree.empty()) tree.erase(next() % 2 ? tree.begin() : std::prev(tree.end()));
    SHOW(tree.begin() == tree.end())

    std::unordered_set<int> hashed(numbers.begin(), numbers.end());
    SHOW(digest(hashed)) SHOW(hashed.bucket_count())
    std::unordered_map<std::string, int> counts;
    std::map<std::string, int> sorted;
    for (int number : numbers) sorted[std::to_string(number * 1000003L)] = ++counts["word number " + std::to_string(number % 20)];
    SHOW(counts.size()) SHOW(sizeof(size_t) == 8 ? digest(counts.begin()->first) : 0) SHOW(digest(sorted.begin()->first))

    std::list<int> list(numbers.begin(), numbers.end()), other = {1, 2, 3};
    list.sort();
    list.unique();
    list.splice(std::next(list.begin(), 3), other);
    list.reverse();
    list.swap(other);
    SHOW(digest(other)) SHOW(list.size())
    std::deque<int> queue;
    for (int round = 0; round < 300; round++) round % 3 ? queue.push_back(next()) : queue.push_front(next());
    std::stable_sort(queue.begin(), queue.end(), std::greater<>());
    std::priority_queue<int> heap(numbers.begin(), numbers.end());
    heap.pop();
    std::sort(numbers.begin(), numbers.end());
    SHOW(digest(queue)) SHOW(heap.top()) SHOW(digest(numbers))

    std::string text = "short";
    text += " and now much longer than fits";
    text.replace(2, 3, "XY").insert(0, 2, '-').erase(10, 4);
    SHOW(digest(text)) SHOW(text.find("longer")) SHOW(std::string_view(text).substr(3).rfind('t')) SHOW(std::stol("-0x1f", nullptr, 16))
    std::vector<bool> flags(70);
    flags[65] = true;
    SHOW(std::count(flags.begin(), flags.end(), true)) SHOW((std::bitset<70>(0xf0f) << 60).count())

    auto shared = std::make_shared<std::array<int, 3>>();
    std::weak_ptr<std::array<int, 3>> weak = shared;
    SHOW(weak.lock().use_count())
    shared.reset();
    std::variant<int, std::string> either = text;
    std::function<size_t(size_t)> sized = [text](size_t more) { return text.size() + more; };
    SHOW(weak.expired()) SHOW(std::visit([](auto &it) { return sizeof it; }, either)) SHOW(sized(2))
    SHOW(std::any_cast<int>(std::any(5))) SHOW(std::optional<int>().value_or(9))
    std::mutex mutex;
    std::once_flag flag;
    std::lock_guard<std::mutex> lock(mutex);
    std::call_once(flag, [] { state = 3; });
    SHOW(state)

    FuzzedDataProvider provider((const uint8_t *)text.data(), text.size());
    SHOW(provider.ConsumeIntegralInRange(3, 900)) SHOW(digest(provider.ConsumeRandomLengthString(5))) SHOW(provider.ConsumeBool())
    SHOW(1000 * provider.ConsumeProbability<float>()) SHOW(digest(provider.ConsumeRemainingBytes<uint8_t>()))
    at_end();
}
