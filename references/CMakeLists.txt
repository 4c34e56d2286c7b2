stiffbench_folder(references USES cases LINKS Boost::headers OpenMP::OpenMP_CXX ${STIFFBENCH_mpfr} ${STIFFBENCH_gmp})
set_source_files_properties(wide.cpp digit_matrix.cpp PROPERTIES COMPILE_OPTIONS -O3)
