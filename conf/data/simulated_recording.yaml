# Simulated: a recording of the paper's shape, with an event in window 23.
module: simulated_recording
neurons: 5105
frames: 5000
assembly_size: 25
noise: 0.5
event_neurons: 469
event_start: 1100
event_frames: 100
# In standard deviations of a neuron's own trace.
event_strength: 2
