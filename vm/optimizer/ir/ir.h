// The optimizer's form of code: a graph of basic blocks, in SSA form.
//
// An integer is 64 bits with no type of its own. Whoever reads it says how many of the low bits
// count, and the rest may be anything. So `add` serves every width, and only tests, divisions,
// right shifts and memory care about types.
#pragma once

#include "vm/tier/helpers.h"
#include "vm/tier/variable.h"

enum {
  IR_PURE = 1 << 0,     // its result follows from its inputs, and it does nothing else
  IR_RESULT = 1 << 1,   // it has one, though it is not pure
  IR_EFFECT = 1 << 2,   // it must stay even if nothing uses it
  IR_COMMUTES = 1 << 3, // for integers
  IR_TESTS = 1 << 4,    // it compares a and b
  IR_FOLDS = 1 << 5,    // `evaluate` can compute it, and so can an exit
  IR_WRAPS = 1 << 6,    // the low bytes of an integer result follow from those of its inputs
  IR_CHECKS = 1 << 7,   // it does nothing but leave, or not
  IR_ENDS = 1 << 8,     // a block
  IR_ALGEBRA = IR_PURE | IR_FOLDS,
  IR_RING = IR_ALGEBRA | IR_WRAPS,
};

// The inputs are a, b, c and d. `type` is that of the result, and `from` that of what is tested or
// converted. Whatever can leave the code has a snapshot.
// clang-format off
#define IR_OPS(X)                                                                                   \
  X(CONSTANT, IR_RESULT)              /* the bits of `number`; it is in no block */                 \
  X(INPUT,    IR_RESULT)              /* `variable` on entry */                                     \
  X(COPY,     IR_RESULT)              /* a, in a home of its own */                                 \
  X(OUTPUT,   IR_EFFECT)              /* in a chain: a goes to the slot of `variable` */            \
  X(PHI,      IR_RESULT)              /* of `incoming`, one for each predecessor */                 \
                                                                                                    \
  X(ADD,      IR_RING | IR_COMMUTES)  /* these four may have a floating type */                     \
  X(SUB,      IR_RING)                                                                              \
  X(MUL,      IR_RING | IR_COMMUTES)                                                                \
  X(DIV,      IR_ALGEBRA)             /* an integer b is neither 0 nor -1 */                        \
  X(MOD,      IR_ALGEBRA)                                                                           \
  X(AND,      IR_RING | IR_COMMUTES)                                                                \
  X(OR,       IR_RING | IR_COMMUTES)                                                                \
  X(XOR,      IR_RING | IR_COMMUTES)                                                                \
  X(SHL,      IR_ALGEBRA)                                                                           \
  X(SHR,      IR_ALGEBRA)                                                                           \
  X(MULHIGH,  IR_ALGEBRA | IR_COMMUTES) /* the upper half of a * b */                               \
  X(EXTEND,   IR_ALGEBRA)             /* a as `from`, in all 64 bits */                             \
  X(MERGE,    IR_ALGEBRA)             /* a, with as many low bytes of b as `from` has */            \
  X(CONVERT,  IR_ALGEBRA)             /* between i64, f32 and f64 */                                \
  X(BITCAST,  IR_ALGEBRA)             /* the same bits in the other kind of register */             \
  X(SELECT,   IR_ALGEBRA | IR_TESTS)  /* c if the test holds, or else d */                          \
  X(FIELD,    IR_PURE)                /* `field` of block a; it never changes */                    \
  X(FUNCTION, IR_PURE)                /* `helper` of a, b, c and d */                               \
                                                                                                    \
  X(LOAD,     IR_RESULT)              /* from a + b + `offset`; b may be absent */                  \
  X(STORE,    IR_EFFECT)              /* c, to the same */                                          \
  X(CALL,     IR_EFFECT | IR_RESULT)  /* `helper` of a, b, c and d */                               \
  X(PUT,      IR_EFFECT)              /* byte a to the output; leaves if the buffer is full */      \
  X(GET,      IR_EFFECT | IR_RESULT)  /* a byte of input; leaves if the buffer is empty */          \
  X(EXECUTE,  IR_EFFECT)              /* has machine_execute do the snapshot's instruction */       \
                                                                                                    \
  X(HEAD,     IR_PURE)                /* the address of head a */                                   \
  X(SHIFT,    IR_EFFECT | IR_RESULT)  /* head a + `offset` */                                       \
  X(SCAN,     IR_EFFECT | IR_RESULT)  /* the same, by `stride`, until the cell at `offset` is 0 */  \
  X(TRAVEL,   IR_EFFECT | IR_RESULT)  /* head a + b */                                              \
  X(ROOM,     IR_EFFECT | IR_CHECKS)  /* leaves unless head a can move by all of `range` */         \
                                                                                                    \
  X(GUARD,    IR_EFFECT | IR_CHECKS | IR_TESTS) /* leaves unless the test holds */                  \
  X(WITHIN,   IR_EFFECT | IR_CHECKS)  /* leaves unless a is in `range`, whose max is plus any b */  \
  X(PRELUDE,  IR_EFFECT)              /* a snapshot before a loop of about so many `iterations` */  \
  X(FUEL,     IR_RESULT)              /* how many steps may be taken here, past any margin */       \
  X(SLICE,    IR_RESULT)              /* how many are left before the next poll asks for more */    \
  X(STEPS,    IR_EFFECT)              /* takes a from the fuel, by the rule of fuel.h */            \
  X(POLL,     IR_EFFECT)              /* the same, and asks for more if none is left */             \
  X(MOVE,     IR_EFFECT)              /* between homes, once those are chosen */                    \
  X(ANCHOR,   IR_EFFECT)              /* in threaded code: a is the base of its `accesses` */       \
                                                                                                    \
  X(GOTO,     IR_EFFECT | IR_ENDS)                                                                  \
  X(BRANCH,   IR_EFFECT | IR_ENDS | IR_TESTS) /* to the first successor if the test holds */        \
  X(SWITCH,   IR_EFFECT | IR_ENDS)    /* to the successor whose key is a; or else leaves */         \
  X(LINK,     IR_EFFECT | IR_ENDS)    /* to the superblock whose code is a */                       \
  X(LEAVE,    IR_EFFECT | IR_ENDS)

