// Hot loops in face. These variables come on top of those in generate_face.c:
//
//   C  a clock that counts passes     p, q  pointers, back at their origins on each entry
//   M  the passes of each entry       r, s  numbers that no other statement touches
//   o  a pointer to a pointer
#include "generate_hot.h"

// A loop that is entered several times. The change may come in a late pass, between two entries,
// or both. «m» restores the loop's mode, and «a», «b» and «c» are data.
#define HOT(setup, pass, change)                                                               \
  "\n,lcC2cM2cr2cs2«assign»pA«assign»qB«m=mode»*M«[3469»«[4579»"                     \
  "+«a=data»«a»«b=data»^«c=data»«c»«a»" setup "\n«2..5»K:«k=label»_p_q+LM0:«l=label»"    \
  "«filler» " pass " «filler»+CC1«late»" change ":z«filler»-LL1?L«l»\nwt«a»XO«between»" change \
  ":z-KK1?K«k»,lwtrXOwtsXO«mode»\n"

// Goes wrong if a store to one of the three is missed by a load from another.
#define MIX "+«a»«a»«b»^«b»«b»C«[+-^»«c»«c»«a»+«a»«a»1"
#define WALK "+qqp+ppC^«a»«a»q"

// Keeps the place of a command in s, so that a change can rewrite it.
#define MARKED(command) "«mark»" command "+sT0«m»"
#define AIM ",l+Ts0«aim»"

// The subroutine «f» returns to s bytes after the place that a call saves in r.
#define SUBROUTINE ",l2s.y:«f=label»«1..3*step»+«a»«a»C+Irs:y«m»"
#define CALL ",l+rI0.«f»^«b»«b»«a»«m»"

