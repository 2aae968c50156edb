// face programs. Between statements the mode is an integer one, and the variables are:
//
//   0 to 9, X, Y  constants: the digits, 16 and 96    S, I  the source, the instruction pointer
//   a to l        data, 16 bytes or more each         F     a place in the source
//   u to z        floating data                       Z, O, E  input, output, errors
//   A, B          arrays of 96 longs; P, Q walk them  t, T  scratch; U too, but always small
//   K, L, N, J    loop counters, by level             V     a divisor, always odd
//
// Constants fit in a signed byte, so they read the same in every integer mode. So do the counters
// of loops that may change the mode.
#include "generate.h"
#include "generate_hot.h"

// A counter k and a label l; and the end of a loop that counts k down to zero.
#define LOOP "«k=@KLNJ»:«l=label»"
#define REPEAT "-«k»«k»1?«k»«l»"

static const Rule common_rules[] = {
    {"program", 1, "«prologue»\n«6..12*seed»«mode»«3..9*statement»\n«dump»«ending»"},
    {"prologue", 1,
     "\\SI ,lctI4tc0tc1tc2tc3tc4tc5tc6tc7tc8tc9t112233445566778899cX2cY2*X44*YX6oOeEiZ\n"
     "cT2cU2cV23VcK2cL2cN2cJ2cG2cH2cD2cAYcBY«assign»PA«assign»QB\n"
     "ca2cb2cc2cd2ce2cf2cg2ch2ci2cj2ck2cl2"},
    {"seed", 1, "«[2379»«a=data»*«a»«a»Y+«a»«a»«digit»*«a»«a»«a»*«a»«a»«a»-«a»«a»«data»"},
    {"dump", 1, ",lwtaXOwtbXOwtcXOwtdXOwteXOwtfXOwtgXOwthXOwtiXOwtjXOwtkXOwtlXO*TY8wtATOwtBTO"},
    {"ending", 12, ""},
    {"ending", 2, "«quit»wtaXO"},
    {"ending", 1, "«risk»"},

    {"data", 1, "«[abcdefghijkl»"},
    {"digit", 1, "«[123456789»"},
    {"value", 6, "«data»"},
    {"value", 2, "«[0123456789XY»"},
    {"value", 1, "«[KLN»"},
    {"operator", 1, "«[++++---***^^&|<>=»"},
    {"mode", 1, ",«[cCsSiIiIlLlLmM»"},
    // Loops jump backward, so each needs a label of its own. Forward jumps reuse theirs.
    {"label", 1, "«+ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvw!$%&*/<=>[]^_{|}~»"},
    {"body", 1, "«1..5*statement»"},

    {"step", 20, "«operator»«data»«value»«value»"},
    {"step", 12, "«[+-^»«a=data»«a»«value»"},
    {"step", 2, "«[!~~»«data»«data»"},
    {"step", 1, "«0..9»«data»"},
    {"step", 3, "«[/%»«data»«data»«[123456789XY»"},
    {"step", 4, "«[/%»«data»«data»V"},
    {"step", 1, "-t0«digit»«[/%»«data»«data»t"},
    {"step", 1, "|t«data»1«[/%»«data»«data»t"},
    {"step", 1, "«comment»"},

    {"statement", 40, "«step»"},
    {"statement", 4, "«mode»"},
    {"statement", 1, "|V«data»1"},
    {"statement", 4, "«pointers»"},
    {"statement", 2, "«io»"},
    {"statement", 2, "\n«floating»«mode»"},
    {"statement", 1, "\n«patch»«mode»"},
    {"statement", 10, "\n«2..9»" LOOP "«>body»" REPEAT},
    {"statement", 2, "\n|V«data»1*«k=@KLNJ»9«digit»:«l=label»«2..12*step»" REPEAT},
    {"statement", 2, "\n0" LOOP "«>body»+«k»«k»1<t«k»«[59X»?t«l»"},
    {"statement", 1, "\n«2..9»" LOOP "!t«k»?t«e=@0123»«>body»-«k»«k»1.«l»:«e»"},
    {"statement", 1, "\n«0..9»«k=@KLNJ».«e=@0123»:«l=label»«>body»-«k»«k»1:«e»>t«k»0?t«l»"},
    {"statement", 1, "\n,l*«k=@KLNJ»Y«digit»:«l=label»«2..9*step»" REPEAT "«mode»"},
    {"statement", 3, "«test»«e=@0123»«>body»:«e»"},
    {"statement", 2, "«test»«e=@0123»«>body».«f=@4567»:«e»«>body»:«f»"},
    {"statement", 3, "\n«assign»PA«assign»QB*«k=@KLNJ»9«digit»:«l=label»«1..3*element»'P'Q" REPEAT},
    {"statement", 1, "\n«assign»PA«assign»QA\"PY«2..9»" LOOP "`P«1..3*element»" REPEAT},
    // A skip and a loop that are made by writing to the instruction pointer.
    {"statement", 1, ",«[iIlL»&t«data»1*tt4+IIt+«data»«data»«value»"},
    {"statement", 1, "\n,l«2..9»«k=@KLNJ»+«r=@GHD»I0«>body»,l-«k»«k»1!t«k»*tt4+IIt+I«r»0"},
    {"test", 2, "«[<>=»t«data»«value»?t"},
    {"test", 2, "&t«data»«[137»?t"},
    {"test", 1, "?«data»"},
    {"element", 2, "«operator»«[PQ»«[PQ»«value»"},
    {"element", 2, "«[+^»«a=data»«a»«[PQ»"},
    {"element", 1, "«step»"},

    {"pointers", 3, "«assign»«data»«data»"},
    {"pointers", 1, "«assign»P«a=data»«assign»«a»«b=data»«assign»«b»P"},
    {"pointers", 2, "«assign»«a=data»«[AB»\"«a»«digit»"},
    {"pointers", 1, "«assign»«a=data»«[AB»,c\"«a»«digit»«mode»"},
    {"pointers", 3, "&U«data»7«assign»PA«assign»QB\"PU«element»"},
    {"pointers", 1, "'«a=data»«[+^»«b=data»«b»«a»`«a»"},
    {"pointers", 1, "_«data»"},
    {"pointers", 2, ",l«[cmm»«data»«[23459»«mode»"},
    {"pointers", 1, ",l+TY«digit»m«[AB»T«mode»"},

    {"io", 4, "w«[tn»«data»«digit»O"},
    {"io", 1, "wt«data»1E"},
    {"io", 2, "r«data»«data»«[1124»Z"},

    // z is a modulus. It keeps products from growing infinite and then NaN.
    {"floating", 1,
     ",lcu2cv2cw2cx2cy2cz2,«[fFdDdDeE»«digit»u«digit»v«digit»w1x7z/uuz*zzz«2..9»y:«l=label»"
     "«1..6*real step»-yyx?y«l»«real result»,lwtuXOwtvXOwtwXO"},
    {"real", 1, "«[uvw»"},
    {"real step", 4, "«[+-»«real»«real»«[uvwxyz»"},
    {"real step", 3, "*«a=real»«real»«[uvwy»%«a»«a»z"},
    {"real step", 3, "/«real»«real»«[yz»"},
    {"real step", 1, "«[<>=&|^»«real»«real»«real»"},
    {"real step", 1, "«[!~»«real»«real»"},
    {"real result", 1, ""},

    // Each toggles a byte of the code after «mark», at which «aim» points F.
    {"patch", 2, "«mark»+«data»«data»«value»«aim»^FF6"},
    {"patch", 1, "«mark»<«data»«data»«value»«aim»^FF«[12»"},
    {"patch", 1, "«mark»+d«data»«value»«aim»'F^FF«[123»"},
    {"patch", 1, "«mark»4«data»«aim»^FF«[123»"},
    {"patch", 1, "«mark».x:x«step»:y«aim»'F^FF1"},
    {"patch", 1, "«mark».x:x+aa1:x«aim»\"F3^FF1"},
    {"patch", 1, "«mark»«open»«close»+bb1«close»«aim»'F^FF4"},
    {"patch", 1, "«mark»,i*cc3,l«aim»'F^FF4"},
    {"patch", 1, "«mark» «aim»+«a=data»«a»F+FF0"},
    {"comment", 1, "«open» +aa1 «close»"},

    {"risk", 2, "«[/%»a«data»0"},
    {"risk", 2, "«assign»PA:x+PP1'P.x"},
    {"risk", 1, "«assign»PA\"P9:x+aaP`P.x"},
    {"risk", 2, "*K9«digit»:x«1..4*step»-KK1«[/%»a«data»Kwta1O.x"},
    {"risk", 1, "+a«[nO»1"},
    {"risk", 1, "wta1«[Za»"},
    {"risk", 1, ".9"},
    {"risk", 1, "+ab"},
    {0},
};

