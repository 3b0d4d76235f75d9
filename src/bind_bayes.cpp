#include "bindings.h"
#include "core/bayes/evaluator.h"
#include "core/bayes/joint_density.h"
#include "core/bayes/run.h"
#include "thread_pool.h"

namespace optant {
namespace {

using RunHandle = Rcpp::XPtr<Run>;

VectorXd vector_field(const Rcpp::List& list, const char* name) {
  const auto values = field<std::vector<double>>(list, name);
  return Eigen::Map<const VectorXd>(values.data(), static_cast<Index>(values.size()));
}

Rcpp::NumericVector to_r(const VectorXd& vector) {
  return {vector.data(), vector.data() + vector.size()};
}

Rcpp::NumericMatrix to_r(const MatrixXd& matrix) {
  return {static_cast<int>(matrix.rows()), static_cast<int>(matrix.cols()), matrix.data()};
}

FreeScalar read_scalar(const Rcpp::List& input) {
  const VectorXd setting = vector_field(input, "setting");
  return {field<int>(input, "parameter"),
          field<double>(input, "unit"),
          field<int>(input, "after"),
          field<bool>(input, "is_scaled"),
          {static_cast<Family>(field<int>(input, "family")),
           {setting(0), setting(1), setting(2)},
           field<double>(input, "lower"),
           field<double>(input, "upper")}};
}

FreeMatrix read_matrix(const Rcpp::List& input) {
  FreeMatrix matrix{
      field<std::vector<int>>(input, "members"),
      vector_field(input, "unit"),
      field<bool>(input, "is_errors"),
      {field<bool>(input, "is_half_t"), field<double>(input, "df"), vector_field(input, "scale")},
      {}};
  matrix.prior.scale.resize(matrix.unit.size(), matrix.unit.size());
  return matrix;
}

void read_error_size(const Rcpp::List& input, Coordinates& coordinates) {
  ErrorSize& size = coordinates.error_size;
  size.members = field<std::vector<int>>(input, "members");
  size.weights = vector_field(input, "weights");
  size.root = field<double>(input, "root");
  size.log_weights = vector_field(input, "log_weights");
  size.power = field<double>(input, "power");
  size.terms = vector_field(input, "terms");
  size.terms.resize(size.terms.size() / size.weights.size(), size.weights.size());

  const auto relations = field<std::vector<int>>(input, "relations");
  for (FreeScalar& scalar : coordinates.scalars) {
    scalar.relation = static_cast<Relation>(relations.at(scalar.parameter));
  }
  for (FreeMatrix& matrix : coordinates.matrices) {
    // A row's first cell is in the first column.
    for (Index row = 0; !matrix.is_errors && row < matrix.unit.size(); ++row) {
      if (relations.at(matrix.members[row]) != 0) matrix.relative_rows.push_back(row);
    }
  }
}

Coordinates read_coordinates(const Rcpp::List& input) {
  Coordinates coordinates;
  coordinates.held = vector_field(input, "held");
  for (const Rcpp::List scalar : field<Rcpp::List>(input, "scalars")) {
    coordinates.scalars.push_back(read_scalar(scalar));
  }
  for (const Rcpp::List matrix : field<Rcpp::List>(input, "matrices")) {
    coordinates.matrices.push_back(read_matrix(matrix));
  }
  for (const Rcpp::List set : field<Rcpp::List>(input, "shares")) {
    coordinates.shares.push_back(
        {field<std::vector<int>>(set, "members"), field<double>(set, "total")});
  }
  for (const Rcpp::List divisor : field<Rcpp::List>(input, "divisors")) {
    coordinates.divisors.push_back({field<int>(divisor, "parameter"), field<int>(divisor, "by"),
                                    field<double>(divisor, "power")});
  }
  if (input.containsElementNamed("error_size")) read_error_size(input["error_size"], coordinates);
  return coordinates;
}

SamplerSpec read_sampler(const Rcpp::List& input) {
  SamplerSpec spec;
  spec.kind = static_cast<SamplerKind>(field<int>(input, "kind"));
  spec.warmup = field<int>(input, "warmup");
  spec.temperatures = field<std::vector<double>>(input, "temperatures");
  spec.candidates = static_cast<Candidates>(field<int>(input, "candidates"));
  spec.candidate_size = field<double>(input, "candidate_size");
  spec.conjugate = field<double>(input, "conjugate");
  spec.reference = field<int>(input, "reference");
  spec.centre = vector_field(input, "centre");
  spec.start = vector_field(input, "start");
  spec.unit = vector_field(input, "unit");
  spec.start_scale = field<double>(input, "start_scale");
  return spec;
}

Posterior read_posterior(SEXP design, const Rcpp::List& input, const std::string& engine) {
  const Engine& chosen = find_engine(engine);
  return {read_model(design, input["model"], chosen), chosen,
          read_coordinates(input["coordinates"]), read_sampler(input["sampler"])};
}

ChainState read_state(const Rcpp::List& input) {
  ChainState state;
  for (const std::string& name : Rcpp::as<std::vector<std::string>>(input.names())) {
    state[name] = field<std::vector<double>>(input, name.c_str());
  }
  return state;
}

}  // namespace
}  // namespace optant

