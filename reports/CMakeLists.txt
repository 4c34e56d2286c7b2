stiffbench_folder(reports USES support)