// The bytecode has these too, by the same names.
#define IR_ARITHMETIC(X) X(ADD) X(SUB) X(MUL) X(DIV) X(MOD) X(AND) X(OR) X(XOR) X(SHL) X(SHR)
// clang-format on

typedef enum {
#define X(name, traits) IR_##name,
  IR_OPS(X)
#undef X
} IrOp;

// NOT_LESS holds for a NaN.
typedef enum { TEST_EQUAL, TEST_UNEQUAL, TEST_LESS, TEST_NOT_LESS } IrTest;

static inline bool is_negated(IrTest test) {
  return test == TEST_UNEQUAL || test == TEST_NOT_LESS;
}

static inline bool is_order(IrTest test) {
  return test == TEST_LESS || test == TEST_NOT_LESS;
}

static inline IrTest negated_if(bool condition, IrTest test) {
  if (is_order(test)) return is_negated(test) != condition ? TEST_NOT_LESS : TEST_LESS;
  return is_negated(test) != condition ? TEST_UNEQUAL : TEST_EQUAL;
}

typedef struct {
  int64_t min, max;
} Interval;

// Why a node may leave, which says what to do differently if it often does.
typedef enum {
  REASON_PATH,      // the program goes where the code doesn't
  REASON_MOVED,     // a check that was widened, or moved to where it may be needless
  REASON_FAST_PATH, // the instruction has a case that only machine_execute handles
  REASON_SOLVED,    // a loop's closed form can't be used
  REASON_ROOM,      // the tape has to grow
  REASON_UNLINKED,  // there is no superblock where it leads
  REASON_UNCACHED,  // the cache lacks a computed jump's target
} Reason;

// Two accesses can meet only if their sets share a bit. The later bits stand for blocks.
enum {
  ALIAS_TAPE = 1 << 0,
  ALIAS_REGISTERS = 1 << 1,
  ALIAS_FRAMES = 1 << 2,
  ALIAS_SAVED = 1 << 3,
  ALIAS_UNIT = 1 << 4,   // what the code shares with its helpers
  ALIAS_COUNTS = 1 << 5, // of a probe
  FIRST_BLOCK_ALIAS = 6,
};
#define ALIAS_BLOCKS (UINT64_MAX << FIRST_BLOCK_ALIAS)

