/* Whether this processor runs what the engine was compiled for. This code itself runs on any. */
#include <stdbool.h>
#include <stddef.h>

#ifdef __x86_64__
#include <cpuid.h>

static bool has_all(unsigned found, unsigned wanted) { return (found & wanted) == wanted; }

/* The levels of the x86-64 psABI. The operating system must also save the wide registers. */
static int processor_level(void) {
    const unsigned v3_basic = bit_SSE3 | bit_SSSE3 | bit_SSE4_1 | bit_SSE4_2 | bit_POPCNT | bit_MOVBE | bit_FMA | bit_F16C | bit_AVX | bit_OSXSAVE;
    const unsigned v4_structured = bit_AVX512F | bit_AVX512BW | bit_AVX512CD | bit_AVX512DQ | bit_AVX512VL;
    const unsigned ymm_state = 0x06, zmm_state = 0xE6;
    unsigned a, b, c, d, basic, structured, extended, saved;
    if (!__get_cpuid(1, &a, &b, &basic, &d) || !has_all(basic, v3_basic) || !__get_cpuid_count(7, 0, &a, &structured, &c, &d)
        || !__get_cpuid(0x80000001, &a, &b, &extended, &d)) {
        return 1;
    }

    __asm__ volatile("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
    if (!has_all(saved, ymm_state) || !has_all(structured, bit_AVX2 | bit_BMI | bit_BMI2) || !has_all(extended, bit_LZCNT)) {
        return 1;
    }

    return has_all(saved, zmm_state) && has_all(structured, v4_structured) ? 4 : 3;
}

/* What is lacking, or NULL. */
static const char *processor_lack(void) {
    return processor_level() >= FASTRECON_LEVEL ? NULL
        : FASTRECON_LEVEL == 4
        ? "This build of libfastrecon needs AVX-512 (x86-64-v4), which this processor lacks. Use the avx2 build."
        : "This build of libfastrecon needs AVX2 and FMA (x86-64-v3), which this processor lacks. "
          "The .NET library and tool run on any.";
}
#else
/* Every 64-bit Arm processor has NEON. */
static const char *processor_lack(void) { return NULL; }
#endif
