# Mites in 70 soil cores, with each core's substrate and position. Downloaded.
module: mite
