#include <cvode/cvode.h>

#include "solvers/ode/sundials.hpp"
#include "solvers/registry.hpp"

namespace stiffbench::core {
namespace {

void solve(const Request& request, Solution& solution) {
  SundialsSession session(request, solution);
  const Equations& equations = session.equations;
  const std::unique_ptr<void, void (*)(void*)> owner(CVodeCreate(CV_BDF, session.context),
                                                     [](void* memory) { CVodeFree(&memory); });
  void* memory = owner.get();
  session.check(CVodeSetErrHandlerFn(memory, SundialsSession::keep_message, &session));
  session.check(CVodeInit(memory, SundialsSession::derivative, 0, session.state));
  session.check(CVodeSetUserData(memory, &session));
  session.check(CVodeSStolerances(memory, equations.relative_tolerance(), equations.absolute_tolerance()));
  session.check(CVodeSetLinearSolver(memory, session.linear_solver, nullptr));
  session.check(CVodeSetStopTime(memory, equations.end()));
  session.check(CVodeSetInitStep(memory, equations.first_step(1) / 30));
  // Orders above 2 are unstable near the imaginary axis, where a ring of states has its eigenvalues.
  session.check(CVodeSetStabLimDet(memory, SUNTRUE));
  session.integrate({memory, CVodeGetCurrentGamma, CVode, CV_ONE_STEP, CVodeGetDky, CVodeGetNumErrTestFails});
}

}  // namespace

Solver bdf() {
  return {.name = "bdf",
          .description = "Backward differentiation formulas of orders 1 to 5 (CVODE)",
          .order = 5,
          .method = solve};
}

}  // namespace stiffbench::core
