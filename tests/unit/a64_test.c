// The encoder of AArch64. Debian's binutils have objdump by this name on every processor.
#include "tests/unit/exam.h"
#include "vm/backends/arm64/a64.h"

#include <inttypes.h>

// Each run of ones, at each rotation and with each period.
static void encode_every_mask(Exam *exam) {
  for (unsigned period = 2; period <= 64; period *= 2) {
    for (unsigned ones = 1; ones < period; ones++) {
      for (unsigned start = 0; start < period; start++) {
        uint64_t bits = 0;
        for (unsigned bit = 0; bit < 64; bit++)
          if ((bit + period - start) % period < ones) bits |= BIT(bit);
        assert_true(fits_logic(bits, 8));
        a64_with_number(&exam->assembler, A_EOR, 8, X1, X2, (int64_t)bits);
        expect(exam, "eor x1, x2, #0x%" PRIx64, bits);
      }
    }
  }
  assert_false(fits_logic(0, 8) || fits_logic(UINT32_MAX, 4) || fits_logic(5, 8));
}

static void encode_numbers(Exam *exam) {
  CHECK("mov x1, #0x0", a64_number, X1, 0);
  CHECK("mov x1, #0xffffffffffffffff", a64_number, X1, UINT64_MAX);
  CHECK("mov x1, #0x123400000000", a64_number, X1, 0x123400000000);
  CHECK("mov x1, #0xffffffffedcbffff", a64_number, X1, ~UINT64_C(0x12340000));
  CHECK("mov x1, #0xff00ff00ff00ff", a64_number, X1, 0x00ff00ff00ff00ff);
  CHECK("mov x1, #0x5\nmovk x1, #0x7, lsl #48", a64_number, X1, 0x7000000000005);
  CHECK("sub x1, x2, #0xfff", a64_with_number, A_ADD, 8, X1, X2, -0xfff);
  CHECK("add sp, sp, #0x3, lsl #12", a64_with_number, A_ADD, 8, SP, SP, 0x3000);
  CHECK("cmn w2, #0x1", a64_with_number, A_SUBS, 4, ZR, X2, UINT32_MAX);
  CHECK("mov x30, #0x1001\nsubs x1, x2, x30", a64_with_number, A_SUBS, 8, X1, X2, 0x1001);
  CHECK("tst w2, #0xff", a64_with_number, A_ANDS, 4, ZR, X2, 0xff);
  CHECK("mov x30, #0x5\nand x1, x2, x30", a64_with_number, A_AND, 8, X1, X2, 5);
}

static void encode_integers(Exam *exam) {
  CHECK("mov x17, xzr", a64_move, X17, ZR);
  CHECK("lsl x0, x1, #3", a64_shift, SHIFT_LEFT, X0, X1, 3);
  CHECK("lsr x0, x1, #63", a64_shift, SHIFT_RIGHT, X0, X1, 63);
  CHECK("asr x0, x1, #1", a64_shift, SHIFT_RIGHT_SIGNED, X0, X1, 1);
  CHECK("sxth x0, w1", a64_extend, X0, X1, 2, true);
  CHECK("ubfx x0, x1, #0, #32", a64_extend, X0, X1, 4, false);
  CHECK("bfxil x0, x1, #0, #8", a64_insert, X0, X1, 1);
  CHECK("orr x0, x1, x2, asr #9", a64_emit, shifted(sized(A_ORR, 8), SHIFT_RIGHT_SIGNED, 9), X0, X1,
        X2);
  CHECK("cmp w1, w2, sxtb", a64_emit, extended(A_SUBS, 0, true), ZR, X1, X2);
  CHECK("lsr x0, x1, x2", a64_emit, with_third(sized(A_SHIFT, 8), SHIFT_RIGHT), X0, X1, X2);
  CHECK("udiv w0, w1, w2", a64_emit, A_UDIV, X0, X1, X2);
  CHECK("sdiv x0, x1, x2", a64_emit, sized(A_SDIV, 8), X0, X1, X2);
  CHECK("madd x0, x1, x2, x19", a64_emit, with_third(sized(A_MADD, 8), X19), X0, X1, X2);
  CHECK("msub w0, w1, w2, w19", a64_emit, with_third(A_MSUB, X19), X0, X1, X2);
  CHECK("smulh x0, x1, x2", a64_emit, sized(A_SMULH, 8), X0, X1, X2);
  CHECK("umulh x0, x1, x2", a64_emit, sized(A_UMULH, 8), X0, X1, X2);
  CHECK("csel x0, x1, x2, hi", a64_emit, with_condition(sized(A_CSEL, 8), IF_ABOVE), X0, X1, X2);
  CHECK("cset w0, ge", a64_emit, with_condition(A_CSINC, IF_LESS), X0, ZR, ZR);
  CHECK("ccmn w1, #0x2, #0x1, vc", a64_emit, with_condition(A_CCMN, IF_ORDERED), 1, X1, 2);
}

