#include "core/mixing/control_variates.h"

#include "core/algebra/dense.h"

namespace optant {
namespace {

// The pull's true variance is about 1 or more. Draws that show far less are too few to regress on.
constexpr double kRidge = 0.01;

}  // namespace

void steady_scores(const Model& model, std::size_t person, const double* moments, double* score) {
  const MomentLayout layout(model);
  const int dimensions = layout.dimensions;
  const Eigen::Map<const VectorXd> mean(moments, layout.values());
  const Eigen::Map<const MatrixXd> products(moments + layout.values(), layout.values(), dimensions);
  const VectorXd pull = mean.segment(layout.pull(), dimensions);
  const MatrixXd covariance = products.transpose() - pull.lazyProduct(mean.transpose());
  MatrixXd variance = covariance.middleCols(layout.pull(), dimensions);
  variance.diagonal().array() +=
      kRidge + 1e-12 * products.middleRows(layout.pull(), dimensions).trace();
  const MatrixXd slopes =
      cross_product(invert_positive(variance), covariance.leftCols(layout.indices));
  if (!slopes.allFinite()) return;

  const double* traits = model.data->trait_values.data() + person * model.data->traits;
  for (const Loading loading : model.map.loadings) {
    const auto slope = slopes.col(loading.index);
    const int dimension = loading.factor - model.map.first_draw_factor();
    if (dimension < 0) {
      *score -= (loading.factor == 0 ? 1 : traits[loading.factor - 1]) * slope.dot(pull);
    } else if (dimension < dimensions) {
      // For any function f of z, f times the pull averages minus the gradient of f.
      *score -= slope.dot(products.row(layout.draw() + dimension)) +
                slope[dimension] * mean[layout.draw_slope() + dimension];
    }
    ++score;
  }
}

}  // namespace optant
