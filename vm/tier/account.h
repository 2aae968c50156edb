// What the optimizer may spend. Its income is the time that the interpreter has taken, or would
// have in place of optimized code. It pays for all that it does out of that, so the default engine
// takes at most twice as long as the interpreter alone, plus the opening balance.
//
// The unit is that of pool_spend, about a nanosecond. Counting work, and not time, makes every run
// of a program go the same way. Income is reckoned low, and costs high.
#pragma once

#include "runtime/common.h"

enum { OPENING_BALANCE = 3000000 };
// What the interpreter takes, at the least: for four instructions, and for one that it hands over.
enum { WORK_PER_FOUR_ON_TAPE = 2, WORK_PER_FOUR_OTHERS = 8, WORK_PER_HANDOVER = 16 };

typedef struct {
  uint64_t interpreted; // instructions
  uint64_t handed_over; // others, which went to machine_execute
  uint64_t skipped;     // instructions that optimized code has run or leapt over, at the least
  uint64_t spent;
  uint64_t searched; // the part of that which went into looking for regions
} Account;

static inline uint64_t account_income(const Account *account, bool is_on_tape) {
  uint64_t rate = is_on_tape ? WORK_PER_FOUR_ON_TAPE : WORK_PER_FOUR_OTHERS;
  return OPENING_BALANCE + (account->interpreted + account->skipped) * rate / 4 +
         account->handed_over * WORK_PER_HANDOVER;
}
