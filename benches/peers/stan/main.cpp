// CmdStan's own command, and one more:
//
//     MODEL gradient DATA_FILE COORDINATE...
//
// prints the seconds that one gradient takes at that unconstrained position, and then the gradient.

#include <chrono>
#include <cmdstan/command.hpp>
#include <stan/model/log_prob_grad.hpp>

int main(int argc, const char *argv[]) {
  if (argc < 3 || std::string(argv[1]) != "gradient") return cmdstan::command(argc, argv);
  std::ifstream file(argv[2]);
  stan::json::json_data data(file);
  auto &model = new_model(data, 1, &std::cerr);
  Eigen::VectorXd position(argc - 3), gradient;
  for (int i = 3; i < argc; i++) position[i - 3] = std::stod(argv[i]);

  // As in Stan's samplers, constants are dropped and the Jacobian is included.
  auto run = [&] { stan::model::log_prob_grad<true, true>(model, position, gradient); };
  using Clock = std::chrono::steady_clock;
  std::chrono::duration<double> elapsed;
  long runs;
  // The first round warms the caches and Stan's arena.
  for (int round = 0; round < 2; round++) {
    auto start = Clock::now();
    for (runs = 0; (elapsed = Clock::now() - start).count() < 0.01; runs += 16)
      for (int i = 0; i < 16; i++) run();
  }
  std::cout.precision(17);
  std::cout << elapsed.count() / runs;
  for (double slope : gradient) std::cout << ' ' << slope;
  std::cout << std::endl;
}
