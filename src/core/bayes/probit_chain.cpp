// The Gibbs sampler of McCulloch and Rossi (1994) for the probit, and Nobile's (1995) hybrid. The
// state is on a scale that only the prior sets: coefficients, the covariance of the differences
// against the reference, and each situation's differences in utility.
//
// An alternative that is not on offer has variables of 0, and a utility that nothing bounds.

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/bayes/chain.h"

namespace optant {
namespace {

class ProbitChain final : public Chain {
 public:
  explicit ProbitChain(const Posterior& posterior)
      : posterior_(posterior),
        spec_(posterior.spec),
        errors_(posterior.coordinates.matrices[0]),
        situations_(posterior.model.situations),
        rivals_(errors_.unit.size()),
        coefficients_(posterior.model.map.tastes),
        factor_(rivals_, rivals_),
        utility_(MatrixXd::Zero(situations_, rivals_)) {
    read_design(*posterior.model.parts[0].design, posterior.spec.reference);
    for (Index one = 0; one < rivals_; ++one) {
      for (Index other = 0; other < rivals_; ++other) {
        products_.push_back(cross_product(variables_[one], variables_[other]));
      }
    }
  }

  void start(Random& random) override {
    const VectorXd centre = posterior_.coordinates.from_parameters(spec_.centre, 1);
    const VectorXd parameters =
        posterior_.with_start(centre + kDispersion * random.normals(centre.size()).matrix());
    coefficients_ = spec_.start_scale * parameters.head(coefficients_.size());
    factor_ = spec_.start_scale * read_factor(errors_, parameters);
    if (!factor_.allFinite()) throw std::domain_error("start");
    for (int sweep = 0; sweep < kFirstSweeps; ++sweep) draw_utilities(precision(), random);
  }

  void advance(int /*iteration*/, Random& random) override {
    const MatrixXd inverse = precision();
    draw_utilities(inverse, random);
    draw_coefficients(inverse, random);
    draw_covariance(random);
    if (spec_.kind == SamplerKind::kHybrid) rescale(random);
  }

  VectorXd keep() override {
    VectorXd parameters = spec_.centre;
    parameters.head(coefficients_.size()) = coefficients_ / factor_(0, 0);
    write_factor(errors_, factor_, parameters);
    return parameters;
  }

  void exchange(Archive& archive) override {
    archive("coefficients", coefficients_);
    archive("factor", factor_);
    archive("utility", utility_);
  }

 private:
  static constexpr double kDispersion = 0.3;
  static constexpr int kFirstSweeps = 30;
  static constexpr double kNoBound = 1e10;

  void read_design(const Design& design, int reference) {
    variables_.assign(rivals_, MatrixXd::Zero(situations_, design.columns));
    is_offered_.setZero(situations_, rivals_ + 1);
    VectorXd values(design.columns);
    for (int situation = 0; situation < situations_; ++situation) {
      for (int row = design.first_row[situation]; row < design.first_row[situation + 1]; ++row) {
        const int label = design.alternative[row];
        const Index place = label == reference ? rivals_ : label - (label > reference ? 1 : 0);
        if (row == design.first_row[situation]) chosen_.push_back(place);
        is_offered_(situation, place) = true;
        design.list_columns(row, values.data());
        for (Index rival = 0; rival < rivals_; ++rival) {
          if (place == rival) variables_[rival].row(situation) += values;
          if (place == rivals_) variables_[rival].row(situation) -= values;
        }
      }
    }
  }

  [[nodiscard]] MatrixXd precision() const {
    const MatrixXd inverse = invert_lower(factor_);
    return cross_product(inverse, inverse);
  }

  [[nodiscard]] MatrixXd means() const {
    MatrixXd result = MatrixXd::Zero(situations_, rivals_);
    for (Index rival = 0; rival < rivals_; ++rival) {
      for (Index column = 0; column < coefficients_.size(); ++column) {
        result.col(rival) += coefficients_(column) * variables_[rival].col(column);
      }
    }
    return result;
  }

  // What a rival's utility must stay below, or if it was chosen, above.
  [[nodiscard]] double bound(Index situation, Index rival) const {
    const auto utility_of = [&](Index place) {
      return place < rivals_ ? utility_(situation, place) : 0;
    };
    if (!is_offered_(situation, rival)) return kNoBound;
    if (chosen_[situation] != rival) return utility_of(chosen_[situation]);
    double best = -kNoBound;
    for (Index place = 0; place <= rivals_; ++place) {
      if (place != rival && is_offered_(situation, place)) best = std::max(best, utility_of(place));
    }
    return best;
  }

  void draw_utilities(const MatrixXd& inverse, Random& random) {
    const MatrixXd mean = means();
    ArrayXd bounds(situations_);
    ArrayXd signed_spread(situations_);
    for (Index rival = 0; rival < rivals_; ++rival) {
      const double spread = 1 / std::sqrt(inverse(rival, rival));
      VectorXd centre = mean.col(rival);
      for (Index other = 0; other < rivals_; ++other) {
        if (other != rival) {
          centre -= inverse(other, rival) / inverse(rival, rival) *
                    (utility_.col(other) - mean.col(other));
        }
      }
      for (Index situation = 0; situation < situations_; ++situation) {
        signed_spread(situation) = chosen_[situation] == rival ? -spread : spread;
        bounds(situation) = bound(situation, rival);
      }
      bounds = (bounds - centre.array()) / signed_spread;
      ArrayXd draws = random.uniforms(situations_);
      posterior_.engine->draw_below(situations_, bounds.data(), draws.data());
      utility_.col(rival) = centre.array() + signed_spread * draws;
    }
  }

