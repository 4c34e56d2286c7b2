#include <arkode/arkode_arkstep.h>

#include "solvers/ode/sundials.hpp"
#include "solvers/registry.hpp"

namespace stiffbench::core {
namespace {

constexpr int order = 2;

void solve(const Request& request, Solution& solution) {
  SundialsSession session(request, solution);
  const Equations& equations = session.equations;
  const std::unique_ptr<void, void (*)(void*)> owner(
      ARKStepCreate(nullptr, SundialsSession::derivative, 0, session.state, session.context),
      [](void* memory) { ARKStepFree(&memory); });
  void* memory = owner.get();
  session.check(ARKStepSetErrHandlerFn(memory, SundialsSession::keep_message, &session));
  session.check(ARKStepSetUserData(memory, &session));
  session.check(ARKStepSetTableNum(memory, ARKODE_TRBDF2_3_3_2, ARKODE_ERK_NONE));
  session.check(ARKStepSStolerances(memory, equations.relative_tolerance(), equations.absolute_tolerance()));
  session.check(ARKStepSetLinearSolver(memory, session.linear_solver, nullptr));
  session.check(ARKStepSetLinear(memory, 0));
  // Evaluating the right-hand side at a stage, or in a Hermite interpolant, would amplify rounding errors by
  // qh.
  session.check(ARKStepSetDeduceImplicitRhs(memory, SUNTRUE));
  session.check(ARKStepSetInterpolantType(memory, ARK_INTERP_LAGRANGE));
  session.check(ARKStepSetStopTime(memory, equations.end()));
  session.check(ARKStepSetInitStep(memory, equations.first_step(order) / 10));
  session.check(ARKStepSetMaxErrTestFails(memory, 50));
  session.integrate({memory, ARKStepGetCurrentGamma, ARKStepEvolve, ARK_ONE_STEP, ARKStepGetDky,
                     ARKStepGetNumErrTestFails});
}

}  // namespace

Solver tr_bdf2() {
  return {.name = "tr-bdf2",
          .description = "Trapezoidal rule followed by BDF2 (ARKODE)",
          .order = order,
          .method = solve};
}

}  // namespace stiffbench::core