typedef struct Node Node;
typedef struct BasicBlock BasicBlock;

typedef struct {
  IrTest test;
  Type type;
  Node *a, *b;
} Comparison;

typedef struct {
  uint32_t variable;
  Node *value;
} SnapshotEntry;

// What it takes to rebuild the machine's state before an instruction.
typedef struct {
  uint64_t steps; // that have been taken, but not yet from the fuel
  uint32_t address;
  uint32_t context; // the inlined calls; see region.h
  int32_t drift;    // bytes that the program's head is from the code's; see head.c
  uint32_t count;
  SnapshotEntry entries[];
} Snapshot;

// A register of the target, or from FIRST_SLOT on a word of the frame.
typedef uint32_t Home;

typedef struct {
  Node **items;
  uint32_t count, capacity;
} NodeList;

// What every walk looks at comes first, to share a line of the cache.
struct Node {
  IrOp op;
  Type type;
  Type from;
  IrTest test;
  Reason reason;
  bool is_head;        // its value is the tape's head, of which only the newest is ever used
  bool only_reads;     // a call that leaves its aliases as they are
  bool is_extended;    // a load whose users count on its high bytes being as its type says
  bool is_in_snapshot; // an exit needs it in a home
  bool is_fused;       // the target does it as part of its one user
  uint32_t mark;       // for the pass at hand
  Node *next;
  Node *replacement;
  BasicBlock *block; // NULL for a constant, and for what only exits compute
  uint32_t id;
  uint32_t uses; // outside snapshots, as remove_dead_nodes last counted them
  Snapshot *snapshot;
  Node *in[4];
  Node *guard; // the check that makes an access or a division safe
  Node *previous;
  // What else the operation needs. IR_OPS says which has which.
  union {
    int64_t number;
    Interval range;
    BlockField field;
    uint32_t iterations;
    uint64_t most_steps; // or 0 if they come out of what its guard has read
    struct {
      union {
        int64_t offset;
        HelperNumber helper;
      };
      union {
        uint64_t aliases; // what a load reads, a store writes, or a call may read and write
        int64_t stride;
      };
    };
    struct {
      uint32_t variable;   // also of a phi, while the graph is built
      unsigned size;       // how many low bytes of a phi count
      const Node *carries; // for a loop's phi, any load of the cell that it stands for
    };
  };
  union {
    NodeList incoming, accesses;
    NodeList fields; // of a block, if they are at hand
  };
  uint32_t address; // of the instruction that it comes from
  union {
    Node *stand_in; // for the pass at hand, which leaves it NULL
    Node *proxy;    // in the end: an offset from it that can serve in its place; see offsets.c
  };
  struct Allocation *allocation;
};

typedef struct {
  BasicBlock *block;
  uint64_t key;   // for a switch
  uint32_t count; // how often the interpreter went this way
} Edge;

typedef struct {
  Edge *items;
  uint32_t count, capacity;
} EdgeList;

typedef struct Loop {
  BasicBlock *header; // its first predecessor is the only one outside
  struct Loop *parent;
  uint32_t depth;
  uint32_t height; // how deep the loops inside it go
  uint32_t last;   // the highest `order` of its blocks
} Loop;

// No edge leads from a block with several successors to one with several predecessors.
struct BasicBlock {
  Node *first, *last; // phis come first, and the last one says where to go on
  EdgeList predecessors, successors;
  uint32_t id;
  uint32_t mark;

  // analyze_flow finds these.
  uint32_t order; // its index in the graph's blocks
  BasicBlock *dominator;
  uint32_t dominated_from, dominated_to; // a numbering in which its subtree is this range
  Loop *loop;                            // the innermost, or NULL
  float weight;                          // about how often it runs
};

typedef struct {
  Pool *pool;
  const Switches *switches;
  uint8_t *free, *free_end;
  VECTOR(BasicBlock *) blocks; // after analyze_flow, in reverse postorder
  VECTOR(Loop *) loops;        // inner ones first
  uint32_t node_count, block_count, marks_used;
  Map constants;
  unsigned fold_depth; // how many rules are at work, one inside the other
  bool has_folded_too_deep;

  // Where new nodes go: before `cursor`, or at the end if that is NULL.
  BasicBlock *block;
  Node *cursor;
  uint32_t address;
} Graph;

