# The paper's four views, from Wiki_Data.mat. Downloaded.
module: wikipedia
