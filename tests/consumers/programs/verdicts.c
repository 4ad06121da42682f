// A target of each verdict. </div><script>document.title = "ran"</script> &amp; <img src="x.png">
#include <assert.h>

void reach_error(void);

void verdicts(const char *text, int length, double weight) {
    int quotes = 0, fours = 0;
    for (int i = 0; i < length; i++)
        if (text[i] == '"') quotes++;
    if (quotes == 12 && text[0] == '<' && text[1] == '{') reach_error();
    while (fours < length) fours += 4;
    assert(fours != 15 && "\"fifteen\" \\l <b>");
    if (length == 77) {
        assert(__builtin_exp(weight) >= 0 || weight != weight);
    }
}
