// The encoder of x86-64.
#include "tests/unit/exam.h"
#include "vm/backends/x64/x64.h"

static void encode_every_address(Exam *exam) {
  static const char *const names[] = {"rax", "rcx", "rdx", "rbx", "rsp", "rbp", "rsi", "rdi",
                                      "r8",  "r9",  "r10", "r11", "r12", "r13", "r14", "r15"};
  for (Reg base = RAX; base <= R15; base++) {
    const char *zero = base % 8 == RBP ? "+0x0" : "";
    for (Reg other = RAX; other <= R15; other++) {
      x64_lea(&exam->assembler, other, at(base, 0));
      expect(exam, "lea %s,[%s%s]", names[other], names[base], zero);
      x64_mov(&exam->assembler, 8, at(base, other % 2 ? -0x80 : -0x81), in_reg(other));
      expect(exam, "mov QWORD PTR [%s-0x%d],%s", names[base], other % 2 ? 80 : 81, names[other]);
      if (other == RSP) continue;
      x64_lea(&exam->assembler, RAX, at_index(base, other, other % 4));
      expect(exam, "lea rax,[%s+%s*%d%s]", names[base], names[other], 1 << other % 4, zero);
    }
  }
}

static void encode_moves(Exam *exam) {
  CHECK("mov r9d,0x7", x64_mov, 8, in_reg(R9), immediate(7));
  CHECK("mov rax,0xffffffffffffffff", x64_mov, 8, in_reg(RAX), immediate(-1));
  CHECK("movabs rdx,0x100000000", x64_mov, 8, in_reg(RDX), immediate(0x100000000));
  CHECK("mov WORD PTR [rbx],0x1234", x64_mov, 2, at(RBX, 0), immediate(0x1234));
  CHECK("mov BYTE PTR [rbx+0x1],sil", x64_mov, 1, at(RBX, 1), in_reg(RSI));
  CHECK("movzx r8d,WORD PTR [rbx]", x64_mov, 2, in_reg(R8), at(RBX, 0));
  CHECK("mov esi,r12d", x64_mov, 1, in_reg(RSI), in_reg(R12));
  CHECK("movzx eax,dil", x64_extend, RAX, in_reg(RDI), 1, false);
  CHECK("movsx rax,bpl", x64_extend, RAX, in_reg(RBP), 1, true);
  CHECK("movsxd r10,DWORD PTR [rcx]", x64_extend, R10, at(RCX, 0), 4, true);
  CHECK("movq xmm9,rax", x64_mov, 8, in_reg(XMM0 + 9), in_reg(RAX));
  CHECK("movd eax,xmm0", x64_mov, 4, in_reg(RAX), in_reg(XMM0));
  CHECK("movaps xmm2,xmm15", x64_mov, 8, in_reg(XMM2), in_reg(XMM0 + 15));
  CHECK("movss DWORD PTR [r15],xmm2", x64_mov, 4, at(R15, 0), in_reg(XMM2));
  CHECK("movups xmm0,XMMWORD PTR [r15]", x64_mov, 16, in_reg(XMM0), at(R15, 0));
}

static void encode_vectors(Exam *exam) {
  CHECK("vpaddd ymm9,ymm1,ymm15", x64_vex, 0xfe, XMM0 + 9, XMM1, in_reg(XMM0 + 15));
  CHECK("vpmulld ymm2,ymm12,YMMWORD PTR [rdi+0x100]", x64_vex, VEX_0F38 | 0x40, XMM2, XMM0 + 12,
        at(RDI, 0x100));
  CHECK("vmovdqu YMMWORD PTR [r9+rax*4],ymm8", x64_vex, VEX_F3 | 0x7f, XMM0 + 8, 0,
        at_index(R9, RAX, 2));
  CHECK("vaddps ymm0,ymm1,ymm2", x64_vex, VEX_PLAIN | SSE_ADD, XMM0, XMM1, in_reg(XMM2));
  CHECK("vmovq QWORD PTR [rcx],xmm13", x64_vex, VEX_HALF | 0xd6, XMM0 + 13, 0, at(RCX, 0));
}

