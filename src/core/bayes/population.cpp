#include "core/bayes/population.h"

#include <algorithm>
#include <cmath>

#include "core/bayes/people.h"

namespace optant {

Population::Population(const Posterior& posterior)
    : posterior_(posterior), dimension_(posterior.model.map.indices, -1) {
  const Model& model = posterior.model;
  const Index people = posterior.model.people();
  traits_ = person_factors(posterior, ArrayXXd(people, 0)).leftCols(model.map.first_draw_factor());
  // An index's own dimension is the last that it takes. Free parameters are held as not a number.
  for (int parameter = 0; parameter < model.parameters(); ++parameter) {
    const Loading loading = model.map.loadings[parameter];
    const int dimension = loading.factor - model.map.first_draw_factor();
    if (dimension < 0 || posterior.coordinates.held(parameter) == 0) continue;
    if (model.between.shapes[dimension] != Shape::kNormal) continue;
    dimension_[loading.index] = std::max(dimension_[loading.index], dimension);
  }

  Index next = 0;
  for (const FreeScalar& scalar : posterior.coordinates.scalars) {
    if (dimension_of(scalar.parameter) < 0) {
      others_.push_back(next);
    } else {
      const bool is_mean =
          model.map.loadings[scalar.parameter].factor < model.map.first_draw_factor();
      (is_mean ? means_ : spreads_).push_back(&scalar);
    }
    ++next;
  }
  for (const FreeMatrix& matrix : posterior.coordinates.matrices) {
    const bool is_ours = !matrix.is_errors && dimension_of(matrix.members[0]) >= 0;
    if (is_ours) matrices_.push_back(&matrix);
    for (std::size_t cell = 0; cell < matrix.members.size(); ++cell, ++next) {
      if (!is_ours) others_.push_back(next);
    }
  }
  for (; next < posterior.coordinates.size(); ++next) others_.push_back(next);
}

// The other dimensions pass through unchanged.
MatrixXd Population::factor_at(const VectorXd& parameters) const {
  const Model& model = posterior_.model;
  MatrixXd factor = MatrixXd::Identity(model.taste_dimensions, model.taste_dimensions);
  for (int parameter = 0; parameter < model.parameters(); ++parameter) {
    const int column = model.map.loadings[parameter].factor - model.map.first_draw_factor();
    if (column >= 0 && dimension_of(parameter) >= 0) {
      factor(dimension_of(parameter), column) = parameters(parameter);
    }
  }
  return factor;
}

void Population::move(VectorXd& parameters, ArrayXXd& normals, Random& random) const {
  auto own = normals.topRows(traits_.rows()).matrix();
  const MatrixXd factor = factor_at(parameters);
  MatrixXd deviations = own.lazyProduct(factor.transpose());
  draw_means(factor, parameters, deviations, random);
  draw_covariances(deviations, parameters, random);
  own = deviations.lazyProduct(invert_lower(factor_at(parameters)).transpose());
}

// A regression of the tastes on the traits. Priors that are not normal accept or refuse its draw.
void Population::draw_means(const MatrixXd& factor, VectorXd& parameters, MatrixXd& deviations,
                            Random& random) const {
  const MatrixXd inverse = invert_lower(factor);
  const MatrixXd of_tastes = cross_product(inverse, inverse);
  const MatrixXd of_traits = cross_product(traits_, traits_);
  const MatrixXd products = cross_product(of_tastes, cross_product(deviations, traits_));
  const auto trait_of = [this](Index mean) {
    return posterior_.model.map.loadings[means_[mean]->parameter].factor;
  };

  const auto count = static_cast<Index>(means_.size());
  const double size = posterior_.coordinates.error_size.at(parameters);
  MatrixXd precision(count, count);
  VectorXd pull(count);
  for (Index mean = 0; mean < count; ++mean) {
    const FreeScalar& scalar = *means_[mean];
    const int dimension = dimension_of(scalar.parameter);
    for (Index other = 0; other < count; ++other) {
      precision(mean, other) = of_tastes(dimension, dimension_of(means_[other]->parameter)) *
                               of_traits(trait_of(mean), trait_of(other));
    }
    const ScalarPrior prior = scalar.prior_at(size);
    precision(mean, mean) += prior.precision();
    pull(mean) = products(dimension, trait_of(mean)) + prior.pull() -
                 prior.precision() * parameters(scalar.parameter);
  }
  const VectorXd change = random.normal_given(precision, pull);

  double log_ratio = 0;
  for (Index mean = 0; mean < count; ++mean) {
    const ScalarPrior& prior = means_[mean]->prior;
    const double old = parameters(means_[mean]->parameter);
    if (prior.family != Family::kNormal) {
      log_ratio += prior.log_density(old + change(mean)) - prior.log_density(old);
    }
  }
  if (!change.allFinite() || !random.accepts(log_ratio)) return;
  for (Index mean = 0; mean < count; ++mean) {
    parameters(means_[mean]->parameter) += change(mean);
    deviations.col(dimension_of(means_[mean]->parameter)) -=
        change(mean) * traits_.col(trait_of(mean));
  }
}

void Population::draw_covariances(const MatrixXd& deviations, VectorXd& parameters,
                                  Random& random) const {
  const auto people = static_cast<double>(deviations.rows());
  const double size = posterior_.coordinates.error_size.at(parameters);
  for (const FreeMatrix* matrix : matrices_) {
    MatrixXd own(deviations.rows(), matrix->unit.size());
    for (Index row = 0; row < own.cols(); ++row) {
      own.col(row) = deviations.col(dimension_of(matrix->members[row]));
    }
    const MatrixXd factor = matrix->prior_at(size).draw_given(
        read_factor(*matrix, parameters), cross_product(own, own), people, random);
    if (factor.allFinite()) write_factor(*matrix, factor, parameters);
  }
  // The candidate is the posterior under a prior that is flat in the log.
  for (const FreeScalar* scalar : spreads_) {
    double& spread = parameters(scalar->parameter);
    const double candidate = deviations.col(dimension_of(scalar->parameter)).norm() /
                             std::sqrt(2 * random.gamma(people / 2));
    if (random.accepts(scalar->prior.log_density(candidate) - scalar->prior.log_density(spread) +
                       std::log(candidate / spread))) {
      spread = candidate;
    }
  }
}

}  // namespace optant