// ---- ir.c ----

extern const uint16_t ir_traits[];

// Returns zeroed memory that lasts as long as the graph.
void *graph_alloc(Graph *g, size_t count, size_t size);
void *graph_grow(Graph *g, void *items, uint32_t count, uint32_t *capacity, size_t size);

#define APPEND(g, list, ...)                                                         \
  do {                                                                               \
    if ((list)->count == (list)->capacity)                                           \
      (list)->items = graph_grow(g, (list)->items, (list)->count, &(list)->capacity, \
                                 sizeof(__typeof__(*(list)->items)));                \
    (list)->items[(list)->count++] = __VA_ARGS__;                                    \
  } while (0)

static inline bool applies(const Graph *g, Optimization optimization) {
  return may_apply(g->switches, optimization);
}

// A value for `mark` that no node or block has yet.
static inline uint32_t new_mark(Graph *g) {
  return ++g->marks_used;
}

BasicBlock *new_block(Graph *g);
void add_edge(Graph *g, BasicBlock *from, Edge edge);
// Also drops the edge's operand from each phi.
void remove_predecessor(BasicBlock *block, const BasicBlock *predecessor);
uint32_t predecessor_index(const BasicBlock *to, const BasicBlock *from);
void hand_over_successors(BasicBlock *from, BasicBlock *to);

// Puts an empty block on an edge that is the only way to where it leads.
void split_edge(Graph *g, BasicBlock *from, Edge *edge);

// These end the block at the cursor. The second goes on in the side where the comparison holds, and
// returns the other.
void end_with_goto(Graph *g, BasicBlock *target);
BasicBlock *end_with_branch(Graph *g, Comparison c, uint32_t holds, uint32_t fails);
// Moves the node and all after it to a new block, and leaves the cursor at the open end of the old.
BasicBlock *split_block(Graph *g, Node *node);

// Makes a block end in a jump to the one of its successors, or in nothing if that is NULL.
void keep_only_successor(BasicBlock *block, const BasicBlock *kept);

// Adds a copy of the node at the cursor, as it is.
Node *insert_node(Graph *g, const Node *model);
void unlink_node(Node *node);
void move_to_cursor(Graph *g, Node *node);
// Takes the node out. Its users find the replacement through `resolve`.
void replace_node(Node *node, Node *replacement);
Node *new_phi(Graph *g, BasicBlock *block, Type type);
// A phi of one value, for a block that is about to get more predecessors.
Node *pass_through(Graph *g, BasicBlock *block, Node *value);
Node *typed_constant(Graph *g, uint64_t bits, Type type);

// A phi uses an operand at the end of the block that it comes from.
typedef void (*UseVisitor)(void *context, Node **use, const BasicBlock *user);
void visit_uses(Graph *g, UseVisitor visit, void *context);

static inline void place_before(Graph *g, Node *node) {
  g->block = node->block;
  g->cursor = node;
  g->address = node->address;
}

static inline Node *resolve(Node *node) {
  while (node && node->replacement) node = node->replacement;
  return node;
}

static inline void resolve_inputs(Node *node) {
  for (unsigned i = 0; i < COUNT_OF(node->in); i++) node->in[i] = resolve(node->in[i]);
  node->guard = resolve(node->guard);
}

static inline bool node_is(const Node *node, unsigned traits) {
  return ir_traits[node->op] & traits;
}

static inline bool is_constant(const Node *node) {
  return node && node->op == IR_CONSTANT;
}

static inline bool is_number(const Node *node, int64_t number) {
  return is_constant(node) && node->number == number;
}

// The type of a node that holds a value of this type.
static inline Type kind_of(Type type) {
  return type_is_float(type) ? type : TYPE_U64;
}

static inline bool is_real(const Node *node) {
  return type_is_float(node->type);
}

// Whether it adds a constant.
static inline bool is_offset(const Node *node) {
  return node->op == IR_ADD && !is_real(node) && is_constant(node->in[1]);
}

static inline Node *first_after_phis(const BasicBlock *block) {
  Node *node = block->first;
  while (node->op == IR_PHI) node = node->next;
  return node;
}

