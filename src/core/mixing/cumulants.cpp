#include "core/mixing/cumulants.h"

#include <cmath>

#include "core/algebra/dense.h"
#include "core/base/packed.h"

namespace optant {
namespace {

// Where the likelihood curves in z by less than this over the root of the number of draws, the
// higher cumulants are smaller than their noise, which would swamp a small spread's curvature.
constexpr double kFaintCurvature = 0.05;

MatrixXd unpack(const double* packed, Index order) {
  MatrixXd matrix(order, order);
  for (Index row = 0; row < order; ++row) {
    for (Index column = 0; column <= row; ++column) {
      matrix(row, column) = matrix(column, row) = *packed++;
    }
  }
  return matrix;
}

MatrixXd product(const MatrixXd& left, const MatrixXd& right) {
  return cross_product(left.transpose(), right);
}

}  // namespace

struct Cumulants::State {
  // A parameter multiplies a dimension of z, or else a number.
  struct Term {
    int index;
    int dimension;  // negative for a number
    double number;
  };

  explicit State(const Model& of) : model(of) {}

  const Model& model;
  std::vector<Term> terms;
  MatrixXd factor;

  VectorXd mean;       // of v
  MatrixXd curvature;  // in z
  MatrixXd shift;
  MatrixXd with_draw;  // the covariance of e and z; after change(), of e and y
  VectorXd first;
  MatrixXd second;
  VectorXd first_in_z;   // L' x the first
  MatrixXd second_in_z;  // the second x L

  MatrixXd filter;
  std::vector<double> constant;
};

Cumulants::Cumulants(const Model& model, const double* parameters)
    : state_(std::make_unique<State>(model)) {
  state_->factor = MatrixXd::Zero(model.map.coefficients(), model.taste_dimensions);
  for (const Loading loading : model.map.loadings) {
    const int dimension = loading.factor - model.map.first_draw_factor();
    if (dimension >= 0) state_->factor(loading.index, dimension) += *parameters;
    state_->terms.push_back({loading.index, dimension, 1});
    ++parameters;
  }
}

Cumulants::~Cumulants() = default;

void Cumulants::find_scores(std::size_t person, const double* averages, double* score) {
  State& own = *state_;
  const Index size = own.factor.rows();
  const Index dimensions = own.factor.cols();
  const int values = static_cast<int>(size + dimensions);
  own.mean = Eigen::Map<const VectorXd>(averages, values);
  const MatrixXd variance =
      unpack(averages + values, values) - own.mean.lazyProduct(own.mean.transpose());
  const MatrixXd bend = -unpack(averages + values + packed_size(values), size);

  const MatrixXd pull = cross_product(own.factor, bend);
  own.curvature = raise_eigenvalues(product(pull, own.factor), 0, true);
  own.shift = cross_product(
      pull, invert_positive(own.curvature + MatrixXd::Identity(dimensions, dimensions)));
  MatrixXd both(values, size);  // the transpose of (M, B)
  both.topRows(size) = MatrixXd::Identity(size, size) - product(own.factor, own.shift.transpose());
  both.bottomRows(dimensions) = own.shift.transpose();

  MatrixXd spread = cross_product(variance, both);
  own.with_draw = spread.bottomRows(dimensions).transpose();
  spread.topRows(size) -= cross_product(bend, both.topRows(size));
  spread.bottomRows(dimensions) -= own.shift.transpose();
  own.first = cross_product(both, own.mean);
  own.second = cross_product(both, spread);
  own.first_in_z = cross_product(own.factor, own.first);
  own.second_in_z = cross_product(own.second, own.factor);

  const Data& data = *own.model.data;
  const Loading* loading = own.model.map.loadings.data();
  for (State::Term& term : own.terms) {
    const int trait = (loading++)->factor - 1;
    if (term.dimension >= 0) {
      *score++ = own.second_in_z(term.index, term.dimension) +
                 own.first[term.index] * own.first_in_z[term.dimension];
      continue;
    }
    if (trait >= 0) term.number = data.trait_values[person * data.traits + trait];
    *score++ = term.number * own.first[term.index];
  }
}

Cumulants::Change Cumulants::change() {
  State& own = *state_;
  const Index size = own.factor.rows();
  const MatrixXd identity = MatrixXd::Identity(own.factor.cols(), own.factor.cols());
  const MatrixXd strength = own.curvature * (std::sqrt(own.model.between.count) / kFaintCurvature);
  // The trace keeps the square positive definite in spite of rounding.
  const MatrixXd square = cross_product(strength, strength);
  own.filter = identity - invert_positive(square + (1 + 1e-14 * square.trace()) * identity);
  own.with_draw = product(own.with_draw, own.filter);
  own.constant.clear();
  for (Index row = 0; row < size; ++row) {
    for (Index column = 0; column <= row; ++column) {
      own.constant.push_back(own.shift.row(row).dot(own.shift.row(column)) +
                             own.second(row, column));
    }
  }
  return {own.factor.data(), own.shift.data(),       own.filter.data(),
          own.mean.data(),   own.mean.data() + size, own.constant.data()};
}

void Cumulants::find_hessian(const double* averages, double* hessian) const {
  const State& own = *state_;
  const int size = static_cast<int>(own.factor.rows());
  const int dimensions = static_cast<int>(own.factor.cols());
  const MatrixXd twice_in_z = cross_product(own.factor, own.second_in_z);
  // By dimension: the third cumulant x L, and L' x that; and the first cumulant's derivatives by
  // that column of L.
  std::vector<MatrixXd> third(dimensions);
  std::vector<MatrixXd> third_in_z(dimensions);
  std::vector<MatrixXd> of_first(dimensions);
  for (int l = 0; l < dimensions; ++l) {
    third[l] = unpack(averages + l * packed_size(size), size);
    third_in_z[l] = cross_product(third[l], own.factor);
    of_first[l] = third[l] + own.first_in_z[l] * own.second +
                  own.second_in_z.col(l).lazyProduct(own.first.transpose());
  }
  const double* fourth = averages + dimensions * packed_size(size);

  const auto of_spreads = [&](int i, int j, int k, int l) {
    const auto twice = [&](int index) {
      return (third_in_z[l](index, j) + third_in_z[j](index, l)) / 2;
    };
    const double square = own.second(i, k) + own.first[i] * own.first[k];
    return *fourth++ - own.with_draw(i, j) * own.with_draw(k, l) -
           own.with_draw(i, l) * own.with_draw(k, j) +
           square * (twice_in_z(j, l) + (j == l ? 1 : 0)) +
           own.second_in_z(k, j) * (own.second_in_z(i, l) + own.first[i] * own.first_in_z[l]) +
           third[j](i, k) * own.first_in_z[l] + of_first[l](i, k) * own.first_in_z[j] +
           own.first[k] * twice(i) + own.first[i] * twice(k);
  };
  for (std::size_t row = 0; row < own.terms.size(); ++row) {
    const auto [i, j, one] = own.terms[row];
    for (std::size_t column = 0; column <= row; ++column) {
      const auto [k, l, other] = own.terms[column];
      if (j >= 0) {
        *hessian++ = l >= 0 ? of_spreads(i, j, k, l) : other * of_first[j](k, i);
      } else {
        *hessian++ = one * (l >= 0 ? of_first[l](i, k) : other * own.second(i, k));
      }
    }
  }
}

}  // namespace optant
