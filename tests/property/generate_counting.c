// Loops that count, with branches in them, as sketches for generate_tape.c. The three cells after R
// hold a number and two flags, for the tests that keep their outcome in where the head is.
#include "generate_hot.h"

#define UNLESS_ZERO(then, otherwise) "R>>+<[<" then "R>>-]>[-<<" otherwise "R>>>]<<<"
#define IF_ZERO(then) "R>>>-<<[>]>+[-<<" then "R>>>+]<<<"
#define PASS "«0..2*tick»«0..2*fork»«0..1*tick»"

const Rule counting_rules[] = {
    {"program", 1, "«2..6*seed»R>«0..20»+<m«2..4»+[«1..3*counting»«cell».m-]«dump»"},

    {"counting", 6, "\nn«8..60»+[" PASS "n-]"},
    {"counting", 2, "\nn«8..60»-[+" PASS "n]"},
    {"counting", 3, "\np«5..30»+[-n«s=2..6»+p]n[" PASS "n«s»-]"},
    {"counting", 2, "\np«5..30»+[-n«s=2..6»-p]n[«s»+" PASS "n]"},
    // This one may wrap round, or never end.
    {"counting", 1, "\nn«8..60»+[" PASS "n«2..4»«[+--»]"},
    // A division, whose quotient is added up.
    {"counting", 3,
     "\nR4>«20..200»+>«2..12»+<[->-[>+>>]>[+[-<+>]>+>>]5<]>[-]>.[-]>[-7<«cell»+R7>]7<"},
    {"counting", 2, "\nn«14..24»+[«20..20*rung»R>21+<n-]"},
    {"rung", 12, "R>-<" IF_ZERO("«tick»")},
    {"rung", 1, "R>-<" IF_ZERO("R>«[+-»<")},

    {"tick", 6, "«cell»«change»"},
    {"tick", 2, "«cell»[-]«0..3»+"},
    {"tick", 1, "«a=cell»[-«b=cell»+«a»]"},
    {"tick", 1, "«a=cell»[-]«b=cell»[-«a»+l+«b»]l[-«b»+l]"},
    {"tick", 2, "R>«1..2»«[+--»<"},
    {"tick", 1, "l+«a=cell»[l-«a»[-]]l[-«a»+l]"},

    {"fork", 3, UNLESS_ZERO("R>-<«tick»", "«tick»")},
    {"fork", 3, "R>-<" IF_ZERO("R>«1..9»+<«0..2*tick»")},
    {"fork", 1, "R>+<" IF_ZERO("R>«1..9»-<«0..2*tick»")},
    {"fork", 2, "«a=cell»+R>-<" IF_ZERO("«a»[-R>+<«a»]«b=cell»+")},
    {"fork", 3, "i+«a=cell»[-j+k+«a»]k[-«a»+k]j[«a»-«0..1*tick»i-j[-]]i[«a»«0..9»+«0..1*tick»i-]"},
    {0},
};
