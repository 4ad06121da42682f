// expect: reachable
// entry: run_thermostat
// A two-state controller in a struct is stepped by a helper, once for each reading.
extern void reach_error(void);

struct heater { _Bool on; int starts; long minutes_on; };

static void step(struct heater *h, short tenths) {
    if (h->on) {
        h->minutes_on++;
        if (tenths >= 215) h->on = 0;
    } else if (tenths <= 195) {
        h->on = 1;
        h->starts++;
    }
}

void run_thermostat(const short *readings, int count) {
    struct heater heater = {0};
    for (int i = 0; i < count; i++) {
        if (readings[i] < -400 || readings[i] > 850) return;
        step(&heater, readings[i]);
    }
    if (!heater.on && heater.starts == 12 && heater.minutes_on == 43200) reach_error();
}
