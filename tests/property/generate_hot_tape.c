// Hot loops on the tape, as sketches for generate_tape.c. Cell m counts entries, n passes, and o
// the passes that are left until a branch is taken for the first time.
#include "generate_hot.h"

const Rule hot_tape_rules[] = {
    {"program", 1, "«3..8*seed»«1..2*hot»«0..1*march»«dump»"},
    {"hot", 1,
     "\no«12..30»+m«2..4»+[n«8..30»+[-«0..2*work»«late»«0..2*work»n]«0..1*idiom»«cell».m-]o[-]"},
    {"late", 1, "o-[-p+i+o]i[-o+i]+p[i-p[-]]i[-«1..2*surprise»o«5..30»+i]"},
    {"surprise", 3, "«idiom»"},
    {"surprise", 1, "«scan»"},

    // Unlike some idioms, these keep cells small however often they run.
    {"work", 3, "«cell»«1..3»+"},
    {"work", 2, "«cell»[-]«0..5»+"},
    {"work", 2, "«a=cell»[-«b=cell»+«a»]"},
    {"work", 2, "«a=spare»«1..4»+[-«t=spare»«1..4»+[-«cell»+«t»]«a»]"},
    {"work", 2,
     "«a=spare»«1..3»+«b=spare»«1..3»+«a»[-«b»[-«cell»+«t=spare»+«b»]«t»[-«b»+«t»]«a»]«b»[-]"},
    {"work", 1, "«a=cell»[«b=cell»+«a»[-]]"},
    {"work", 1, "«cell»."},
    {"work", 1, "«input»"},

    // Lays a long trail, and walks back over it and the cells beside it.
    {"program", 1, "«1..2*sweep»"},
    {"sweep", 1,
     "«n=1..8»>«40..90»+[[-«n»>+«n»<]«2..3*litter»+«n»>-]«n»<[«1..3*swept»«n»<]«trail»"},
    {"sweep", 1, "«n=1..8»<«40..90»+[[-«n»<+«n»>]«1..3»+«n»<-]«n»>[«1..3*swept»«n»>]250<«trail»"},
    {"litter", 1, "«k=1..8»<«1..90»+«k»>"},
    {"swept", 1, "«k=0..8»>«deed»«k»<"},
    {"swept", 1, "«k=0..8»<«deed»«k»>"},
    {"deed", 2, "«change»"},
    {"deed", 1, "[-]«0..2»+"},
    {"deed", 1, "[-«k=1..8»<+«k»>]"},
    {"deed", 1, "[-«k=1..8»>+«k»<]"},
    {"deed", 1, "«k=1..8»<[-]«k»>[-«k»<+«k»>]"},
    {"deed", 1, "«k=1..8»>[-]«k»<[-«k»>+«k»<]"},
    {"trail", 1, "20<«320..320*right»999>"},

    // Lays a trail by ones, then carries a number to its far end, and may change it meanwhile.
    {"program", 1,
     "«20..60»+[-«n=2..5»>«n»>[«n»>]+[«n»<]«n»<]«5..40»+"
     "[-«n»>«n»>[«n»>]«1..2*swept»«n»<[«n»<]«n»<]«trail»"},

    // Carries its counter away from the layout, over cells that were never touched.
    {"march", 1, "R«n=stride»>[-]«20..60»+[-[-«n»>+«n»<]«1..3»+«n»>]«n»<[.«n»<]"},
    {"march", 1, "L«n=stride»<[-]«20..60»+[-[-«n»<+«n»>]«1..3»+«n»<]«n»>[.«n»>]"},
    {0},
};