static const Rule rules_2017[] = {
    {"assign", 1, "@"},
    {"quit", 1, "$"},
    {"open", 1, "#"},
    {"close", 1, ";"},
    {"mark", 1, ",l+TI4"},
    {"aim", 1, ",c@FS\"FT"},
    {0},
};

static const Rule rules_2018[] = {
    {"assign", 1, "$"},
    {"quit", 1, "q"},
    {"open", 1, "("},
    {"close", 1, ")"},
    {"mark", 1, ",l+TI0"},
    // A shift is read in the mode it moves by, so one of many bytes takes two.
    {"aim", 1, ",l$FS/tT8\"Ft%tT8,C\"Ft"},

    {"step", 1, ";«[cCsSiIlL»«data»"},
    {"step", 1, "M«[mM»«data»«value»«value»"},
    {"step", 1, "Ma«data»«data»"},
    {"statement", 3, "«library»"},
    {"library", 3, "R«[rrrsm»«data»"},
    {"library", 1, "&U«data»7M«[(frscTe»«data»U"},
    {"library", 1, "M^«data»«digit»«digit»"},
    {"library", 1, "«constant»«data»"},
    {"library", 1, ",l0t+T«data»0'T0T_TSl«data»TSc«data»Tt«mode»"},
    {"library", 3, "«mark»(«format»"},
    {"library", 1, "«mark»(%d %hd@)«aim»'F,lcW90trtW9Zs«data»WFp«data»p«data» «mode»"},
    {"constant", 1, "Ac"},
    {"constant", 1, "Mp"},
    {"format", 2, "«conversion»|«conversion»#J@)«aim»'F,IptWF«argument»«argument» wtWtO«mode»"},
    {"format", 1, "%s%%%.2s@)«aim»'F,IptWFpFpF wtWtO«mode»"},
    {"conversion", 1, "%«0..1*[-+0»«0..1*digit»«[duxo»"},
    {"conversion", 1, "%«[hl»«[dux»"},
    {"argument", 1, "«[cCsSiIlL»«data»"},

    {"pointers", 1, "]R«data»«assign»«data»«data»[«data»R"},
    {"pointers", 1, "]R«[abcdefghijk»,p'R?Rx0n:x«mode»[«data»R"},
    {"pointers", 1, "&U«data»7]Ra,p\"RU«mode»[«data»R"},
    {"pointers", 1, "$PA\"P«digit»{P\"P«digit»}«data»P_P+PP1"},
    {"pointers", 1, "AvR,p?Rxc«data»2:x«mode»"},

    {"real step", 2, "M«[(frascT»«real»«real»"},
    {"real step", 1, "M«[le»«real»y"},
    {"real step", 1, "M«[^mM»«real»yx"},
    {"real result", 1, "%uuz;«[cSiIlLfd»u"},
    {"real result", 1, ";dv«mark»(%.«digit»«[feg»@)«aim»'F,IptWFdv wtWtO"},

    {"risk", 1, ",p+abc"},
    {"risk", 1, "[ab"},
    {"risk", 1, "]Ra+bR1"},
    {0},
};

void generate_face(Trial *trial, Random *random) {
  const Rule *tables_2017[] = {common_rules, rules_2017, hot_face_rules, NULL};
  const Rule *tables_2018[] = {common_rules, rules_2018, hot_face_rules, hot_face2018_rules, NULL};
  trial->source = grammar_write(random, trial->language == FACE2018 ? tables_2018 : tables_2017);
}
