// expect: reachable
// entry: join_orders
// Two tables are walked together by key until either reaches its sentinel.
extern void reach_error(void);

struct customer { int id; char blocked; };
struct order { int customer_id; unsigned short quantity; };

void join_orders(const struct customer *customer, const struct order *order) {
    long idle = 0, orphans = 0, accepted = 0;
    int has_ordered = 0;
    while (customer->id > 0 && order->customer_id > 0) {
        if (customer->id < order->customer_id) {
            if (!has_ordered) idle++;
            has_ordered = 0;
            customer++;
            continue;
        }
        if (customer->id > order->customer_id) {
            orphans++;
        } else {
            has_ordered = 1;
            if (!customer->blocked && order->quantity > 0) accepted++;
        }
        order++;
    }
    if (accepted == 25000 && idle == 400 && orphans == 1) reach_error();
}