// The block's last node, or the poll just before that.
static inline Node *end_of_work(const BasicBlock *block) {
  Node *previous = block->last->previous;
  return previous && previous->op == IR_POLL ? previous : block->last;
}

static inline bool is_access(const Node *node) {
  return node->op == IR_LOAD || node->op == IR_STORE;
}

// A sum, a difference or a product of integers.
static inline bool is_polynomial(const Node *node) {
  return (node->op == IR_ADD || node->op == IR_SUB || node->op == IR_MUL) && !is_real(node);
}

static inline Node *head_phi(const BasicBlock *block) {
  Node *phi = block->first;
  while (phi->op == IR_PHI && !phi->is_head) phi = phi->next;
  return phi->op == IR_PHI ? phi : NULL;
}

// Returns whether the load gives all 64 bits as that type would. The first to ask chooses.
static inline bool extend_by_loading(Node *load, Type type) {
  if (!load->is_extended && !is_real(load) && type_size(load->type) == type_size(type))
    load->type = type;
  load->is_extended = true;
  return load->type == type;
}

// Whether it may change memory.
static inline bool writes_memory(const Node *node) {
  return node->op == IR_STORE || (node->op == IR_CALL && !node->only_reads) ||
         node->op == IR_EXECUTE;
}

// The body may unlink or replace the node.
#define EACH_NODE(node, basic_block)                                                              \
  for (Node *node = (basic_block)->first, *node##_next; node && (node##_next = node->next, true); \
       node = node##_next)
#define EACH_PHI(phi, basic_block)                    \
  for (Node *phi = (basic_block)->first, *phi##_next; \
       phi && phi->op == IR_PHI && (phi##_next = phi->next, true); phi = phi##_next)
#define EACH_BLOCK(block, g)                                                              \
  for (BasicBlock **block##_at = (g)->blocks.items, *block;                               \
       block##_at < (g)->blocks.items + (g)->blocks.count && (block = *block##_at, true); \
       block##_at++)
#define EACH_ENTRY(entry, node)                                                    \
  for (SnapshotEntry *entry = (node)->snapshot ? (node)->snapshot->entries : NULL; \
       entry && entry < (node)->snapshot->entries + (node)->snapshot->count; entry++)

// ---- fold.c ----

// The value's bits in the kind of register that the type needs.
Node *emit_bitcast(Graph *g, Node *value, Type type);
// Returns a simpler node with the same value, or else NULL, though it may rewrite the node itself.
// New nodes go to the cursor.
Node *fold(Graph *g, Node *node);
// Whether a test, or a `within`, holds: 1, 0, or -1 if that is not known.
int known_outcome(Graph *g, Node *node);
// Folds the node, and adds what is left of it at the cursor.
Node *emit_node(Graph *g, Node model);
// A node whose low `size` bytes are the same, and that may take less to compute.
Node *low_bytes(Graph *g, Node *node, unsigned size);
// For a node that IR_FOLDS.
uint64_t evaluate(IrOp op, Type type, Type from, IrTest test, const uint64_t in[4]);

// Of all 64 bits, read as signed.
Interval interval_of(const Node *node);
Interval interval_of_type(Type type);

static inline bool includes(Interval outer, Interval inner) {
  return outer.min <= inner.min && inner.max <= outer.max;
}

static inline Interval cover(Interval x, Interval y) {
  return (Interval){MIN(x.min, y.min), MAX(x.max, y.max)};
}

static inline Node *integer(Graph *g, int64_t number) {
  return typed_constant(g, (uint64_t)number, TYPE_U64);
}

// NOLINTBEGIN(misc-no-recursion): as in fold.c
static inline Node *emit_binary(Graph *g, IrOp op, Node *a, Node *b) {
  return emit_node(g, (Node){op, TYPE_U64, .in = {a, b}});
}

static inline Node *emit_offset(Graph *g, Node *a, int64_t number) {
  return emit_binary(g, IR_ADD, a, integer(g, number));
}

static inline Node *emit_negation(Graph *g, Node *a) {
  return emit_binary(g, IR_MUL, a, integer(g, -1));
}

static inline Node *emit_extend(Graph *g, Node *a, Type from) {
  return emit_node(g, (Node){IR_EXTEND, TYPE_U64, from, .in = {a}});
}
// NOLINTEND(misc-no-recursion)

// The cursor must be at the end of the way that the value comes by.
static inline void add_incoming(Graph *g, Node *phi, Node *value) {
  APPEND(g, &phi->incoming, phi->is_head ? value : emit_bitcast(g, value, phi->type));
}

static inline Node *heap_bytes(Graph *g, Node *block) {
  return emit_offset(g, block, sizeof(Block));
}

// Puts the fields of a block on the heap at hand.
static inline void know_heap_block(Graph *g, Node *block, Node *size) {
  for (BlockField field = 0; field < BLOCK_FIELD_COUNT; field++)
    APPEND(g, &block->fields, field == FIELD_BYTES ? heap_bytes(g, block) : size);
}

// No block is this large, and the second is for a position that can't be used.
#define LARGEST_POSITION (INT64_C(1) << 58)
#define NO_POSITION (2 * LARGEST_POSITION)

// Bounds and offsets within this can be added without overflow.
static inline bool is_modest(int64_t number) {
  return number > -(INT64_C(1) << 60) && number < INT64_C(1) << 60;
}

static inline Comparison comparison_of(const Node *node) {
  return (Comparison){node->test, node->from, node->in[0], node->in[1]};
}

static inline Node test_node(IrOp op, Comparison c) {
  return (Node){op, .from = c.type, c.test, .in = {c.a, c.b}};
}

static inline Node *emit_select(Graph *g, Comparison c, Node *then, Node *otherwise) {
  return emit_node(g, (Node){IR_SELECT, is_real(then) ? then->type : TYPE_U64, c.type, c.test,
                             .in = {c.a, c.b, then, otherwise}});
}

static inline Node *emit_minimum(Graph *g, Node *a, Node *b, Type type) {
  return emit_select(g, (Comparison){TEST_LESS, type, a, b}, a, b);
}

// Makes a store that is about to move to the cursor change nothing unless the comparison holds.
static inline void store_only_if(Graph *g, Node *store, Comparison c) {
  Node *old = insert_node(g, &(Node){IR_LOAD, store->type, .in = {store->in[0], store->in[1]},
                                     .offset = store->offset, .aliases = store->aliases,
                                     .guard = store->guard});
  store->in[2] = emit_select(g, c, low_bytes(g, store->in[2], type_size(store->type)), old);
}

// ---- sum.c ----

// A constant plus multiples of a few values, in which only the low `size` bytes count.
enum { MOST_TERMS = 16 };
typedef struct {
  unsigned size, count;
  int effort; // how many more nodes may be taken apart
  uint64_t constant;
  Node *terms[MOST_TERMS];
  uint64_t factors[MOST_TERMS];
} Sum;

// Makes it a + factor * b. Returns false if that has too many terms.
bool find_sum(Sum *sum, Node *a, uint64_t factor, Node *b, unsigned size, int effort);
Node *emit_terms(Graph *g, const Sum *sum);

// The input of an extension or a merge that has the same low bytes, or NULL.
static inline Node *narrowed(const Node *node, unsigned size) {
  bool converts = node->op == IR_EXTEND || node->op == IR_MERGE;
  return converts && size <= type_size(node->from) ? node->in[node->op == IR_MERGE] : NULL;
}

// ---- flow.c ----

// Drops unreachable blocks, orders the others, and finds dominators, loops and weights.
void analyze_flow(Graph *g);

static inline bool dominates(const BasicBlock *x, const BasicBlock *y) {
  return x->dominated_from <= y->dominated_from && y->dominated_from < x->dominated_to;
}

// After analyze_flow a loop's blocks are contiguous.
static inline bool loop_contains(const Loop *loop, const BasicBlock *block) {
  return block && block->order >= loop->header->order && block->order <= loop->last;
}

static inline BasicBlock *preheader_of(const Loop *loop) {
  return loop->header->predecessors.items[0].block;
}

// The passes that walk through a loop skip one with a deeper nest inside, to stay linear.
static inline bool is_shallow(const Loop *loop) {
  return loop->height < 16;
}

// Or NULL.
Node *prelude_of(const Loop *loop);

// ---- check.c ----

// Returns what is wrong with the graph, or NULL.
const char *check_graph(Graph *g);
