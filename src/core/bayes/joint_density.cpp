#include "core/bayes/joint_density.h"

#include <numeric>

#include "core/bayes/mover.h"

namespace optant {
namespace {

MatrixXd square_at(const VectorXd& point, Index first, Index order) {
  return Eigen::Map<const MatrixXd>(point.data() + first, order, order);
}

void add_square(const MatrixXd& square, Index first, VectorXd& point) {
  point.segment(first, square.size()) += Eigen::Map<const VectorXd>(square.data(), square.size());
}

}  // namespace

JointDensity::JointDensity(const Posterior& posterior)
    : posterior_(posterior),
      people_(posterior.model.people()),
      plain_(posterior.coordinates),
      reduced_(reduce_model()),
      evaluator_(posterior, reduced_) {
  Index size = plain_.size();
  factor_.setIdentity(size, size);
  for (Block& block : blocks_) {
    block.first = size;
    size += block.factor.size();
  }
  const Index dimensions = reduced_.taste_dimensions;
  gradient = {VectorXd::Zero(size), ArrayXXd::Zero(padded(reduced_.people()), dimensions)};
  reach_ = shear_ = slope_sum_ = force_squares_ = gradient.own;
  reach_.topRows(people_) = 1;
  slope_products_.setZero(dimensions, dimensions);
  width_.setOnes(dimensions);
  for (const Spread& spread : spreads_) width_(spread.dimension) = 1 / spread.unit;
}

// Negative if the parameter multiplies no draw.
int JointDensity::dimension_of(int parameter) const {
  const MapSpec& map = posterior_.model.map;
  return map.loadings[parameter].factor - map.first_draw_factor();
}

void JointDensity::add_spread(int parameter, Index coordinate, double unit, bool is_log) {
  const int dimension = dimension_of(parameter);
  if (dimension >= 0) spreads_.push_back({parameter, dimension, coordinate, unit, is_log});
}

void JointDensity::add_block(const FreeMatrix& matrix) {
  const Index order = matrix.unit.size();
  const MatrixXd identity = MatrixXd::Identity(order, order);
  std::vector<int> dimensions;
  for (Index column = 0, cell = 0; column < order; cell += order - column++) {
    dimensions.push_back(dimension_of(matrix.members[cell]));
  }
  blocks_.push_back({SquareRoot(matrix), dimensions, 0, identity});
  write_factor(matrix, identity, plain_.held);
}

// Takes the blocks out of the plain coordinates, and lists the spreads that stay.
Model JointDensity::reduce_model() {
  Index next = 0;
  for (const FreeScalar& scalar : plain_.scalars) {
    add_spread(scalar.parameter, next++, scalar.unit,
               scalar.prior.lower == 0 && std::isinf(scalar.prior.upper));
  }
  Model model = posterior_.model;
  std::vector<char> is_dropped(model.parameters());
  plain_.matrices.clear();
  for (const FreeMatrix& matrix : posterior_.coordinates.matrices) {
    if (!matrix.is_errors && matrix.members.size() > 1 && dimension_of(matrix.members[0]) >= 0) {
      add_block(matrix);
      for (const int member : matrix.members) is_dropped[member] = plain_.held(member) == 0 ? 1 : 0;
      continue;
    }
    if (!matrix.is_errors) add_spread(matrix.members[0], next, matrix.unit(0), true);
    plain_.matrices.push_back(matrix);
    next += static_cast<Index>(matrix.members.size());
  }
  model.map.loadings.clear();
  for (int parameter = 0; parameter < posterior_.model.parameters(); ++parameter) {
    if (is_dropped[parameter] != 0) continue;
    kept_.push_back(parameter);
    model.map.loadings.push_back(posterior_.model.map.loadings[parameter]);
  }
  return model;
}

void JointDensity::add_product(const Block& block, const ArrayXXd& table, const MatrixXd& matrix,
                               ArrayXXd& sum) const {
  posterior_.engine->add_product(columns_of(block.dimensions), table.data(), matrix.data(),
                                 sum.data());
}

MatrixXd JointDensity::cross(const std::vector<int>& dimensions, const ArrayXXd& left,
                             const ArrayXXd& right) const {
  const Columns columns = columns_of(dimensions);
  MatrixXd product = MatrixXd::Zero(columns.count, columns.count);
  posterior_.engine->add_cross_product(columns, left.data(), right.data(), product.data());
  return product;
}

JointVector JointDensity::position_of(const JointState& state) const {
  JointVector position{VectorXd::Zero(gradient.point.size()), state.normals};
  position.point.head(factor_.rows()) = plain_.from_parameters(state.parameters, state.error_scale);
  for (const Spread& spread : spreads_) {
    position.own.col(spread.dimension) -=
        state.parameters(spread.parameter) * shear_.col(spread.dimension);
    if (!spread.is_log) continue;
    double& coordinate = position.point(spread.coordinate);
    coordinate = inverse_softplus(std::exp(coordinate) / spread.unit / width_(spread.dimension));
  }
  for (const Block& block : blocks_) {
    add_square(block.matrix.to_point(state.parameters), block.first, position.point);
    add_product(block, shear_, -block.matrix.factor_in(state.parameters), position.own);
  }
  return position;
}

JointState JointDensity::state() const {
  JointState state{parameters_, normals_, plain_.error_scale(plain_point_)};
  for (const Block& block : blocks_) {
    for (const int dimension : block.dimensions) state.normals.col(dimension) = 0;
    add_product(block, normals_, block.matrix.write(state.parameters), state.normals);
  }
  return state;
}

// Sets the parameters and the roots, and returns the log prior density of the point.
double JointDensity::place(const VectorXd& point) {
  plain_point_ = point.head(factor_.rows());
  double density = 0;
  for (const Spread& spread : spreads_) {
    if (!spread.is_log) continue;
    const double size = softplus(point(spread.coordinate));
    plain_point_(spread.coordinate) = std::log(size * width_(spread.dimension) * spread.unit);
    density += std::log(-std::expm1(-size) / size);
  }
  density += plain_.to_parameters(plain_point_, parameters_);
  const double size = plain_.error_size.at(parameters_);
  for (Block& block : blocks_) {
    density += block.matrix.place(square_at(point, block.first, block.matrix.order()), size);
  }
  reduced_parameters_.resize(reduced_.parameters());
  for (int place = 0; place < reduced_.parameters(); ++place) {
    reduced_parameters_(place) = parameters_(kept_[place]);
  }
  return density;
}

void JointDensity::place_people(const ArrayXXd& own) {
  normals_ = own;
  for (const Spread& spread : spreads_) {
    normals_.col(spread.dimension) += parameters_(spread.parameter) * shear_.col(spread.dimension);
  }
  for (const Block& block : blocks_) add_product(block, shear_, block.matrix.root, normals_);
  inputs_ = normals_;
  for (const Block& block : blocks_) {
    for (const int dimension : block.dimensions) inputs_.col(dimension) = 0;
    add_product(block, normals_, block.matrix.root.transpose(), inputs_);
  }
}

void JointDensity::pull_back(const VectorXd& point) {
  const ArrayXXd& slopes = evaluator_.by_normals;
  gradient.own = slopes - normals_;
  gradient.point.setZero();
  double by_log_size = 0;
  for (const Block& block : blocks_) {
    for (const int own : block.dimensions) gradient.own.col(own) = -normals_.col(own);
    add_product(block, slopes, block.matrix.root, gradient.own);
    const MatrixXd by_root =
        cross(block.dimensions, slopes, normals_) + cross(block.dimensions, shear_, gradient.own);
    add_square(block.matrix.pull_back(by_root), block.first, gradient.point);
    by_log_size += block.matrix.slope_by_log_size();
  }

  VectorXd by_parameter = VectorXd::Zero(parameters_.size());
  for (int place = 0; place < reduced_.parameters(); ++place) {
    by_parameter(kept_[place]) = evaluator_.gradient(place);
  }
  for (const Spread& spread : spreads_) {
    by_parameter(spread.parameter) +=
        (shear_.col(spread.dimension) * gradient.own.col(spread.dimension)).sum();
  }
  gradient.point.head(factor_.rows()) =
      plain_.pull_back(plain_point_, parameters_, by_parameter, by_log_size);
  for (const Spread& spread : spreads_) {
    if (!spread.is_log) continue;
    const double size = softplus(point(spread.coordinate));
    double& slope = gradient.point(spread.coordinate);
    slope = (1 - slope) * std::expm1(-size) / size + std::exp(-size);
  }
}

double JointDensity::evaluate(const JointVector& position) {
  const double prior = place(position.point);
  if (!std::isfinite(prior)) return -HUGE_VAL;
  place_people(position.own);
  const double density =
      prior + evaluator_.loglik(reduced_parameters_, inputs_, true) - normals_.square().sum() / 2;
  if (!std::isfinite(density)) return -HUGE_VAL;
  pull_back(position.point);
  return density;
}

void JointDensity::kick(double step, double pace, JointVector& momentum) const {
  momentum.own += step * reach_ * gradient.own;
  const VectorXd force = step * pace * gradient.point;
  momentum.point.head(factor_.rows()) += cross_product(factor_, force.head(factor_.rows()));
  for (const Block& block : blocks_) {
    add_square(cross_product(block.factor, square_at(force, block.first, block.matrix.order())),
               block.first, momentum.point);
  }
}

void JointDensity::drift(double step, double pace, const JointVector& momentum,
                         JointVector& position) const {
  position.own += step * reach_ * momentum.own;
  const VectorXd push = step * pace * momentum.point;
  position.point.head(factor_.rows()) +=
      cross_product(factor_.transpose(), push.head(factor_.rows()));
  for (const Block& block : blocks_) {
    add_square(
        cross_product(block.factor.transpose(), square_at(push, block.first, block.matrix.order())),
        block.first, position.point);
  }
}

void JointDensity::observe() {
  ArrayXXd slopes = evaluator_.by_normals;
  for (const Spread& spread : spreads_)
    slopes.col(spread.dimension) /= parameters_(spread.parameter);
  if (!slopes.allFinite()) return;
  std::vector<int> all(slopes.cols());
  std::iota(all.begin(), all.end(), 0);
  ++observed_;
  slope_sum_ += slopes;
  slope_products_ += cross(all, slopes, slopes);
  force_squares_ += gradient.own.square();
}

// The mean square of a gradient is the mean curvature, so every mass but the plain ones is had
// from gradients that the chain has computed anyway.
void JointDensity::tune(const JointState& state) {
  if (observed_ == 0) return;
  const ArrayXXd mean_slopes = slope_sum_ / observed_;
  tune_people(state, mean_slopes);

  // The precision of a column of a root, given `own`.
  std::vector<int> all(reach_.cols());
  std::iota(all.begin(), all.end(), 0);
  const ArrayXXd heavy = shear_ / (reach_ > 0).select(reach_, 1);
  const MatrixXd overlap = cross(all, mean_slopes, shear_);
  const MatrixXd precision =
      slope_products_ / observed_ - overlap - overlap.transpose() + cross(all, heavy, heavy);
  // A change of 1 in utility is the widest, where the data say nothing.
  const auto width_of = [&precision](int dimension, double unit) {
    return 1 / std::sqrt(std::max(precision(dimension, dimension), 0.0) + unit * unit);
  };
  for (const Spread& spread : spreads_) {
    width_(spread.dimension) = width_of(spread.dimension, spread.unit);
  }
  for (Block& block : blocks_) {
    const Index order = block.matrix.order();
    MatrixXd own(order, order);
    for (Index row = 0; row < order; ++row) {
      block.matrix.width(row) = width_of(block.dimensions[row], block.matrix.unit(row));
      for (Index column = 0; column < order; ++column) {
        own(row, column) = precision(block.dimensions[row], block.dimensions[column]);
      }
    }
    const MatrixXd factor =
        cholesky(invert_positive(block.matrix.point_precision(own, state.parameters)));
    if (factor.allFinite()) block.factor = factor;
  }
  tune_plain(state);
  observed_ = 0;
  slope_sum_ = force_squares_ = ArrayXXd::Zero(reach_.rows(), reach_.cols());
  slope_products_.setZero();
}

void JointDensity::tune_people(const JointState& state, const ArrayXXd& mean_slopes) {
  // A block's normals may be rotated, so they share a mass.
  ArrayXXd deviations = state.normals;
  for (const Block& block : blocks_) {
    ArrayXd total = ArrayXd::Zero(reach_.rows());
    for (const int dimension : block.dimensions) total += force_squares_.col(dimension);
    for (const int dimension : block.dimensions) {
      force_squares_.col(dimension) = total / static_cast<double>(block.matrix.order());
      deviations.col(dimension) = 0;
    }
    add_product(block, state.normals, block.matrix.factor_in(state.parameters).transpose(),
                deviations);
  }
  // Everyone's mean counts as so many observations of each person.
  constexpr double kPooling = 10;
  for (Index dimension = 0; dimension < reach_.cols(); ++dimension) {
    const ArrayXd squares = force_squares_.col(dimension).head(people_);
    const ArrayXd mass = (squares + kPooling * squares.mean() / observed_) / (observed_ + kPooling);
    reach_.col(dimension).head(people_) = mass.max(1).rsqrt();
  }

  // A deviation times the mean slope is on average the share of its variance that choices explain.
  const auto set_shear = [&](int dimension, double spread) {
    const double explained = spread *
                             (deviations.col(dimension) * mean_slopes.col(dimension)).sum() /
                             static_cast<double>(people_);
    shear_.col(dimension) = std::clamp(1 - 2 * explained, 0.0, 1.0) * mean_slopes.col(dimension);
  };
  for (const Spread& spread : spreads_)
    set_shear(spread.dimension, state.parameters(spread.parameter));
  for (const Block& block : blocks_) {
    for (const int dimension : block.dimensions) set_shear(dimension, 1);
  }
}

void JointDensity::tune_plain(const JointState& state) {
  // A spread's curvature vanishes near 0, where it would be far too light for the rest of its
  // range.
  constexpr double kLeastCurvature = 0.5;
  const Index size = factor_.rows();
  if (size == 0) return;
  JointVector position = position_of(state);
  const VectorXd centre = position.point.head(size);
  const auto density = [&](const VectorXd& point, VectorXd* slopes) {
    position.point.head(size) = point;
    const double value = evaluate(position);
    *slopes = gradient.point.head(size);
    for (const Spread& spread : spreads_) {
      const Index own = spread.coordinate;
      if (spread.is_log) (*slopes)(own) -= kLeastCurvature * (point(own) - centre(own));
    }
    return value;
  };
  const MatrixXd factor = cholesky(local_covariance(density, centre));
  if (factor.allFinite()) factor_ = factor;
}

void JointDensity::exchange(Archive& archive) {
  evaluator_.exchange(archive);
  archive("width", width_);
  archive("factor", factor_);
  archive("person_reach", reach_);
  archive("person_shear", shear_);
  archive("window", observed_);
  archive("slope_sum", slope_sum_);
  archive("force_squares", force_squares_);
  archive("slope_products", slope_products_);
  for (Block& block : blocks_) {
    const std::string name = "block" + std::to_string(block.dimensions.front());
    archive(name + "_width", block.matrix.width);
    archive(name + "_factor", block.factor);
  }
}

}  // namespace optant
