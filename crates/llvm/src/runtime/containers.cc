
// The links of lists and trees, and the sizes and the hash of unordered containers.

namespace std {
enum _Rb_tree_color { RED, BLACK };

// The header is red. Its parent is the root, and its children are the first and the last node.
struct _Rb_tree_node_base {
    _Rb_tree_color colour;
    _Rb_tree_node_base *parent, *left, *right;
    _Rb_tree_node_base *&child(bool is_right) { return is_right ? right : left; }
};
typedef _Rb_tree_node_base Node;

static Node *outermost(Node *node, bool is_right) {
    while (node->child(is_right)) node = node->child(is_right);
    return node;
}

static bool is_header(Node *node) { return node->colour == RED && node->parent->parent == node; }

static Node *neighbour(Node *node, bool is_right) {
    if (node->child(is_right)) return outermost(node->child(is_right), !is_right);
    while (!is_header(node->parent) && node->parent->child(is_right) == node) node = node->parent;
    return node->parent;
}

// An empty tree's header has no parent.
static Node *step(const Node *from, bool is_right) {
    Node *node = const_cast<Node *>(from);
    if (!node->parent || is_right && is_header(node)) __farreach_fault("broken precondition of the standard library");
    Node *next = is_header(node) ? node->right : neighbour(node, is_right);
    if (!is_right && is_header(next)) __farreach_fault("broken precondition of the standard library");
    return next;
}

Node *_Rb_tree_increment(Node *node) noexcept { return step(node, true); }
Node *_Rb_tree_decrement(Node *node) noexcept { return step(node, false); }
const Node *_Rb_tree_increment(const Node *node) noexcept { return step(node, true); }
const Node *_Rb_tree_decrement(const Node *node) noexcept { return step(node, false); }

static void replace(Node *old, Node *other, Node &header) {
    Node *parent = old->parent;
    (parent == &header ? header.parent : parent->child(parent->right == old)) = other;
    if (other) other->parent = parent;
}

static void attach(Node *parent, bool is_right, Node *node) {
    parent->child(is_right) = node;
    if (node) node->parent = parent;
}

// Lifts a node above its parent.
static void rotate(Node *node, Node &header) {
    Node *parent = node->parent;
    bool is_right = parent->right == node;
    replace(parent, node, header);
    attach(parent, is_right, node->child(!is_right));
    attach(node, !is_right, parent);
}

void _Rb_tree_insert_and_rebalance(bool is_left, Node *node, Node *parent, Node &header) noexcept {
    *node = {RED, parent, nullptr, nullptr};
    if (parent == &header) {
        header.parent = header.left = header.right = node;
    } else {
        parent->child(!is_left) = node;
        if (header.child(!is_left) == parent) header.child(!is_left) = node;
    }
    while (node != header.parent && node->parent->colour == RED) {
        Node *lower = node->parent, *upper = lower->parent, *uncle = upper->child(upper->left == lower);
        upper->colour = RED;
        if (uncle && uncle->colour == RED) {
            lower->colour = uncle->colour = BLACK;
            node = upper;
            continue;
        }
        if ((lower->left == node) != (upper->left == lower)) rotate(lower = node, header);
        lower->colour = BLACK;
        rotate(lower, header);
        break;
    }
    header.parent->colour = BLACK;
}

// It does not rebalance, which no program can see. The height stays logarithmic in the number of insertions.
Node *_Rb_tree_rebalance_for_erase(Node *node, Node &header) noexcept {
    Node *first = header.left == node ? neighbour(node, true) : header.left;
    header.right = header.right == node ? neighbour(node, false) : header.right;
    header.left = first;
    if (!node->left || !node->right) {
        replace(node, node->left ? node->left : node->right, header);
    } else {
        Node *next = outermost(node->right, false);
        replace(next, next->right, header);
        next->colour = node->colour;
        attach(next, false, node->left);
        attach(next, true, node->right);
        replace(node, next, header);
    }
    if (header.parent) header.parent->colour = BLACK;
    return node;
}

template <class First, class Second> struct pair { First first; Second second; };

namespace __detail {
struct _List_node_base {
    _List_node_base *next, *previous;
    void _M_hook(_List_node_base *position) noexcept;
    void _M_unhook() noexcept;
    void _M_transfer(_List_node_base *first, _List_node_base *end) noexcept;
    void _M_reverse() noexcept;
    static void swap(_List_node_base &a, _List_node_base &b) noexcept;
};

static void join(_List_node_base *before, _List_node_base *after) {
    before->next = after;
    after->previous = before;
}

void _List_node_base::_M_hook(_List_node_base *position) noexcept {
    join(position->previous, this);
    join(this, position);
}

void _List_node_base::_M_unhook() noexcept { join(previous, next); }

void _List_node_base::_M_transfer(_List_node_base *first, _List_node_base *end) noexcept {
    if (this == end || first == end) return;
    _List_node_base *last = end->previous;
    join(first->previous, end);
    join(previous, first);
    join(last, this);
}

void _List_node_base::_M_reverse() noexcept {
    _List_node_base *node = this;
    do {
        *node = {node->previous, node->next};
        node = node->previous;
    } while (node != this);
}

void _List_node_base::swap(_List_node_base &a, _List_node_base &b) noexcept {
    _List_node_base held = {&held, &held};
    held._M_transfer(a.next, &a);
    a._M_transfer(b.next, &b);
    b._M_transfer(held.next, &held);
}

// The numbers of buckets are libstdc++'s, so that a replay meets the elements in the same order.
static const size_t BUCKET_COUNTS[] = {
    2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61, 67, 71, 73, 79, 83, 89, 97, 103, 109, 113,
    127, 137, 139, 149, 157, 167, 179, 193, 199, 211, 227, 241, 257, 277, 293, 313, 337, 359, 383, 409, 439, 467,
    503, 541, 577, 619, 661, 709, 761, 823, 887, 953, 1031, 1109, 1193, 1289, 1381, 1493, 1613, 1741, 1879, 2029,
    2179, 2357, 2549, 2753, 2971, 3209, 3469, 3739, 4027, 4349, 4703, 5087, 5503, 5953, 6427, 6949, 7517, 8123,
    8783, 9497, 10273, 11113, 12011, 12983, 14033, 15173, 16411, 17749, 19183, 20753, 22447, 24281, 26267, 28411,
    30727, 33223, 35933, 38873, 42043, 45481, 49201, 53201, 57557, 62233, 67307, 72817, 78779, 85229, 92203, 99733,
    107897, 116731, 126271, 136607, 147793, 159871, 172933, 187091, 202409, 218971, 236897, 256279, 277261, 299951,
    324503, 351061, 379787, 410857, 444487, 480881, 520241, 562841, 608903, 658753, 712697, 771049, 834181, 902483,
    976369, 1056323, 1142821, 1236397, 1337629, 1447153, 1565659, 1693859, 1832561, 1982627, 2144977, 2320627,
    2510653, 2716249, 2938679, 3179303, 3439651, 3721303, 4026031, 4355707, 4712381, 5098259, 5515729, 5967347,
    6456007, 6984629, 7556579, 8175383, 8844859, 9569143, 10352717, 11200489, 12117689, 13109983, 14183539,
    15345007, 16601593, 17961079, 19431899, 21023161, 22744717, 24607243, 26622317, 28802401, 31160981,
};

struct _Prime_rehash_policy {
    float load;
    mutable size_t room;
    size_t _M_next_bkt(size_t least) const;
    pair<bool, size_t> _M_need_rehash(size_t buckets, size_t elements, size_t added) const;
};

size_t _Prime_rehash_policy::_M_next_bkt(size_t least) const {
    if (least == 0) return 1;
    for (size_t count : BUCKET_COUNTS) {
        if (count >= least) {
            room = count * (double)load;
            return count;
        }
    }
    __farreach_not_modelled("so many buckets");
    return least;
}

pair<bool, size_t> _Prime_rehash_policy::_M_need_rehash(size_t buckets, size_t elements, size_t added) const {
    size_t total = elements + added;
    if (total <= room) return {false, 0};
    // The first buckets have room for this many.
    if (room == 0 && total < 11) total = 11;
    double needed = total / (double)load;
    if (needed < buckets) {
        room = buckets * (double)load;
        return {false, 0};
    }
    size_t least = (size_t)needed + 1;
    return {true, _M_next_bkt(least > 2 * buckets ? least : 2 * buckets)};
}
}

#if __SIZEOF_SIZE_T__ == 8
static size_t little_endian(const unsigned char *bytes, size_t count) {
    size_t word = 0;
    while (count > 0) word = word << 8 | bytes[--count];
    return word;
}

// Appleby's MurmurHash64A.
size_t _Hash_bytes(const void *start, size_t size, size_t seed) {
    const size_t FACTOR = 0xc6a4a7935bd1e995;
    const unsigned char *bytes = (const unsigned char *)start;
    size_t hash = seed ^ size * FACTOR;
    for (; size >= 8; size -= 8, bytes += 8) {
        size_t word = little_endian(bytes, 8) * FACTOR;
        hash = (hash ^ (word ^ word >> 47) * FACTOR) * FACTOR;
    }
    if (size > 0) hash = (hash ^ little_endian(bytes, size)) * FACTOR;
    hash = (hash ^ hash >> 47) * FACTOR;
    return hash ^ hash >> 47;
}
#endif
}
