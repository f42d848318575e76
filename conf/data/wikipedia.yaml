# The paper's four views, from Wiki_Data.mat. Downloaded.
# Its owner offers the file for non-commercial use only, with a citation (see docs/studies.md).
module: wikipedia
