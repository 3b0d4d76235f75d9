#pragma once

// The posterior of the parameters and of everyone's normals together, in coordinates and with
// masses that suit one Hamiltonian move of them all.
//
// The coordinates are not centred, but for a shear. A person's normals have the mean root' x r,
// where r is the mean of their log-likelihood's slopes by their tastes. So the normals are `own` +
// root' x a share of r, and a spread that grows takes people along in the way that their choices
// point. The share is 1 where choices say little, and 0 where they say as much as the population.

#include <vector>

#include "core/bayes/evaluator.h"
#include "core/bayes/square_root.h"

namespace optant {

struct JointState {
  VectorXd parameters;
  ArrayXXd normals;
  double error_scale = 1;
};

// A position, or a gradient or a momentum. Momenta are whitened.
struct JointVector {
  VectorXd point;  // the plain coordinates, and then those of each square root
  ArrayXXd own;    // people x dimensions
};

class JointDensity {
 public:
  explicit JointDensity(const Posterior& posterior);

  [[nodiscard]] JointVector position_of(const JointState& state) const;

  // Minus infinity where there is no density. Sets `gradient`.
  double evaluate(const JointVector& position);

  // These four are at the last evaluation's position.
  [[nodiscard]] JointState state() const;
  [[nodiscard]] const MatrixXd& root(std::size_t block) const {
    return blocks_.at(block).matrix.root;
  }
  // Adds the slopes to those by which the next tuning goes.
  void observe();
  // Offers a simulated kernel new draws; gives whether it has any.
  bool refresh(Random& random) { return evaluator_.refresh(reduced_parameters_, inputs_, random); }

  // Fits the coordinates and the masses to what has been observed since the last time.
  void tune(const JointState& state);

  // The two kinds of stage in a step. The parameters take `pace` times the people's step.
  void kick(double step, double pace, JointVector& momentum) const;
  void drift(double step, double pace, const JointVector& momentum, JointVector& position) const;

  void start(Random& random) { evaluator_.start(random); }
  void exchange(Archive& archive);

  JointVector gradient;

 private:
  // That of a taste which is correlated with no other. If its coordinate is a log, the curvature
  // would grow with the spread, so it moves as the inverse softplus of its size in widths.
  struct Spread {
    int parameter;
    int dimension;
    Index coordinate;
    double unit;
    bool is_log;
  };
  struct Block {
    SquareRoot matrix;
    std::vector<int> dimensions;
    Index first;      // of its coordinates
    MatrixXd factor;  // of the inverse mass of each column
  };

  [[nodiscard]] int dimension_of(int parameter) const;
  void add_block(const FreeMatrix& matrix);
  void add_spread(int parameter, Index coordinate, double unit, bool is_log);
  [[nodiscard]] Model reduce_model();

  [[nodiscard]] Columns columns_of(const std::vector<int>& dimensions) const {
    return {dimensions.data(), static_cast<int>(dimensions.size()),
            static_cast<std::size_t>(reach_.rows())};
  }
  // To the block's columns of `sum`, adds those of `table` times a matrix.
  void add_product(const Block& block, const ArrayXXd& table, const MatrixXd& matrix,
                   ArrayXXd& sum) const;
  [[nodiscard]] MatrixXd cross(const std::vector<int>& dimensions, const ArrayXXd& left,
                               const ArrayXXd& right) const;

  double place(const VectorXd& point);
  void place_people(const ArrayXXd& own);
  void pull_back(const VectorXd& point);
  void tune_people(const JointState& state, const ArrayXXd& mean_slopes);
  void tune_plain(const JointState& state);

  const Posterior& posterior_;
  Index people_;
  Coordinates plain_;  // of all but the blocks, which it holds at the identity
  std::vector<Spread> spreads_;
  std::vector<Block> blocks_;
  std::vector<int> kept_;  // the parameters of the reduced model
  // It has no entries below a block's diagonal, and takes people's deviations for their normals.
  Model reduced_;
  Evaluator evaluator_;

  // The tuning.
  VectorXd width_;   // by dimension
  MatrixXd factor_;  // of the inverse mass of the plain coordinates
  ArrayXXd reach_;   // the root of each normal's inverse mass; 0 where people are padded
  ArrayXXd shear_;

  // Sums since the last tuning.
  double observed_ = 0;
  ArrayXXd slope_sum_;
  ArrayXXd force_squares_;
  MatrixXd slope_products_;

  // Of the last evaluation.
  VectorXd plain_point_;
  VectorXd parameters_;
  VectorXd reduced_parameters_;
  ArrayXXd normals_;
  ArrayXXd inputs_;  // to the reduced model
};

}  // namespace optant