static void encode_arithmetic(Exam *exam) {
  CHECK("add BYTE PTR [r8],0xff", x64_alu, ALU_ADD, 1, at(R8, 0), immediate(-1));
  CHECK("cmp r13w,0x100", x64_alu, ALU_CMP, 2, in_reg(R13), immediate(256));
  CHECK("sub r14,0x1", x64_alu, ALU_SUB, 8, in_reg(R14), immediate(1));
  CHECK("xor esi,DWORD PTR [rax]", x64_alu, ALU_XOR, 4, in_reg(RSI), at(RAX, 0));
  CHECK("or dil,r9b", x64_alu, ALU_OR, 1, in_reg(RDI), in_reg(R9));
  CHECK("test r8,r8", x64_test, 8, in_reg(R8), in_reg(R8));
  CHECK("test esi,0x7", x64_test, 4, in_reg(RSI), immediate(7));
  CHECK("sar r11,cl", x64_shift, SHIFT_RIGHT_SIGNED, 8, in_reg(R11), in_reg(RCX));
  CHECK("shl rax,0x3f", x64_shift, SHIFT_LEFT, 8, in_reg(RAX), immediate(63));
  CHECK("imul ebp,r10d", x64_imul, 4, RBP, in_reg(R10));
  CHECK("imul rax,rcx,0x3e8", x64_imul_by, 8, RAX, in_reg(RCX), 1000);
  CHECK("idiv rcx", x64_wide, WIDE_IDIV, 8, in_reg(RCX));
  CHECK("cqo", x64_spread_sign, 8);
  CHECK("cdq", x64_spread_sign, 4);
  CHECK("setl sil", x64_set_if, IF_LESS, RSI);
  CHECK("cmova rax,r9", x64_move_if, IF_ABOVE, RAX, in_reg(R9));
  CHECK("divsd xmm8,QWORD PTR [rdx]", x64_sse, SSE_DIV, 8, XMM0 + 8, at(RDX, 0));
  CHECK("cvtss2sd xmm0,xmm1", x64_sse, SSE_OTHER_SIZE, 4, XMM0, in_reg(XMM1));
  CHECK("ucomiss xmm0,xmm2", x64_compare_reals, 4, XMM0, in_reg(XMM2));
  CHECK("cmpeqsd xmm0,xmm1", x64_mask_if_equal, 8, XMM0, in_reg(XMM1));
  CHECK("xorps xmm10,xmm10", x64_clear_real, XMM0 + 10);
  CHECK("cvtsi2sd xmm2,rax", x64_real_from_integer, 8, XMM2, RAX);
  CHECK("cvttss2si r8,xmm2", x64_integer_from_real, 4, R8, in_reg(XMM2));
}

static void encode_control(Exam *exam) {
  Mark start = asm_new_mark(&exam->assembler);
  Mark end = asm_new_mark(&exam->assembler);
  asm_place(&exam->assembler, start);
  CHECK("jne 0x0", x64_jump, IF_UNEQUAL, start);
  CHECK("jae 0x14", x64_jump, IF_NOT_BELOW, end);
  CHECK("jmp 0x14", x64_jump, ALWAYS, end);
  CHECK("lea r9,[rip+0x0] # 0x14", x64_lea_mark, R9, end);
  asm_place(&exam->assembler, end);
  CHECK("nop DWORD PTR [rax+0x0]", x64_align, 8);
  CHECK("notrack jmp QWORD PTR [rcx+rax*8]", x64_jump_to, at_index(RCX, RAX, 3));
  CHECK("call rax", x64_call_to, in_reg(RAX));
  CHECK("push r12", x64_push, R12);
  CHECK("pop rbx", x64_pop, RBX);
}

static void encode_all(void *context) {
  Exam *exam = context;
  encode_control(exam);
  encode_moves(exam);
  encode_vectors(exam);
  encode_arithmetic(exam);
  encode_every_address(exam);
  x64_finish(&exam->assembler);
  PUSH(&exam->pool, &exam->expected, '\0');
}

TEST(objdump_reads_what_was_meant) {
  hold_exam(encode_all, "objdump", "i386:x86-64", "intel");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(objdump_reads_what_was_meant),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