static void encode_reals(Exam *exam) {
  CHECK("fmov d0, d31", a64_move, V0, V0 + 31);
  CHECK("fmov d0, x1", a64_move, V0, X1);
  CHECK("fmov x1, d0", a64_move, X1, V0);
  CHECK("fadd s0, s1, s2", a64_emit, A_FADD, V0, V0 + 1, V0 + 2);
  CHECK("fsub d0, d1, d2", a64_emit, of_reals(A_FSUB, 8), V0, V0 + 1, V0 + 2);
  CHECK("fmul s0, s1, s2", a64_emit, A_FMUL, V0, V0 + 1, V0 + 2);
  CHECK("fdiv s0, s1, s2", a64_emit, A_FDIV, V0, V0 + 1, V0 + 2);
  CHECK("fcmp d1, d2", a64_emit, of_reals(A_FCMP, 8), 0, V0 + 1, V0 + 2);
  CHECK("scvtf s0, x1", a64_emit, sized(A_SCVTF, 8), V0, X1, 0);
  CHECK("fcvtzs x1, d0", a64_emit, of_reals(sized(A_FCVTZS, 8), 8), X1, V0, 0);
  CHECK("fcvt d0, s1", a64_emit, A_WIDEN_REAL, V0, V0 + 1, 0);
  CHECK("fcvt s0, d1", a64_emit, A_NARROW_REAL, V0, V0 + 1, 0);
}

static void encode_vectors(Exam *exam) {
  static const struct {
    Opcode64 op;
    const char *name;
  } bytes[] = {{V_AND, "and"},    {V_ORR, "orr"},   {V_EOR, "eor"},   {V_BSL, "bsl"},
               {V_BIT, "bit"},    {V_ADD, "add"},   {V_SUB, "sub"},   {V_MUL, "mul"},
               {V_CMEQ, "cmeq"},  {V_CMGT, "cmgt"}, {V_SMAX, "smax"}, {V_SMIN, "smin"},
               {V_UMAXP, "umaxp"}},
    reals[] = {{V_FADD, "fadd"}, {V_FSUB, "fsub"},   {V_FMUL, "fmul"},
               {V_FDIV, "fdiv"}, {V_FCMEQ, "fcmeq"}, {V_FCMGT, "fcmgt"}};
  for (size_t i = 0; i < COUNT_OF(bytes); i++) {
    a64_emit(&exam->assembler, bytes[i].op, V0, V0 + 1, V0 + 31);
    expect(exam, "%s v0.16b, v1.16b, v31.16b", bytes[i].name);
  }
  for (size_t i = 0; i < COUNT_OF(reals); i++) {
    a64_emit(&exam->assembler, of_reals(reals[i].op, 8), V0, V0 + 1, V0 + 31);
    expect(exam, "%s v0.2d, v1.2d, v31.2d", reals[i].name);
  }
  CHECK("uaddlp v0.4s, v1.8h", a64_emit, in_lanes(V_UADDLP, 1), V0, V0 + 1, 0);
  CHECK("xtn v0.2s, v1.2d", a64_emit, in_lanes(V_XTN, 2), V0, V0 + 1, 0);
  CHECK("shl v0.8h, v1.8h, #3", a64_emit, with_field(V_SHL, 16 + 3), V0, V0 + 1, 0);
  CHECK("ushr v0.2d, v1.2d, #3", a64_emit, with_field(V_USHR, 128 - 3), V0, V0 + 1, 0);
  CHECK("sxtl v0.8h, v1.8b", a64_emit, with_field(V_SXTL, 8), V0, V0 + 1, 0);
  CHECK("uxtl v0.2d, v1.2s", a64_emit, with_field(V_UXTL, 32), V0, V0 + 1, 0);
  CHECK("dup v0.4s, w1", a64_emit, with_field(V_DUP, 4), V0, X1, 0);
  CHECK("mov x1, v0.d[1]", a64_emit, with_field(V_UMOV, 24), X1, V0, 0);
  CHECK("mov v0.d[0], x1", a64_emit, with_field(V_INS, 8), V0, X1, 0);
}

