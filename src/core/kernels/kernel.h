#pragma once

#include "core/kernels/person_draws.h"
#include "core/kernels/row_slopes.h"
#include "core/model/kernel_spec.h"
#include "core/utility/chain_rule.h"
#include "core/utility/lane_rows.h"

namespace optant::OPTANT_LEVEL {

// From situations' utilities to the probability of their outcomes.
//
// A kernel is made from its KernelSpec and the values of its own parameters, anew for each point
// and thread. It sees a run of situations at a time, in LaneRows, and every array by row is in
// their order. It must not care whether the lanes hold different situations or different draws.
//
// It needs log_probability() and predict(); the rest have defaults. List it in list.h.
class alignas(sizeof(Vec)) Kernel {
 public:
  Kernel(const Kernel&) = delete;
  Kernel& operator=(const Kernel&) = delete;
  virtual ~Kernel() = default;

  // Whether it tells alternatives apart. If not, situations of one size can share the lanes.
  [[nodiscard]] virtual bool reads_labels() const { return true; }

  // Called for each new run of situations, before any of the rest.
  virtual void prepare(const LaneRows& /*rows*/) {}

  // Returns the sum of the situations' log-probabilities, and sets its derivatives by the rows'
  // utilities and by the kernel's own parameters. A choice's rows are its rivals, whose utilities
  // are less that of the chosen row; a response's rows are its cuts.
  virtual Vec log_probability(const LaneRows& rows, const Vec* utility, Vec* slope,
                              Vec* own_slope) = 0;

  // Hands `curvature` the Hessian of the last log_probability(). R differences the gradient of a
  // kernel that leaves this out.
  virtual void add_curvature(const LaneRows& /*rows*/, const Vec* /*utility*/, const Vec* /*slope*/,
                             Curvature& /*curvature*/) {
    throw std::invalid_argument("this kernel has no Hessian");
  }

  // Sets the probability of every row, where none is chosen and none differenced. Unless it is
  // null, `summary` takes for each situation its expected maximum utility and the spec's extras.
  virtual void predict(const LaneRows& rows, const Vec* utility, Vec* probability,
                       Vec* summary) = 0;

  // The derivatives of predict() come from log_probability(), with each row in turn as the outcome.
  // These three offer shorter ways, and a simulated kernel needs one: that it predicts as the logit
  // does, or as another kernel; or its own derivatives.
  [[nodiscard]] virtual bool predicts_logit() const { return false; }
  virtual Kernel& predicts_as() { return *this; }
  virtual RowSlopes* row_slopes() { return nullptr; }

  // The rest is for a kernel that is itself simulated. It reads its dimensions of a draw, and its
  // value is that of one draw of an unbiased estimate.
  void set_draw(const Vec* draw) { draw_ = draw; }

  // In place of `own_slope`, it may keep weighted sums over the draws, from which it finds the
  // derivatives by its own parameters once, and adds them to the first lane.
  [[nodiscard]] virtual std::size_t sum_count() const { return 0; }
  virtual void add_sums(Vec /*weight*/, const Vec* /*slope*/, Vec* /*sums*/) const {}
  virtual void pull_back(const Vec* /*sums*/, Vec* /*own_slope*/) {}

  // Where a model draws nothing else, a kernel that can is given all of a person's draws before
  // prepare(). Its log-probability is then that of their average, in every lane.
  [[nodiscard]] virtual bool can_average() const { return false; }
  void set_all_draws(const PersonDraws& draws) { all_draws_ = draws; }

  // A *guide* fits those draws to one person at one point. A search holds it still, so that its
  // likelihood is smooth. Any guide leaves the estimate of the probability unbiased.
  virtual std::vector<double> find_guide(const LaneRows& /*rows*/, const Vec* /*utility*/) {
    return {};
  }

  // The least log-likelihood that so many draws may give a person.
  [[nodiscard]] virtual double least_loglik(int /*draws*/) const { return -HUGE_VAL; }

 protected:
  Kernel() = default;

  const Vec* draw_ = nullptr;
  PersonDraws all_draws_;
};

}  // namespace optant::OPTANT_LEVEL