  [[nodiscard]] double error_size(const MatrixXd& factor) const {
    VectorXd parameters = spec_.centre;
    write_factor(errors_, factor, parameters);
    return posterior_.coordinates.error_size.at(parameters);
  }

  // A coefficient's prior is on its ratio to this.
  static double prior_scale(const FreeScalar& scalar, double error_scale, double size) {
    if (scalar.is_scaled) return 1;
    return scalar.relation == Relation::kRatio ? error_scale * size : error_scale;
  }

  void draw_coefficients(const MatrixXd& inverse, Random& random) {
    const MatrixXd weighted = utility_.lazyProduct(inverse);
    MatrixXd precision = MatrixXd::Zero(coefficients_.size(), coefficients_.size());
    VectorXd pull = VectorXd::Zero(coefficients_.size());
    for (Index one = 0; one < rivals_; ++one) {
      pull += cross_product(variables_[one], weighted.col(one));
      for (Index other = 0; other < rivals_; ++other) {
        precision += inverse(one, other) * products_[one * rivals_ + other];
      }
    }
    const double size = error_size(factor_);
    for (const FreeScalar& scalar : posterior_.coordinates.scalars) {
      const double scale = prior_scale(scalar, factor_(0, 0), size);
      precision(scalar.parameter, scalar.parameter) += scalar.prior.precision() / (scale * scale);
      pull(scalar.parameter) += scalar.prior.pull() / scale;
    }
    coefficients_ = random.normal_given(precision, pull);
  }

  // A prior on an identified coefficient depends on the errors' scale, and so has a say in it.
  [[nodiscard]] double coefficient_prior(const VectorXd& coefficients,
                                         const MatrixXd& factor) const {
    const double size = error_size(factor);
    double density = 0;
    for (const FreeScalar& scalar : posterior_.coordinates.scalars) {
      const double scale = prior_scale(scalar, factor(0, 0), size);
      density += scalar.prior.log_density(coefficients(scalar.parameter) / scale) - std::log(scale);
    }
    return density;
  }

  void draw_covariance(Random& random) {
    const MatrixXd errors = utility_ - means();
    const MatrixXd candidate = errors_.prior.draw_given(factor_, cross_product(errors, errors),
                                                        static_cast<double>(situations_), random);
    const double log_ratio =
        coefficient_prior(coefficients_, candidate) - coefficient_prior(coefficients_, factor_);
    if (random.accepts(log_ratio)) factor_ = candidate;
  }

  [[nodiscard]] double log_prior(double times) const {
    MatrixXd unused;
    return errors_.prior.log_density(times * factor_, unused) +
           coefficient_prior(times * coefficients_, times * factor_);
  }

  // A factor c, and the log of the density of -log c over that of log c.
  std::pair<double, double> draw_candidate(Random& random) const {
    const double size = spec_.candidate_size;
    if (spec_.candidates == Candidates::kGamma) {
      const double times = random.gamma(size) / size;
      return {times, size * (times - 1 / times - 2 * std::log(times))};
    }
    const bool grows = random.uniform() < 0.5;
    const double larger =
        spec_.candidates == Candidates::kTwoPoint ? size : 1 + (size - 1) * random.uniform();
    if (spec_.candidates != Candidates::kTwoUniform) return {grows ? larger : 1 / larger, 0};
    const double times = grows ? larger : larger / size;
    return {times, (grows ? 1 : -1) * std::log(size) - 2 * std::log(times)};
  }

  // The utilities' density falls by just what their own Jacobian adds. That of the parameters is c
  // to the power of their number, and the ratio that Nobile prints leaves it out.
  void rescale(Random& random) {
    const auto [times, log_candidates] = draw_candidate(random);
    const auto count = static_cast<double>(posterior_.coordinates.size());
    if (!random.accepts(log_prior(times) - log_prior(1) + count * std::log(times) +
                        log_candidates)) {
      return;
    }
    coefficients_ *= times;
    factor_ *= times;
    utility_ *= times;
  }

  const Posterior& posterior_;
  const SamplerSpec& spec_;
  const FreeMatrix& errors_;
  Index situations_;
  Index rivals_;                     // the alternatives but the reference, which counts as the last
  std::vector<MatrixXd> variables_;  // by rival: situations x columns, less the reference's
  std::vector<MatrixXd> products_;   // by pair of rivals
  Eigen::Array<bool, Eigen::Dynamic, Eigen::Dynamic> is_offered_;
  std::vector<Index> chosen_;
  VectorXd coefficients_;
  MatrixXd factor_;
  MatrixXd utility_;
};

}  // namespace

std::unique_ptr<Chain> make_probit_chain(const Posterior& posterior) {
  if (!posterior.model.is_direct()) {
    throw std::invalid_argument("this sampler is for a probit alone, with fixed coefficients");
  }
  return std::make_unique<ProbitChain>(posterior);
}

}  // namespace optant
