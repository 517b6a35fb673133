/* printf takes most of the time of writing a trajectory, so the usual magnitudes get their digits
   from exact integer arithmetic. */
#include "problems/text/format.h"

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* digits·10^(exponent − 16), with exactly 17 digits. */
typedef struct decimal {
  uint64_t digits;
  int exponent;
} decimal;

static const uint64_t least_digits = 10000000000000000U;

/* strtod reads the decimal mark that printf wrote, so the locale cancels. */
static decimal by_printf(double value) {
  char text[64];
  (void)snprintf(text, sizeof text, "%.16e", value);
  if (strstr(text, "00000") || strstr(text, "99999")) {
    char shorter[sizeof text];
    (void)snprintf(shorter, sizeof shorter, "%.14e", value);
    if (strtod(shorter, NULL) == value) memcpy(text, shorter, sizeof text);
  }
  decimal number = {0, 0};
  const char *c = text;
  for (; *c != 'e'; c++)
    if (*c >= '0' && *c <= '9') number.digits = 10 * number.digits + (uint64_t)(*c - '0');
  if (number.digits < least_digits) number.digits *= 100;
  number.exponent = (int)strtol(c + 1, NULL, 10);
  return number;
}

#ifdef __SIZEOF_INT128__
__extension__ typedef unsigned __int128 wide;

static uint64_t power_of_five(int exponent) {
  uint64_t power = 1;
  for (uint64_t base = 5; exponent > 0; exponent /= 2, base *= base)
    if (exponent % 2) power *= base;
  return power;
}

/* value·10^k = mantissa·5^k/2^shift, and the doubles beside it lie 5^k/2^shift away. */
static decimal to_decimal(double value) {
  if (!(value >= 1e-10 && value < 1e15)) return by_printf(value);
  int binary = 0;
  const uint64_t mantissa = (uint64_t)(frexp(value, &binary) * 0x1p53);
  int exponent = (int)floor((binary - 1) * 0.30102999566398120);
  for (;; exponent++) {
    const int shift = 53 - binary - (16 - exponent);
    const uint64_t gap = power_of_five(16 - exponent);
    const wide exact = (wide)mantissa * gap;
    const uint64_t whole = (uint64_t)(exact >> shift);
    if (whole >= 10 * least_digits) continue;

    uint64_t digits = (uint64_t)((2 * exact + ((wide)1 << shift)) >> (shift + 1));
    const uint64_t shorter[] = {(whole + 5) / 10 * 10, (whole + 50) / 100 * 100};
    const uint64_t reach = gap / (mantissa == UINT64_C(1) << 52U ? 4 : 2);
    for (size_t i = 0; i < 2; i++) {
      const wide candidate = (wide)shorter[i] << shift;
      if ((candidate > exact ? candidate - exact : exact - candidate) <= reach) digits = shorter[i];
    }
    if (digits == 10 * least_digits) return (decimal){least_digits, exponent + 1};
    return (decimal){digits, exponent};
  }
}
#else
static decimal to_decimal(double value) {
  return by_printf(value);
}
#endif

static char *put(char *end, const char *text, int count) {
  memcpy(end, text, (size_t)count);
  return end + count;
}

static char *put_exponent(char *end, int exponent) {
  *end++ = 'e';
  *end++ = exponent < 0 ? '-' : '+';
  const int size = abs(exponent);
  if (size >= 100) *end++ = (char)('0' + size / 100);
  *end++ = (char)('0' + size / 10 % 10);
  *end++ = (char)('0' + size % 10);
  return end;
}

/* The layout of %g. */
static char *put_decimal(char *end, decimal number) {
  char digits[17];
  for (int i = 16; i >= 0; i--, number.digits /= 10) digits[i] = (char)('0' + number.digits % 10);
  int count = 17;
  while (count > 1 && digits[count - 1] == '0') count--;

  const bool plain = number.exponent >= -4 && number.exponent < 16;
  if (plain && number.exponent < 0)
    return put(put(end, "0.000", 1 - number.exponent), digits, count);
  const int whole = plain ? number.exponent + 1 : 1;
  end = put(end, digits, whole);
  if (count > whole) end = put(put(end, ".", 1), digits + whole, count - whole);
  return plain ? end : put_exponent(end, number.exponent);
}

size_t pf_format_number(double value, char text[PF_NUMBER_SIZE]) {
  char *end = text;
  if (signbit(value) && !isnan(value)) *end++ = '-';
  if (value == 0)
    *end++ = '0';
  else if (!isfinite(value))
    end = put(end, isnan(value) ? "nan" : "inf", 3);
  else
    end = put_decimal(end, to_decimal(fabs(value)));
  *end = '\0';
  return (size_t)(end - text);
}
