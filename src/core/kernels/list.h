#pragma once

// The one list of kernels. R asks for them by these names.
#include "core/kernels/factor_probit.h"
#include "core/kernels/heteroskedastic.h"
#include "core/kernels/joint_threshold.h"
#include "core/kernels/logit.h"
#include "core/kernels/nested.h"
#include "core/kernels/probit.h"
#include "core/kernels/ranked.h"

namespace optant::OPTANT_LEVEL {

template <class Kind>
std::unique_ptr<Kernel> make(const KernelSpec& spec, const double* own) {
  return std::make_unique<Kind>(spec, own);
}

struct KernelEntry {
  const char* name;
  std::unique_ptr<Kernel> (*make)(const KernelSpec&, const double* own);
  bool has_curvature;
};

template <class Kind>
constexpr KernelEntry listed(const char* name) {
  return {name, make<Kind>,
          !std::is_same_v<decltype(&Kind::add_curvature), decltype(&Kernel::add_curvature)>};
}

constexpr KernelEntry kKernels[] = {
    listed<LogitKernel>("logit"),
    listed<RankedKernel>("ranked"),
    listed<BestWorstKernel>("best_worst"),
    listed<NestedKernel>("nested"),
    listed<HeteroskedasticKernel>("heteroskedastic"),
    listed<ProbitKernel>("probit"),
    listed<FactorProbitKernel>("factor_probit"),
    listed<ThresholdKernel>("threshold"),
    listed<JointThresholdKernel>("joint_threshold"),
};

inline std::unique_ptr<Kernel> make_kernel(const KernelSpec& spec, const double* own) {
  for (const KernelEntry& entry : kKernels) {
    if (spec.name == entry.name) return entry.make(spec, own);
  }
  throw std::invalid_argument("no kernel has this name");
}

}  // namespace optant::OPTANT_LEVEL