const Rule hot_face_rules[] = {
    {"program", 1, "«prologue»\n«6..12*seed»«1..2*hot»«dump»«ending»"},

    // Each jumps to z unless it is time for the change.
    {"late", 5, "«moment»-ttC?tz"},
    {"late", 2, "«moment»<tCt?tz"},
    {"late", 1, "%tCX?tz"},
    {"late", 1, "-tL«digit»?tz"},
    {"late", 3, ".z"},
    {"moment", 1, "*t«[345679»«[4579»"},
    {"between", 3, "-tK«[223»?tz"},
    {"between", 1, ""},
    {"between", 2, ".z"},

    {"filler", 10, ""},
    {"filler", 8, "«1..3*step»"},
    {"filler", 2, "«test»8«step»:8"},
    {"filler", 1, "«pointers»"},
    {"filler", 1, "«2..5»N:«l=label»«1..3*step»-NN1?N«l»"},

    // Loops that only count, but have branches.
    {"hot", 3,
     HOT("", "«[<>=»t«a»«b»?t8«[+-»«a»«a»«digit»«[+-»«c»«c»«digit»:8«[+-»«b»«b»«digit»", "«step»")},
    {"hot", 2, HOT("", "-«a»«a»1?«a»8+«a»«b»0+«c»«c»1:8", "«step»")},

    // Pointers come to share a block, or cease to.
    {"hot", 3, HOT("", MIX, "«assign»«a»«b»")},
    {"hot", 2, HOT("«assign»«a»«b»", MIX, "«assign»«b»«data»")},
    {"hot", 2, HOT("«assign»«a»A«assign»«b»A\"«b»«digit»", MIX, ",«[cs»'«a»«m»")},
    {"hot", 2, HOT("", MIX, "«assign»p«a»«assign»«a»«b»«assign»«b»p")},
    {"hot", 2, HOT("", MIX "«assign»p«a»«assign»«a»«b»«assign»«b»p", "«assign»«a»«c»")},
    {"hot", 3, HOT("", MIX "«1..4*step»", "«1..3*pointers»")},

    // Blocks are resized, replaced or freed.
    {"hot", 2, HOT("", MIX, ",l«[cmm»«a»«[2359Y»«m»")},
    {"hot", 2, HOT("«assign»«a»«b»", MIX, ",l«[cm»«a»«[29»«[cm»«b»«[29»«m»")},
    {"hot", 2, HOT(",lcpY«m»", WALK "'p'q", ",l+TY«digit»m«[pqAB»T«m»")},

    // Pointers walk, over fixed cells too, and at times off the end.
    {"hot", 5, HOT("", WALK "'p'q", "«detour»")},
    {"hot", 2, HOT("«assign»«b»A\"«b»«[59X»", WALK MIX "'p", "«assign»«b»«[pAB»")},
    {"hot", 2, HOT("", "_p\"pM:«w=label»`p+«a»«a»p+ppC+ss1<tsM?t«w»0s", "«detour»")},
    {"hot", 1, HOT("«[01»r", WALK "\"pr'q", "«[0112»r")},
    {"hot", 2, HOT("3r", "&s«[Cab»r_p\"ps" WALK "'p+ppq", "«mask»")},
    {"detour", 3, "«assign»q«[Ap»"},
    {"detour", 2, "«assign»Pp«assign»pq«assign»qP"},
    {"detour", 2, "«['`»«[pq»"},
    {"detour", 1, "\"p«[9XY»"},
    {"detour", 2, "_«[pq»"},
    {"detour", 2, "«[+-»MY«[012»"},
    {"detour", 1, "«[123»M"},
    {"detour", 1, "«assign»p«data»"},
    {"mask", 3, "*r«digit»«digit»"},
    {"mask", 1, "+rYX"},

    // One cell is several kinds of number.
    {"hot", 3, HOT("", MIX "«mode»«operator»«a»«a»«value»«m»", "«mode»~«a»«a»«m»")},
    {"hot", 2, HOT("", MIX, "«mode»")},
    {"hot", 2, HOT(",«f=[fde»«digit»r3s«m»", ",«f»+rrs«m»+«a»«a»r", ",c+rrC,«f»«[+-*/»rrs«m»")},
    {"hot", 1, HOT(",«f=[fd»1r«digit»s«m»", ",«f»+rrs«m»^«a»«a»r", "«assign»«[sab»r")},

    // What was constant changes, at times through another name.
    {"hot", 2, HOT("«digit»r", "«operator»«b»«a»r*«a»«a»r+«a»«a»C", "«0..9»r")},
    {"hot", 2, HOT("«digit»r", "+pp1+«a»«a»r", "«assign»pr")},
    {"hot", 2, HOT("1r", "?r8+«a»«a»C:8«[<>=»tC«b»?t8-«c»«c»«a»:8", "!rr")},
    {"hot", 3, HOT("«digit»r", "«[/%»«b»«a»r+«a»«a»«b»+«a»«a»C", "«divisor»")},
    // s keeps doubling, so it meets the least number of the mode.
    {"hot", 2, HOT("«digit»r", "!ts|sst«[/%»«b»sr+«a»«a»«b»+sss", "«divisor»")},
    {"divisor", 4, "-r01"},
    {"divisor", 2, "«digit»r"},
    {"divisor", 1, "0r"},

    // Inner loops that only count.
    {"hot", 3, HOT("«digit»r«digit»s", "+Nr0:«w=label»+«a»«a»s«tally»-NN1?N«w»", "«digit»«[rs»")},
    {"hot", 2,
     HOT("«digit»r«digit»s", "0N:«w=label»«tally»+NNs<tNr?t«w»+«a»«a»N0N", "«digit»«[rs»")},
    {"hot", 2, HOT("", "«2..9»N:«w=label»+«a»«a»«b»+«c»«c»3-NN1?N«w»+«b»«b»C", "«assign»«a»«b»")},
    {"tally", 3, "«[+-»«a=data»«a»«value»"},
    {"tally", 1, "+«data»«value»N"},

    // A loop's test comes first, and may be rewritten.
    {"hot", 2, HOT("«0..9»r", "+Nr0.x:«w=label»«tally»-NN1:x?N«w»", "«0..9»r")},
    {"hot", 2, HOT("«0..9»r", "+Nr0:«w=label»!tN?tx«tally»-NN1.«w»:x", "«0..9»r")},
    {"hot", 1, HOT("", "«mark»3N.x:y-NN1+«a»«a»C:x>tN1?ty+sT0«m»", AIM "\"FX^FF«[23»«m»")},

    // A test is made again after a correction, which may or may not settle it.
    {"hot", 2,
     HOT("«digit»r", "&s«[Cab»7:«w=label»«[<>»tsr?ty+«a»«a»s.x:y«correction».«w»:x", "«0..9»r")},
    {"hot", 1, HOT("«digit»r", "&sC7:«w=label»=tsr?tx«correction».«w»:x+«a»«a»s", "«0..9»r")},
    {"correction", 4, "|srr"},
    {"correction", 2, "|rss"},
    {"correction", 2, "«tally»|srr"},
    {"correction", 1, "|srr&NC1?N8«tally»:80N"},
    {"correction", 1, "&NC3?N8|srr:8|rss0N"},

    // Searches end sooner, later, or off the end.
    {"hot", 4, HOT("«assign»qB\"qY«hay»", "«assign»pB«needle»+«a»«a»s", "«hay»")},
    {"hay", 3, "«assign»pB«assign»qB\"q«[39X»+NX9:«w=label»«[1379»p'p-NN1?N«w»«[003»q"},
    {"hay", 1, "«assign»qB\"q«[19X»«[03»q"},
    {"needle", 3, ":«w=label»«1..3*stride»«0..1*count»?p«w»"},
    {"needle", 2, "+NX«digit»:«w=label»=tp3?tx«stride»-NN1?N«w»:x+ssN"},
    {"needle", 1, "\"pX.x:«w=label»`p«count»:x?p«w»"},
    {"stride", 1, "'p"},
    {"count", 1, "+ss«digit»"},

    // Jumps by the instruction pointer go somewhere new.
    {"hot", 2, HOT(SUBROUTINE, CALL, CALL)},
    {"hot", 2, HOT(SUBROUTINE, CALL "«step»" CALL, ",l^ss4«m»")},
    {"hot", 1, HOT("", ",l+IIs+«a»«a»C^«b»«b»«a»«m»", "«[048»s")},
    {"hot", 1, HOT("", ",l+pp4+«a»«a»C«m»", "«assign»p«[IIA»")},

    // An opcode, an operand, a constant, a jump and a label are rewritten.
    {"hot", 1, HOT("", MARKED("+«a»«a»C"), AIM "^FF6«m»")},
    {"hot", 1, HOT("", MARKED("+dd«a»"), AIM "\"F«[12»^FF«[123»«m»")},
    {"hot", 1, HOT("", MARKED("4r+«a»«a»r"), AIM "^FF«[123»«m»")},
    {"hot", 1, HOT("", MARKED(".x:x+«a»«a»C:y"), AIM "'F^FF1«m»")},
    {"hot", 1, HOT("", MARKED(".x:x+«a»«a»C:x"), AIM "\"F3^FF1«m»")},
    {"hot", 1, HOT("", MARKED("+«a»«a»C") "^pp6", AIM "«assign»pF«m»")},

    // The input runs out by itself.
    {"hot", 2, HOT("1r", "r«b»«a»rZ" MIX, "«[124»r")},
    {"hot", 1, HOT("", "rsr1Z!ts?t8+«a»«a»r:8+«b»«b»s", "wtr1O")},
    {0},
};