// [[Rcpp::export(rng = false)]]
SEXP core_run(SEXP design, const Rcpp::List& posterior, const std::string& engine,
              const std::vector<int>& seeds, const Rcpp::List& states, int first_chain, int done,
              int until, int thin) {
  std::vector<optant::ChainState> stored;
  for (const Rcpp::List state : states) stored.push_back(optant::read_state(state));
  return optant::RunHandle(new optant::Run(optant::read_posterior(design, posterior, engine), seeds,
                                           std::move(stored), {first_chain, done, until, thin}));
}

// [[Rcpp::export(rng = false)]]
void core_free_run(SEXP run) { optant::RunHandle(run).release(); }

// [[Rcpp::export(rng = false)]]
double core_advance(SEXP run, double seconds, int threads) {
  return optant::RunHandle(run)->advance(seconds, optant::ThreadPool(threads));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_chains(SEXP run) {
  optant::Run& source = *optant::RunHandle(run);
  Rcpp::List chains(static_cast<R_xlen_t>(source.chains()));
  for (R_xlen_t chain = 0; chain < chains.size(); ++chain) {
    chains[chain] = Rcpp::List::create(Rcpp::Named("draws") = optant::to_r(source.draws(chain)),
                                       Rcpp::Named("state") = source.state(chain));
  }
  return chains;
}

// Lets the tests check the density, and its gradient by the coordinates and then by the normals.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_log_posterior(SEXP design, const Rcpp::List& input, const std::string& engine,
                              const Rcpp::List& at) {
  const optant::Posterior posterior = optant::read_posterior(design, input, engine);
  const optant::Coordinates& coordinates = posterior.coordinates;
  const optant::VectorXd centre = coordinates.from_parameters(posterior.spec.centre, 1);
  const optant::VectorXd point = centre + optant::vector_field(at, "move").head(centre.size());
  optant::VectorXd parameters;
  const double prior = coordinates.to_parameters(point, parameters);

  optant::Evaluator evaluator(posterior);
  optant::Random random(optant::RandomBits(1), *posterior.engine);
  evaluator.start(random);
  optant::ArrayXXd normals = evaluator.by_normals;
  normals.rowwise() += optant::vector_field(at, "move").tail(normals.cols()).array().transpose();
  const double loglik = evaluator.loglik(parameters, normals, true);
  optant::VectorXd gradient(point.size() + normals.cols());
  gradient << coordinates.pull_back(point, parameters, evaluator.gradient),
      evaluator.by_normals.colwise().sum().transpose();
  return Rcpp::List::create(Rcpp::Named("parameters") = optant::to_r(parameters),
                            Rcpp::Named("prior") = prior, Rcpp::Named("loglik") = loglik,
                            Rcpp::Named("gradient") = optant::to_r(gradient));
}

// Likewise in the joint move's coordinates, tuned at the centre, for a model with correlated
// tastes. `again` is the density at the position of the state that the moved position stands for.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_joint_density(SEXP design, const Rcpp::List& input, const std::string& engine,
                              const Rcpp::List& at) {
  const optant::Posterior posterior = optant::read_posterior(design, input, engine);
  optant::JointDensity density(posterior);
  optant::Random random(optant::RandomBits(1), *posterior.engine);
  density.start(random);
  const optant::ArrayXXd& own = density.gradient.own;
  const optant::JointState centre{posterior.spec.centre, random.normals(own.rows(), own.cols())};
  density.evaluate(density.position_of(centre));
  density.observe();
  density.tune(centre);

  const optant::VectorXd move = optant::vector_field(at, "move");
  optant::JointVector position = density.position_of(centre);
  position.point += move.head(position.point.size());
  position.own.rowwise() += move.tail(own.cols()).array().transpose();
  const double value = density.evaluate(position);
  optant::VectorXd gradient(position.point.size() + own.cols());
  gradient << density.gradient.point, own.colwise().sum().transpose();
  const optant::JointState state = density.state();
  const optant::MatrixXd root = density.root(0);
  return Rcpp::List::create(Rcpp::Named("density") = value,
                            Rcpp::Named("gradient") = optant::to_r(gradient),
                            Rcpp::Named("parameters") = optant::to_r(state.parameters),
                            Rcpp::Named("root") = optant::to_r(root),
                            Rcpp::Named("normals") = optant::to_r(optant::MatrixXd(state.normals)),
                            Rcpp::Named("again") = density.evaluate(density.position_of(state)));
}

// [[Rcpp::export(rng = false)]]
std::vector<double> core_draw_below(const std::vector<double>& bounds, std::vector<double> units,
                                    const std::string& engine) {
  optant::find_engine(engine).draw_below(units.size(), bounds.data(), units.data());
  return units;
}
