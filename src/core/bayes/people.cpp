#include "core/bayes/people.h"

#include <algorithm>
#include <cmath>

namespace optant {
namespace {

// Together about a quarter of an orbit, after which a normal has forgotten where it was.
constexpr int kLeaps = 2;
constexpr double kLongestStep = 0.9;

ArrayXd squares(const ArrayXXd& table) {
  ArrayXd total = ArrayXd::Zero(table.rows());
  for (Index column = 0; column < table.cols(); ++column) total += table.col(column).square();
  return total;
}

// The last is spare, but a stored chain has it.
Index factor_count(const Model& model) {
  return model.map.first_draw_factor() + model.taste_dimensions + 1;
}

Index cell(Index row, Index column) { return row * (row + 1) / 2 + column; }

}  // namespace

ArrayXXd person_factors(const Posterior& posterior, const ArrayXXd& normals) {
  const Model& model = posterior.model;
  const Data& data = *model.data;
  ArrayXXd factors = ArrayXXd::Zero(normals.rows(), factor_count(model));
  factors.col(0) = 1;
  factors.block(0, 1, data.people(), model.map.traits) =
      Eigen::Map<const ArrayXXd>(data.trait_values.data(), model.map.traits, data.people())
          .transpose();
  for (Index dimension = 0; dimension < normals.cols(); ++dimension) {
    auto draw = factors.col(model.map.first_draw_factor() + dimension);
    draw = normals.col(dimension);
    const Shape shape = model.between.shapes[dimension];
    if (shape == Shape::kNormal) continue;
    posterior.engine->apply(MathFunction::kNormalCdf, draw.size(), draw.data());
    draw = 2 * draw - 1;
    if (shape == Shape::kTriangular) draw = draw.sign() * (1 - (1 - draw.abs()).sqrt());
  }
  return factors;
}

People::People(const Posterior& posterior, Evaluator& evaluator)
    : posterior_(posterior),
      evaluator_(evaluator),
      people_(padded(posterior.model.people())),
      dimensions_(posterior.model.taste_dimensions),
      indices_(posterior.model.map.indices),
      channels_(indices_ + dimensions_),
      own_dimension_(indices_, -1) {
  const bool walks = posterior.spec.kind == SamplerKind::kWalk;
  normals.setZero(people_, dimensions_);
  loglik.setZero(people_);
  step_.setConstant(people_, walks ? 0.3 : 0.6);
  if (walks) return;
  factor_.setZero(people_, cell(dimensions_, 0));
  const Model& model = posterior.model;
  reaction_.setZero(people_, dimensions_ * channels_);
  factors_.setZero(people_, factor_count(model) + dimensions_);
  for (const Loading loading : model.map.loadings) {
    own_dimension_[loading.index] =
        std::max(own_dimension_[loading.index], loading.factor - model.map.first_draw_factor());
  }
  for (Index parameter = 0; parameter < model.parameters(); ++parameter) {
    const Loading loading = model.map.loadings[parameter];
    routes_.push_back({parameter, loading.factor, loading.index});
    const int dimension = loading.factor - model.map.first_draw_factor();
    if (dimension < 0) continue;
    routes_.push_back(
        {parameter, factor_count(model) + own_dimension_[loading.index], indices_ + dimension});
  }
}

ArrayXXd People::normal_slopes(const VectorXd& parameters, const ArrayXXd& around) {
  const bool is_valid = std::isfinite(evaluator_.loglik(parameters, around, true));
  return is_valid ? evaluator_.by_normals : ArrayXXd::Constant(people_, dimensions_, NAN);
}

void People::fit(const VectorXd& parameters, const ArrayXXd& around) {
  // Wide differences average the curvature over a stretch, and step over kinks.
  constexpr double kNormalStep = 0.25;
  constexpr double kIndexStep = 0.05;
  ArrayXXd bend(people_, dimensions_ * dimensions_);
  for (Index dimension = 0; dimension < dimensions_; ++dimension) {
    ArrayXXd step = ArrayXXd::Zero(people_, dimensions_);
    step.col(dimension) = kNormalStep;
    bend.middleCols(dimension * dimensions_, dimensions_) =
        (normal_slopes(parameters, around - step) - normal_slopes(parameters, around + step)) /
        (2 * kNormalStep);
  }
  for (Index index = 0; index < indices_; ++index) {
    const double size = kIndexStep / posterior_.spec.unit(index);
    const VectorXd step = size * VectorXd::Unit(parameters.size(), index);
    reaction_.middleCols(index * dimensions_, dimensions_) =
        (normal_slopes(parameters + step, around) - normal_slopes(parameters - step, around)) /
        (2 * size);
  }
  bend = bend.isFinite().select(bend, 0);
  reaction_ = reaction_.isFinite().select(reaction_, 0);

  for (Index person = 0; person < people_; ++person) {
    MatrixXd precision = bend.row(person);
    precision.resize(dimensions_, dimensions_);
    precision.diagonal().array() += 1;
    const MatrixXd covariance = invert_positive(raise_eigenvalues(precision, 1, false));
    const MatrixXd factor = cholesky(covariance);
    for (Index row = 0; row < dimensions_; ++row) {
      factor_.row(person).segment(cell(row, 0), row + 1) = factor.row(row).head(row + 1);
    }
    MatrixXd pull = reaction_.row(person);
    pull.resize(dimensions_, channels_);
    pull.rightCols(dimensions_).setIdentity();
    pull = cross_product(covariance, pull);
    pull.resize(1, dimensions_ * channels_);
    reaction_.row(person) = pull;
  }
  fit_factors(parameters, around);
}

// At a person's mean, their normals equal the slopes by them, which gives the slopes by the tastes.
void People::fit_factors(const VectorXd& parameters, const ArrayXXd& around) {
  const Model& model = posterior_.model;
  MatrixXd spreads = MatrixXd::Identity(dimensions_, dimensions_);
  for (Index parameter = 0; parameter < model.parameters(); ++parameter) {
    const Loading loading = model.map.loadings[parameter];
    const int dimension = loading.factor - model.map.first_draw_factor();
    if (dimension >= 0 && parameters(parameter) != 0) {
      spreads(own_dimension_[loading.index], dimension) = parameters(parameter);
    }
  }
  factors_.leftCols(factor_count(model)) = person_factors(posterior_, around);
  factors_.rightCols(dimensions_) =
      cross_product(around.matrix().transpose(), invert_lower(spreads));
}

void People::kick(const ArrayXd& step, const ArrayXXd& at, ArrayXXd& momentum) const {
  for (Index row = 0; row < dimensions_; ++row) {
    const ArrayXd force = step * (evaluator_.by_normals.col(row) - at.col(row));
    for (Index column = 0; column <= row; ++column) {
      momentum.col(column) += factor_.col(cell(row, column)) * force;
    }
  }
}

void People::move_by_gradient(const VectorXd& parameters, bool tunes, Random& random) {
  // An occasional short step frees a person whose curvature has grown since the fitting.
  const ArrayXd luck = random.uniforms(people_);
  const ArrayXd step = step_ * (8 * luck).min(0.8 + 0.3 * luck);
  ArrayXXd momentum = random.normals(people_, dimensions_);
  ArrayXXd candidate = normals;
  evaluator_.loglik(parameters, candidate, true);
  const ArrayXd before = evaluator_.person_loglik - squares(normals) / 2 - squares(momentum) / 2;
  for (int leap = 0; leap < kLeaps; ++leap) {
    kick(leap == 0 ? ArrayXd(step / 2) : step, candidate, momentum);
    for (Index row = 0; row < dimensions_; ++row) {
      for (Index column = 0; column <= row; ++column) {
        candidate.col(row) += step * factor_.col(cell(row, column)) * momentum.col(column);
      }
    }
    evaluator_.loglik(parameters, candidate, true);
  }
  kick(step / 2, candidate, momentum);
  const ArrayXd after = evaluator_.person_loglik - squares(candidate) / 2 - squares(momentum) / 2;
  const ArrayXd acceptance = accept(candidate, after - before, random);
  if (tunes) step_ = (step_ * (1 + 0.1 * (acceptance - 0.75))).min(kLongestStep);
}

void People::walk(const VectorXd& parameters, bool tunes, Random& random) {
  const ArrayXXd candidate = normals + step_(0) * random.normals(people_, dimensions_);
  evaluator_.loglik(parameters, candidate, false);
  const ArrayXd log_ratio =
      evaluator_.person_loglik - loglik + (squares(normals) - squares(candidate)) / 2;
  const ArrayXd acceptance = accept(candidate, log_ratio, random);
  if (tunes) step_ *= acceptance.head(posterior_.model.people()).mean() > 0.3 ? 1.01 : 0.99;
}

ArrayXd People::accept(const ArrayXXd& candidate, const ArrayXd& log_ratio, Random& random) {
  ArrayXd acceptance = (log_ratio > -700).select(log_ratio.min(0), -700);
  posterior_.engine->apply(MathFunction::kExp, people_, acceptance.data());
  for (Index person = 0; person < people_; ++person) {
    if (random.uniform() >= acceptance(person)) continue;
    normals.row(person) = candidate.row(person);
    loglik(person) = evaluator_.person_loglik(person);
  }
  return acceptance;
}

ArrayXXd People::carried(const VectorXd& change) const {
  ArrayXXd by_channel = ArrayXXd::Zero(people_, channels_);
  for (const Route& route : routes_) {
    by_channel.col(route.channel) += change(route.parameter) * factors_.col(route.factor);
  }
  ArrayXXd moved = normals;
  for (Index channel = 0; channel < channels_; ++channel) {
    for (Index dimension = 0; dimension < dimensions_; ++dimension) {
      moved.col(dimension) +=
          reaction_.col(channel * dimensions_ + dimension) * by_channel.col(channel);
    }
  }
  return moved;
}

void People::pull_back(const ArrayXXd& by_normals, VectorXd& by_parameter) const {
  ArrayXXd by_channel = ArrayXXd::Zero(people_, channels_);
  for (Index channel = 0; channel < channels_; ++channel) {
    for (Index dimension = 0; dimension < dimensions_; ++dimension) {
      by_channel.col(channel) +=
          reaction_.col(channel * dimensions_ + dimension) * by_normals.col(dimension);
    }
  }
  for (const Route& route : routes_) {
    by_parameter(route.parameter) +=
        (by_channel.col(route.channel) * factors_.col(route.factor)).sum();
  }
}

void People::exchange(Archive& archive) {
  archive("normals", normals);
  archive("person_loglik", loglik);
  archive("person_factor", factor_);
  archive("person_response", reaction_);
  archive("person_loadings", factors_);
  archive("person_step", step_);
}

}  // namespace optant
