// The file of --report, and the line of --stats.
#pragma once

#include "tools/json/record.h"

// Until the end the report says "unfinished", which stays if the process is killed. Both return
// false, and set errno, if it can't be written.
bool record_begin(Record *record);
// `signal` is the one that the command is about to die of, or 0.
bool record_end(Record *record, int status, int signal);
