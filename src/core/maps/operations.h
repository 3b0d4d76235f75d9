#pragma once

// The operations of a graph. R learns of them from this table.
#include "core/simd/math.h"

namespace optant::OPTANT_LEVEL {

// An operation's value, and its first and second derivatives by its left and right operands.
struct Partials {
  Vec value;
  Vec left;
  Vec right;
  Vec left_left;
  Vec left_right;
  Vec right_right;
};

struct Operation {
  const char* name;  // as in R
  int operands;
  // Sets the value, and the derivatives that are not always zero. A single operand is the left.
  void (*apply)(Vec left, Vec right, Partials& out);
};

inline void add(Vec left, Vec right, Partials& out) {
  out.value = left + right;
  out.left = out.right = splat(1);
}

inline void subtract(Vec left, Vec right, Partials& out) {
  out.value = left - right;
  out.left = splat(1);
  out.right = splat(-1);
}

inline void negate(Vec left, Vec /*right*/, Partials& out) {
  out.value = -left;
  out.left = splat(-1);
}

inline void multiply(Vec left, Vec right, Partials& out) {
  out.value = left * right;
  out.left = right;
  out.right = left;
  out.left_right = splat(1);
}

inline void divide(Vec left, Vec right, Partials& out) {
  out.value = left / right;
  out.left = 1 / right;
  out.right = -out.value * out.left;
  out.left_right = -out.left * out.left;
  out.right_right = -2 * out.right * out.left;
}

inline void exponentiate(Vec left, Vec /*right*/, Partials& out) {
  out.value = out.left = out.left_left = bounded_exp(left);
}

constexpr Operation kOperations[] = {
    {"+", 2, add},      {"-", 2, subtract}, {"-", 1, negate},
    {"*", 2, multiply}, {"/", 2, divide},   {"exp", 1, exponentiate},
};

}  // namespace optant::OPTANT_LEVEL
