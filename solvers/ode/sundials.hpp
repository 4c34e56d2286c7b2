#pragma once

#include <nvector/nvector_serial.h>
#include <sundials/sundials_linearsolver.h>

#include <exception>
#include <functional>
#include <string>

#include "solvers/ode/equations.hpp"

namespace stiffbench::core {

/// What CVODE and ARKODE both need: the state vector, the right-hand side, and a linear solver that holds the
/// exact Jacobian itself. Exceptions must not cross SUNDIALS, so callbacks keep theirs for check().
class SundialsSession {
 public:
  SundialsSession(const Request& request, Solution& solution);
  SundialsSession(const SundialsSession&) = delete;
  SundialsSession& operator=(const SundialsSession&) = delete;
  ~SundialsSession();

  static int derivative(double time, N_Vector y, N_Vector slope, void* session);
  static void keep_message(int code, const char* module, const char* function, char* message, void* session);

  /// Fails with SUNDIALS's own message, or with what a callback threw.
  void check(int flag) const;

  /// The integrator's functions that the shared loop calls.
  struct Driver {
    void* memory;
    int (*gamma)(void*, double*);
    int (*evolve)(void*, double, N_Vector, double*, int);
    int one_step;
    int (*interpolate)(void*, double, int, N_Vector);
    int (*rejections)(void*, long*);
  };
  void integrate(const Driver& driver);

  Equations equations;
  SUNContext context = nullptr;
  N_Vector state = nullptr;
  SUNLinearSolver linear_solver = nullptr;

 private:
  static int solve_linear(SUNLinearSolver solver, SUNMatrix matrix, N_Vector x, N_Vector b, double tolerance);
  int guarded(const std::function<void()>& work);

  ShiftedSystem<double> system_;
  const Driver* driver_ = nullptr;
  std::exception_ptr thrown_;
  std::string message_;
};

}  // namespace stiffbench::core
