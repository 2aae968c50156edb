// Hot loops in reg. Register d is a clock that counts passes, c counts entries, and b holds the
// value that a change is about, since no «step» touches these.
#include "generate_hot.h"

// A loop that is entered several times. The change may come in a late pass, between two entries,
// or both. «x» and «y» are data.
#define HOT(setup, pass, change)                                                                    \
  "\n!!10«plain»0~~8 1~~8 0:d ~«x=data»«y=data»+:«x» «plain»" setup                                 \
  "\n«plain»0:e 1:f !(<«2..5»){:c «passes»{«filler»«plain»" pass " «filler»_0~df 1:f+:d «late»" \
  "«plain»" change ");}\n;«x»~. «between»«plain»" change ");} ;b~.;d~.\n"

// Adds ar to «x».
#define KEEP ":e ;«x»:f ~ef+:«x» "

// Brainfuck's commands, on the cell at mp.
#define ADD(amount) ";S:e " amount ":f+:S "
#define WHILE(body) ";S?(?" body ";S)? "
#define AT(distance, body) " " distance "$> " body " " distance "$< "

const Rule hot_reg_rules[] = {
    {"program", 1, "«6..12*seed»\n«functions»«1..2*hot»«dump»«ending»"},
    {"passes", 4, "0:e 1:f !(<«12..49»)"},
    {"passes", 1, "«40..99»:e «1..3»:f !(«down»«0..9»)"},

    // Each opens a conditional that is entered when it is time for the change.
    {"late", 5, "«12..49»:f ?(="},
    {"late", 2, "«12..49»:f ?(>"},
    {"late", 1, "«[01»f:f& ?(!"},
    {"late", 3, "0 ?(?"},
    {"between", 3, "_0~cf «0..2»:f ?(="},
    {"between", 1, "1 ?(?"},
    {"between", 2, "0 ?(?"},

    {"filler", 10, ""},
    {"filler", 7, "«1..3*step»"},
    {"filler", 2, "«test»«step»); "},
    {"filler", 1, "'«[ABCD»'@"},

    // Functions are replaced, and calls reach new ones.
    {"hot", 3, HOT("", "'«[AC»'@ ;d" KEEP, "'A'{«callee»}")},
    {"hot", 4, HOT("'A':b", ";b@ ;d" KEEP, "«target»:b")},
    {"hot", 1, HOT("'A'{;d" KEEP "~df«late»'A'{«callee»});}", "'A'@", "'B'{«callee»}")},
    {"hot", 1, HOT("1:b", "~db&:e 'A':f~ef+@", "«[023»:b")},
    {"target", 4, "«choice»"},
    {"target", 3, "'N'{«callee»}'N'"},
    {"target", 2, "~df 1f:f&:e 'a':f~ef+^{«callee»}v"},
    {"target", 1, "'«[NZ»'"},

    // Recursion gets deeper.
    {"hot", 1, HOT("«0..1»:b", ";b:[n] `deep`@", "«2..3»:b")},
    {"hot", 2,
     HOT("`sum`{;[n] ?(?^:e 1:f-:[n] `sum`@ v" KEEP ");} «0..2»:b", ";b:[n] `sum`@", "«3..12»:b")},

    // Sizes, selections and the base change.
    {"hot", 2, HOT("", "~«x»«y»«operator»:«y» ;d" KEEP, "«[01»~~«[124»")},
    {"hot", 1, HOT("0:b", "0~~8 1~~8 ;b~~«[124» ~«x»«y»«operator»:«y» ;d" KEEP, "1:b")},
    {"hot", 3, HOT("«1..9»:b", ";b«selector» «operator»" KEEP, "«0..10»:b")},
    {"hot", 1, HOT("3:b", "~db&«selector» «operator»" KEEP, "«[1579»:b")},
    {"hot", 1, HOT("", "«10..99»" KEEP, "!!«base»")},

    // Accesses come to overlap, or leave memory.
    {"hot", 4, HOT("«cell»:b", "108:m ;S:e ;d:f+:S ;«x»:{b} ;S" KEEP, "«elsewhere»:b")},
    {"hot", 2, HOT("«cell»:b", ";«x»:{b} 108:m 0~~«[124» ;d:S 0~~8 ;{b}" KEEP, "«elsewhere»:b")},
    {"hot", 3, HOT("0:b", ";«x»:{{b}} «cell»:m ;S:e ;d:f+:S" KEEP, "«elsewhere»:b")},
    {"hot", 2, HOT("«300..999»:b", ";{b}" KEEP ";d:{b} ~bf «1..8»:f-:b", "«elsewhere»:b")},
    {"hot", 2, HOT("100:b", ";b:m 0:e 1:f !(<«3..9»){;S" KEEP ":$}", "«elsewhere»:b")},
    {"cell", 1, "1«[0012»«[0088149»"},
    {"elsewhere", 12, "«cell»"},
    // The ends of the memories that trials have, where the stack is.
    {"elsewhere", 3, "«[013»ff«[8ff»«[089»"},
    {"elsewhere", 1, " -«1..9»"},

    // The stack drains or fills, and variables come and go.
    {"hot", 2, HOT("", ";d^ «step»«plain»v" KEEP, "«1..3*[^v»")},
    {"hot", 2, HOT("0:e 1:f !(<«12..49»){^}", ";dv" KEEP, ";d«0..3*[^»")},
    {"hot", 1, HOT("0:b", ";d^ ;b?(!v);" KEEP, "1:b")},
    {"hot", 2, HOT("«number»:[x]", ";d;[x]" KEEP, "«[TT:S»[x]")},
    {"hot", 1, HOT("T[x]", ";d;[x]" KEEP "$[x];m" KEEP "0:m", ";d«[T::»[x]")},

    {"hot", 3, HOT("«1..9»:b", "~«x»b«[/%»:«y» ;d" KEEP, "«new divisor»:b")},
    {"hot", 1, HOT("«1..9»:b", "1:e ;d:f<:e ~eb«[/%»" KEEP, "«new divisor»:b")},
    {"new divisor", 4, " -1"},
    {"new divisor", 2, "«divisor»"},
    {"new divisor", 1, "0"},

    // Inner loops that only count, with steps and bounds that change.
    {"hot", 2, HOT("«1..9»:b", "«start»:e ;b:f !(<«0..1*[=»«0..19»){«tally»}" KEEP, "«1..19»:b")},
    {"hot", 2, HOT("«1..9»:b", "«start»:e «1..7»:f !(<«0..1*[=»;b){«tally»}" KEEP, "«start»:b")},
    {"hot", 2, HOT("«1..9»:b", "«0..19»:e «1..7»:f !(«down»;(b)){«tally»}" KEEP, "«start»:b")},
    {"hot", 1, HOT("1:b", "0:e ;b:f !(!=c){«tally»}" KEEP, "«[2346c»:b")},
    {"hot", 1,
     HOT("1:b", "7ffffffffffffff3:e ;b:f !(<7fffffffffffffff){«tally»}" KEEP, "«[2346c»:b")},
    {"hot", 2, HOT("«1..9»:b", "0~~1 «1..19»:e ?(?«tally»~eb-:e 0:f~ef)> 0~~8", "«1..19»:b")},
    // The same with branches, on numbers of any size.
    {"hot", 8,
     HOT("«1..9»:b", "«start»:e «1..3»:f !(<«20..99»){«1..3*turn»}«plain»" KEEP, "«start»:b")},
    {"turn", 3, "«tick»"},
    {"turn", 3, "~«data»f «limit»:f ?(«[<>=»«1..2*tick»); "},
    {"turn", 2, "~«data»«[1234b» ?(«[<>=»«1..2*tick»); "},
    {"turn", 1, "«[01»~~«[1248» "},
    {"tick", 4, "~«a=data»f «1..5»:f«[+-»:«a» "},
    {"tick", 2, "~«a=data»b«[+-»:«a» "},
    {"tick", 1, "«limit»:«data» "},
    {"tick", 1, "«tally»"},
    {"limit", 4, "«start»"},
    {"limit", 1, "«[7f»«[0f»"},
    {"limit", 1, "7ffffffffffffff0"},
    {"start", 1, " «0..1*[-»«0..19»"},
    {"tally", 3, "~«a=data»«data»«[++-»:«a» "},
    {"tally", 1, ":f ~«a=data»f+:«a» "},
    {"tally", 1, "«tally»«tally»"},

    // Loops over cells. A distance of zero makes two of them one.
    {"hot", 5, HOT("100:b", ";b:m 0~~1 «1..2*cell loop» 0~~8", "«cell»:b")},
    {"hot", 2,
     HOT("1:b", "100:m 0~~1 «1..9»:S " WHILE(ADD(" -1") AT(";b", ADD(" -2"))) "0~~8", "«0..3»:b")},
    {"hot", 2,
     HOT("1:b", "100:m 0~~«n=[1248» ;d:e 7:f&:S " WHILE(ADD(" -1") AT("8", ADD(";b"))) "0~~8",
         "«number»:b")},
    {"cell loop", 3, "«1..9»:S " WHILE(ADD(" -1") "«1..3*transfer»")},
    {"cell loop", 1, "«[369c»:S " WHILE("«transfer»" ADD(" -3"))},
    {"cell loop", 1, "«[9abcdef»:e f0:f|:S " WHILE(ADD("1") "«transfer»")},
    {"cell loop", 3,
     AT("1", "«0..3»:S") "«1..3»:S " WHILE(
         ADD(" -1") AT("1", WHILE(ADD(" -1") AT("1", ADD("1")) AT("2", ADD("«1..5»"))))
             AT("2", WHILE(ADD(" -1") "1$<" ADD("1") "1$>")))},
    {"transfer", 4, " «n=3..9»$>" ADD(" «0..1*[-»«1..5»") "«n»$<"},
    {"transfer", 1, " «n=3..9»$> «0..5»:S «n»$<"},

    // Searches end sooner, later, or at the start of memory.
    {"hot", 4,
     HOT("100:m 0~~1 0:e 1:f !(<«20..99»){«1..3»:S 1$>} 0~~8 108:b", ";b:m «search» 0~~8 ;m" KEEP,
         "«cell»:m «[0012»:S «cell»:b")},
    {"search", 3, "0~~«[1112488» " WHILE(" «[11239»$> ")},
    {"search", 2, "0~~«[1124» " WHILE(" «[112»$< ")},

    // The input runs out by itself.
    {"hot", 2, HOT("0~~1", "«0..1*[~»," KEEP, "0~~«[128»")},
    {"hot", 1, HOT("1:b", "0:1 108:2 ;b:3 2@" KEEP "108:m ;S" KEEP, "«0..4»:b")},
    {0},
};