// Points p at a format.
#define FORMAT "«mark»(%d@)«aim»'F$pF{p«m»"

const Rule hot_face2018_rules[] = {
    {"hot", 2, HOT("]o«a»", "[po+ppC" MIX, "]o«data»")},
    {"hot", 1, HOT("]o«a»", "[po+ppC" MIX, "$«a»«data»")},
    // One of four pointers is fetched in turn, and comes to be unfit for use.
    {"hot", 4, HOT("", "]oa,l&sC3,p\"os«m»[po«use»", "«unfit»")},
    {"use", 2, "+ppC"},
    {"use", 2, "&tC«[123»?t8+«data»1p'p^ppC:8"},
    {"use", 1, "«['`»«[abcd»"},
    {"unfit", 3, "«['`»«[abcd»"},
    {"unfit", 2, "$«[abcd»«[nAB»"},
    // Each of them holds the link to the next.
    {"hot", 4, HOT("$aA$bB$cA'c$dB\"d«digit»", ",l&sq3]oa,p\"os«m»[po+ppC$qp«['`'_»q", "«relink»")},
    {"relink", 3, "«unfit»"},
    {"relink", 3, "\"«[abcd»«[9XY»"},
    {"relink", 2, ",lc«[abcd»«[12»«m»"},
    {"hot", 1, HOT("]oq]q«a»", "[po[pp+ppC" MIX, "]q«data»")},
    {"hot", 2, HOT("«[013»r", "&sCr]oa,p\"os«m»[po+ppC" MIX, "7r«pointers»")},
    {"hot", 1, HOT("]o«a»", ",p?o8«m»+«b»«b»C:8«m»" MIX, "]o«[nab»")},
    {"hot", 1, HOT("", WALK "'p}sp+«b»«b»s", "{p")},

    {"hot", 2, HOT("", "Slsp+«a»«a»s«0..1*walk»", "«detour»")},
    {"walk", 1, WALK "'q"},
    {"hot", 2, HOT("", MIX "Sl«b»«a»+«c»«c»«b»", "«assign»«a»«data»0«a»")},
    {"hot", 2, HOT("", MIX "Scs«a»«b»+«c»«c»s", "$«a»«b»")},
    {"hot", 2, HOT(FORMAT, ",Ipt«a»pi«b» «m»" MIX, "$«c»«a»")},
    {"hot", 1, HOT(FORMAT, MIX, ",Ipt«a»pi«b» «m»")},
    {"hot", 1, HOT(FORMAT, ",IptqpiC stqpp«a» «m»" MIX, "$«a»«b»")},
    {"hot", 1, HOT("", MIX ";«[cCsSiIlL»«a»Rr«b»", "Rs«c»")},
    {0},
};