static void encode_accesses(Exam *exam) {
  CHECK("ldrb w0, [x1, #4095]", a64_access, LOAD, 0, X0, at(X1, 4095));
  CHECK("ldursh x0, [x1, #-256]", a64_access, LOAD_SIGNED, 1, X0, at(X1, -256));
  CHECK("ldr x0, [sp, #32760]", a64_access, LOAD_SIGNED, 3, X0, at(SP, 32760));
  CHECK("stur wzr, [x1, #2]", a64_access, STORE, 2, ZR, at(X1, 2));
  CHECK("sub x30, x1, #0x101\nstr s0, [x30]", a64_access, STORE, 2, V0, at(X1, -257));
  CHECK("ldrsw x0, [x1, x2, lsl #2]", a64_access, LOAD_SIGNED, 2, X0,
        (Reference){X1, X2, 2, 0, STAYS});
  CHECK("str d0, [x1, x2]", a64_access, STORE, 3, V0, (Reference){X1, X2, 0, 0, STAYS});
  CHECK("add x30, x1, x2, lsl #1\nldr w0, [x30, #8]", a64_access, LOAD, 2, X0,
        (Reference){X1, X2, 1, 8, STAYS});
  CHECK("ldr q0, [x1], #16", a64_access, LOAD, 4, V0, (Reference){X1, NO_REG, 0, 16, MOVES_AFTER});
  CHECK("str h0, [x1, #-2]!", a64_access, STORE, 1, V0,
        (Reference){X1, NO_REG, 0, -2, MOVES_BEFORE});
}

static void encode_jumps(Exam *exam) {
  Assembler *a = &exam->assembler;
  Mark start = asm_new_mark(a);
  Mark end = asm_new_mark(a);
  CHECK("b 0x20", a64_jump, end);
  asm_place(a, start);
  CHECK("b.mi 0x4", a64_jump_if, IF_MINUS, start);
  CHECK("cbz w1, 0x4", a64_jump_on_zero, true, 4, X1, start);
  a->is_far = true;
  CHECK("b.le 0x14\nb 0x4", a64_jump_if, IF_GREATER, start);
  CHECK("cbz x1, 0x1c\nb 0x20", a64_jump_on_zero, false, 8, X1, end);
  CHECK("nop", a64_align, 32);
  asm_place(a, end);
  CHECK("adr x17, 0x2c\nadd x17, x17, x16, lsl #2\nbr x17", a64_skip, X16, X17);
  CHECK("blr x16", a64_call_to, X16);
  a64_return(a);
  a64_landing_pad(a);
  expect(exam, "ret\nbti c");
}

static void encode_all(void *context) {
  Exam *exam = context;
  encode_jumps(exam);
  encode_numbers(exam);
  encode_integers(exam);
  encode_reals(exam);
  encode_vectors(exam);
  encode_accesses(exam);
  encode_every_mask(exam);
  assert_true(a64_finish(&exam->assembler));
  PUSH(&exam->pool, &exam->expected, '\0');
}

TEST(objdump_reads_what_was_meant) {
  hold_exam(encode_all, "aarch64-linux-gnu-objdump", "aarch64", "aliases");
}

static void jump_a_megabyte(void *pool) {
  for (uint32_t distance = (1 << 20) - 4; distance <= 1 << 20; distance += 4) {
    for (int is_far = 0; is_far < 2; is_far++) {
      Assembler a = {pool, .is_far = is_far};
      Mark far = asm_new_mark(&a);
      a64_jump_if(&a, IF_EQUAL, far);
      a.marks.items[far] = distance;
      assert_int_equal(a64_finish(&a), is_far || distance < 1 << 20);
    }
  }
}

TEST(a_jump_that_cannot_reach_is_noticed) {
  Pool pool = {0};
  assert_int_equal(pool_try(&pool, jump_a_megabyte, &pool), ESO_OK);
  pool_free(&pool);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(objdump_reads_what_was_meant),
      cmocka_unit_test(a_jump_that_cannot_reach_is_noticed),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
