_target_: my_method.RotatedScaling
n_components: 2
