// The bytecode that is compiled together: a hot loop, with the loops inside it and all that they
// call. Only what has run belongs to it, and only if it can lead round the loop again.
//
// A call is inlined by giving the callee's code a context of its own. When that has to stop, as in
// recursion, the call is a real one: it pushes its frame and jumps, and each return is a switch
// over the places that it has been seen to lead to. So a region is one graph with no calls in it,
// and values stay in registers throughout.
#pragma once

#include "vm/tier/variable.h"

// The chain of calls that a copy of some code is inlined into.
typedef struct {
  uint32_t parent;
  uint32_t site; // the address of the call
  uint32_t callee;
  uint32_t depth;
} CallContext;

// These two are inside no inlined call. After a real call the code goes on in the second.
enum { CONTEXT_OF_LOOP, CONTEXT_OF_CALLS, FIRST_INLINED_CONTEXT };

typedef struct {
  uint32_t piece; // or NONE if it leaves the region
  uint32_t address;
  uint32_t count;
  uint64_t key;
  bool is_step;
  bool is_real_call;
  bool is_scan; // the second path of a short scan, on which it moves
} Path;

typedef enum {
  ENDS_PLAINLY,   // one path, with nothing to test
  ENDS_IN_BRANCH, // two paths, of which the first is the jump; or a short scan
  ENDS_IN_SWITCH, // a path for each key: an index, a return address, or what the counter is set to
} PieceEnding;

// A run of instructions with one way in.
typedef struct {
  uint32_t first, last;
  uint32_t context;
  uint32_t first_path, path_count;
  PieceEnding ending;
  bool is_header;      // a later piece, or this one, leads here
  uint32_t iterations; // of a header: about how many its loop makes in a row
} Piece;

enum { CACHED_REGION = 5000 }; // instructions; the graph of a larger one is slower to walk

typedef struct {
  VECTOR(Piece) pieces; // in reverse postorder, so the root is first; none if there is no loop
  VECTOR(Path) paths;
  VECTOR(CallContext) contexts;
  size_t size;           // in instructions
  bool is_too_large;     // for all of it to be here
  size_t scan_count;     // among them
  uint32_t shortest_lap; // the fewest of them from one step to the next
  uint64_t work;         // about how many of them the interpreter has run
} Region;

typedef struct {
  bool guesses_calls; // a jump that control has come back after is inlined as a call is
  bool may_be_large;  // if not, a large region comes out empty
} RegionOptions;

void find_region(Region *region, const Machine *m, uint32_t root, RegionOptions options,
                 Pool *pool);

#define EACH_PATH(path, region, piece)                                                        \
  for (Path *path = (piece)->path_count ? (region)->paths.items + (piece)->first_path : NULL; \
       path && path < (region)->paths.items + (piece)->first_path + (piece)->path_count; path++)

// Writes the return addresses of a context, outermost first, and returns how many there are.
size_t context_frames(const CallContext *contexts, uint32_t context, const Module *module,
                      uint32_t frames[MOST_INLINED_CALLS]);
