/* The most steps that one core can take, for kernel_limits.py. Each function takes rounds of twelve
   independent steps on registers, and returns how many steps that was over all lanes. It is in
   assembly, since a compiler either drops such steps or sends them through memory. */

#define MAX_PLUS(type, r, n) \
    "vadd" type " %%" r "14, %%" r "15, %%" r "13; vmax" type " %%" r "13, %%" r n ", %%" r n ";"
#define MULTIPLY_ADD(type, r, n) "vfmadd231" type " %%" r "14, %%" r "15, %%" r n ";"
#define FOUR(step, type, r, a, b, c, d) step(type, r, a) step(type, r, b) step(type, r, c) step(type, r, d)

#define LIMIT(name, step, type, r, lanes)                                                    \
    double name(long rounds) {                                                               \
        long left = rounds;                                                                  \
        __asm__ volatile(                                                                    \
            "vzeroall; 1:" FOUR(step, type, r, "0", "1", "2", "3")                           \
            FOUR(step, type, r, "4", "5", "6", "7") FOUR(step, type, r, "8", "9", "10", "11") \
            "dec %0; jnz 1b; vzeroupper"                                                     \
            : "+r"(left)                                                                     \
            :                                                                                \
            : "cc", "xmm0", "xmm1", "xmm2", "xmm3", "xmm4", "xmm5", "xmm6", "xmm7", "xmm8",  \
              "xmm9", "xmm10", "xmm11", "xmm12", "xmm13", "xmm14", "xmm15");                 \
        return 12.0 * lanes * rounds;                                                        \
    }

LIMIT(max_plus_32, MAX_PLUS, "ps", "ymm", 8)
LIMIT(max_plus_64, MAX_PLUS, "pd", "ymm", 4)
LIMIT(max_plus_scalar, MAX_PLUS, "sd", "xmm", 1)
LIMIT(multiply_add_32, MULTIPLY_ADD, "ps", "ymm", 8)
LIMIT(multiply_add_64, MULTIPLY_ADD, "pd", "ymm", 4)
