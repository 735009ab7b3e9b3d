# run.sh builds this against each installation. Here it is built for the compiler and the linter.
executable('outside', 'outside.cpp', dependencies: libcammeta_dep, override_options: test_options)
