// Dates, for runs. The time zone is UTC.

struct date {
    int second, minute, hour, day, month, year, weekday, day_of_year, is_summer;
    long offset;
    const char *zone;
};

static const char *const weekdays[] = {"Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"};
static const char *const months[] = {"January", "February", "March", "April", "May", "June", "July",
                                     "August", "September", "October", "November", "December"};

static long long floor_of(long long a, long long b) { return a / b - (a % b < 0); }

// From 1970 to the first of a month, which is counted from zero.
static long long days_before(long long year, int month) {
    static const short in_year[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334};
    long long leaping = year - (month < 2);
    return 365 * (year - 1970) + floor_of(leaping, 4) - floor_of(leaping, 100) + floor_of(leaping, 400) - 477 + in_year[month];
}

struct date *gmtime_r(const long *time, struct date *date) {
    if (sizeof(long) != 8 || *time < -(1LL << 55) || *time > 1LL << 55) __farreach_not_modelled("such a time");
    long long days = floor_of(*time, 86400), seconds = *time - days * 86400, year = 1970 + floor_of(days * 400, 146097) + 1;
    while (days_before(year, 0) > days) year--;
    int month = 11;
    while (days_before(year, month) > days) month--;
    *date = (struct date){seconds % 60, seconds / 60 % 60, seconds / 3600, days - days_before(year, month) + 1, month,
                          year - 1900, days + 4 - 7 * floor_of(days + 4, 7), days - days_before(year, 0), 0, 0, "GMT"};
    return date;
}

static struct date last_date;

struct date *gmtime(const long *time) { return gmtime_r(time, &last_date); }
struct date *localtime_r(const long *time, struct date *date) { return gmtime_r(time, date)->zone = "UTC", date; }
struct date *localtime(const long *time) { return localtime_r(time, &last_date); }
void tzset(void) {}

long timegm(struct date *date) {
    long long years = floor_of(date->month, 12);
    long long days = days_before(1900LL + date->year + years, date->month - 12 * years) + date->day - 1;
    long time = ((days * 24 + date->hour) * 60 + date->minute) * 60 + date->second;
    gmtime_r(&time, date);
    return time;
}

long mktime(struct date *date) {
    if (date->is_summer > 0) __farreach_not_modelled("summer time");
    long time = timegm(date);
    date->zone = "UTC";
    return time;
}

static void put_date(struct sink *sink, const char *format, const struct date *date);

static void put_date_field(struct sink *sink, char letter, const struct date *date) {
    char text[24];
    const char *shown = text;
    switch (letter) {
    case 'a': case 'A': snprintf(text, sizeof text, "%.*s", letter == 'a' ? 3 : 9, date->weekday < 7u ? weekdays[date->weekday] : "?"); break;
    case 'b': case 'h': case 'B': snprintf(text, sizeof text, "%.*s", letter == 'B' ? 9 : 3, date->month < 12u ? months[date->month] : "?"); break;
    case 'd': case 'e': snprintf(text, sizeof text, letter == 'd' ? "%02d" : "%2d", date->day); break;
    case 'H': case 'M': case 'S': snprintf(text, sizeof text, "%02d", letter == 'H' ? date->hour : letter == 'M' ? date->minute : date->second); break;
    case 'j': snprintf(text, sizeof text, "%03lld", date->day_of_year + 1LL); break;
    case 'm': snprintf(text, sizeof text, "%02lld", date->month + 1LL); break;
    case 'y': snprintf(text, sizeof text, "%02d", (date->year % 100 + 100) % 100); break;
    case 'Y': snprintf(text, sizeof text, "%lld", date->year + 1900LL); break;
    case 'F': return put_date(sink, "%Y-%m-%d", date);
    case 'T': case 'X': return put_date(sink, "%H:%M:%S", date);
    case 'c': return put_date(sink, "%a %b %e %T %Y", date);
    case '%': shown = "%"; break;
    default: __farreach_not_modelled("this conversion of `strftime`");
    }
    put_text(sink, shown, strlen(shown));
}

static void put_date(struct sink *sink, const char *format, const struct date *date) {
    for (; *format; format++) {
        if (*format == '%') put_date_field(sink, *++format, date);
        else put(sink, *format);
    }
}

size_t strftime(char *to, size_t room, const char *format, const struct date *date) {
    struct sink sink = {to, room, 0};
    put_date(&sink, format, date);
    put(&sink, 0);
    return sink.count <= room ? sink.count - 1 : 0;
}

char *asctime_r(const struct date *date, char *to) { return strftime(to, 26, "%c\n", date) ? to : 0; }

char *ctime_r(const long *time, char *to) {
    struct date date;
    return asctime_r(localtime_r(time, &date), to);
}

static char last_text[26];

char *asctime(const struct date *date) { return asctime_r(date, last_text); }
char *ctime(const long *time) { return asctime(localtime(time)); }
