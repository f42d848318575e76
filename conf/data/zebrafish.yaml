# A real recording, as it is. Downloaded.
module: zebrafish
event_neurons: 0
event_start: 1100
event_frames: 100
event_strength: 2
