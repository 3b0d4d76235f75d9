#pragma once

#include <memory>

#include "core/draws/uniform_draws.h"

namespace optant {

std::unique_ptr<UniformDraws> make_sobol(const DrawSpec& spec);
std::unique_ptr<UniformDraws> make_halton(const DrawSpec& spec);  // plain, randomized or scrambled
std::unique_ptr<UniformDraws> make_latin(const DrawSpec& spec);
std::unique_ptr<UniformDraws> make_lattice(const DrawSpec& spec);
std::unique_ptr<UniformDraws> make_pseudo(const DrawSpec& spec);  // plain or antithetic

}  // namespace optant
