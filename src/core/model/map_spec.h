#pragma once

// How a model's coefficients follow from its parameters, a person's traits and the draws.

#include <cstdint>
#include <variant>
#include <vector>

namespace optant {

// How often a number changes: with the parameters alone, from person to person, with each of a
// person's draws, or with each draw of each of their situations.
enum class Level : std::uint8_t { kParameters, kPerson, kBetween, kWithin };

// A parameter adds its value times a factor to an index. Factor 0 is the number 1; then come the
// person's traits, and then the dimensions of a draw between people.
struct Loading {
  int index = 0;
  int factor = 0;
};

enum class Transform : std::uint8_t {
  kIdentity,
  kExp,
  kMinusExp,
  kPositivePart,
  kMinusPositivePart
};

// The usual form of a map, in which each coefficient has an index of its own. The first ones are
// tastes, and the rest are their indices as they stand.
struct Tastes {
  static constexpr int kNoPrice = -1;
  std::vector<Transform> transform;  // by taste
  int price = kNoPrice;              // in willingness-to-pay space, the price's taste

  [[nodiscard]] bool in_money() const { return price != kNoPrice; }
  [[nodiscard]] bool is_linear() const;
};

struct Node {
  enum class Kind : std::uint8_t { kConstant, kParameter, kTrait, kBetween, kWithin, kOperation };

  Kind kind = Kind::kConstant;
  int which = 0;  // parameter, trait, dimension, or row of the table of operations
  int left = 0;   // an operation's operands, which are earlier nodes; a single one is both
  int right = 0;
  double constant = 0;
};

// The general form: a straight-line program, in which a parameter may reach many coefficients.
struct Graph {
  // Puts the nodes in order of their levels.
  Graph(const std::vector<Node>& unsorted, const std::vector<int>& unsorted_outputs);

  [[nodiscard]] int first(Level of) const { return bounds[static_cast<int>(of)]; }
  [[nodiscard]] int last(Level of) const { return bounds[static_cast<int>(of) + 1]; }

  std::vector<int> bounds{0};  // of each level's nodes
  std::vector<Node> nodes;
  std::vector<Level> level;  // by node
  std::vector<int> output;   // by coefficient: its node
};

struct MapSpec {
  MapSpec(int trait_count, int coefficient_count, std::vector<Loading> by_parameter, Tastes usual);
  MapSpec(int trait_count, int parameter_count, Graph graph);

  [[nodiscard]] int parameters() const { return static_cast<int>(loadings.size()); }
  [[nodiscard]] int coefficients() const { return static_cast<int>(level.size()); }
  [[nodiscard]] int first_draw_factor() const { return 1 + traits; }
  // Whether the coefficients are the parameters themselves.
  [[nodiscard]] bool is_identity() const;

  int traits;
  int tastes;  // the first coefficients, which are reported for each person
  // The map's first step, as far as it is known to be linear. Samplers and control variates gain
  // from knowing it. In a graph nothing is known, and each parameter is an index of its own.
  int indices;
  std::vector<Loading> loadings;  // by parameter
  std::vector<Level> level;       // by coefficient
  std::variant<Tastes, Graph> form;
};

}  // namespace optant
