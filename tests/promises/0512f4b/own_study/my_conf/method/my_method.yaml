_target_: my_module.MyMethod
n_components: 2
