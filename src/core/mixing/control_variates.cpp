#include "core/mixing/control_variates.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/algebra/dense.h"

namespace optant {
namespace {

// The pull's true variance is about 1 or more. Draws that show far less are too few to regress on.
constexpr double kRidge = 0.01;
constexpr double kMostDistrust = 1e4;

}  // namespace

double distrust_of_gradients(const Model& model, const double* parameters) {
  const Tastes* form = std::get_if<Tastes>(&model.map.form);
  if (form == nullptr) return 0;
  std::vector<double> variance(model.map.tastes);
  double widest = 0;
  for (const Loading loading : model.map.loadings) {
    const double value = *parameters++;
    if (loading.factor < model.map.first_draw_factor()) continue;
    const Transform kind = form->transform[loading.index];
    if (kind != Transform::kExp && kind != Transform::kMinusExp) continue;
    widest = std::max(widest, variance[loading.index] += value * value);
  }
  return std::min(std::expm1(2 * widest), kMostDistrust);
}

void steady_scores(const Model& model, std::size_t person, double distrust, const double* moments,
                   double* score) {
  const MomentLayout layout(model);
  const int dimensions = layout.dimensions;
  const Eigen::Map<const VectorXd> mean(moments, layout.values());
  const Eigen::Map<const MatrixXd> products(moments + layout.values(), layout.values(),
                                            2 * static_cast<Index>(dimensions));
  const VectorXd pull = mean.segment(layout.pull(), dimensions);
  const MatrixXd both = products.transpose() -
                        mean.segment(layout.pull(), 2 * dimensions).lazyProduct(mean.transpose());
  MatrixXd variance = both.block(0, layout.pull(), dimensions, dimensions) +
                      distrust * both.block(dimensions, layout.by_z(), dimensions, dimensions);
  variance.diagonal().array() +=
      kRidge + 1e-12 * (1 + distrust) * products.middleRows(layout.pull(), dimensions).trace();
  const MatrixXd slopes = cross_product(
      invert_positive(variance), both.topLeftCorner(dimensions, layout.indices) +
                                     distrust * both.bottomLeftCorner(dimensions, layout.indices));
  if (!slopes.allFinite()) return;

  const double* traits = model.data->trait_values.data() + person * model.data->traits;
  for (const Loading loading : model.map.loadings) {
    const auto slope = slopes.col(loading.index);
    const int dimension = loading.factor - model.map.first_draw_factor();
    if (dimension < 0) {
      *score -= (loading.factor == 0 ? 1 : traits[loading.factor - 1]) * slope.dot(pull);
    } else if (dimension < dimensions) {
      // For any function f of z, f times the pull averages minus the gradient of f.
      *score -= slope.dot(products.row(layout.draw() + dimension).head(dimensions)) +
                slope[dimension] * mean[layout.draw_slope() + dimension];
    }
    ++score;
  }
}

}  // namespace optant
