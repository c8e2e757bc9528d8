#include "app/commands.hpp"

int main(int argc, char** argv) { return bettong::app::run_command_line(argc, argv); }
