stiffbench_folder(cases USES support LINKS taocpp::pegtl ${STIFFBENCH_amd} ${STIFFBENCH_openblas})
