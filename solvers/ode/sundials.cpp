#include "solvers/ode/sundials.hpp"

#include "support/text.hpp"

namespace stiffbench::core {

SundialsSession::SundialsSession(const Request& request, Solution& solution)
    : equations(request, solution), system_(equations) {
  if (SUNContext_Create(nullptr, &context) != 0) throw std::bad_alloc();
  state = N_VNew_Serial(static_cast<sunindextype>(equations.size()), context);
  linear_solver = SUNLinSolNewEmpty(context);
  if (state == nullptr || linear_solver == nullptr) throw std::bad_alloc();
  const Vector start = equations.start();
  std::copy(start.begin(), start.end(), N_VGetArrayPointer(state));
  linear_solver->content = this;
  linear_solver->ops->gettype = [](SUNLinearSolver /*solver*/) { return SUNLINEARSOLVER_MATRIX_EMBEDDED; };
  linear_solver->ops->solve = solve_linear;
}

SundialsSession::~SundialsSession() {
  SUNLinSolFreeEmpty(linear_solver);
  N_VDestroy(state);
  SUNContext_Free(&context);
}

int SundialsSession::guarded(const std::function<void()>& work) {
  try {
    work();
    return 0;
  } catch (...) {
    thrown_ = std::current_exception();
    return -1;
  }
}

int SundialsSession::derivative(double /*time*/, N_Vector y, N_Vector slope, void* session) {
  auto& self = *static_cast<SundialsSession*>(session);
  const std::pair vectors(N_VGetArrayPointer(y), N_VGetArrayPointer(slope));
  return self.guarded([&] { self.equations.derivative(vectors.first, vectors.second); });
}

int SundialsSession::solve_linear(SUNLinearSolver solver, SUNMatrix /*matrix*/, N_Vector x, N_Vector b,
                                  double /*tolerance*/) {
  auto& self = *static_cast<SundialsSession*>(solver->content);
  double gamma = 0;
  self.driver_->gamma(self.driver_->memory, &gamma);
  N_VScale(1 / gamma, b, x);
  const std::pair problem(1 / gamma, N_VGetArrayPointer(x));
  return self.guarded([&] {
    self.system_.set_shift(problem.first);
    self.system_.solve(problem.second);
  });
}

void SundialsSession::keep_message(int /*code*/, const char* /*module*/, const char* /*function*/,
                                   char* message,  // NOLINT(readability-non-const-parameter): SUNDIALS's type
                                   void* session) {
  static_cast<SundialsSession*>(session)->message_ = trim(message);
}

void SundialsSession::check(int flag) const {
  if (thrown_) std::rethrow_exception(thrown_);
  if (flag < 0) fail(message_.empty() ? "SUNDIALS gave the error code " + std::to_string(flag) : message_);
}

void SundialsSession::integrate(const Driver& driver) {
  const FlushSubnormals flush;
  driver_ = &driver;
  for (double time = 0; equations.next_output();) {
    const int flag = driver.evolve(driver.memory, equations.end(), state, &time, driver.one_step);
    long rejections = 0;
    driver.rejections(driver.memory, &rejections);
    equations.work().rejected_steps = rejections;
    check(flag);
    equations.count_step(true, 60);
    for (std::optional<double> due; (due = equations.next_output()) && *due <= time;) {
      check(driver.interpolate(driver.memory, *due, 0, state));
      equations.output(N_VGetArrayPointer(state));
    }
  }
}

}  // namespace stiffbench::core
