# The two hemispheres of a fruit fly larva's brain. Downloaded.
module: larva
