"""Sphinx's settings for `make docs`. The site's source is the repository, so links hold in both."""

import jofc

project = "jofc"
version = release = jofc.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

root_doc = "docs/index"
include_patterns = ["README.md", "docs/*", "examples/README.md", "results/paper/*.md"]
exclude_patterns = [".*", "build"]
myst_heading_anchors = 3
autodoc_default_options = {
    "members": True,
    "member-order": "bysource",
    # scikit-learn adds these to every estimator, and its own manual describes them.
    "exclude-members": "get_metadata_routing, set_fit_request, set_score_request, "
    "set_transform_request",
}
autodoc_typehints = "none"  # The docstrings give the types in words.
napoleon_google_docstring = False
napoleon_use_ivar = True
napoleon_use_rtype = False
default_role = "literal"  # The docstrings mark code with single backticks.

html_theme = "furo"
html_title = f"jofc {version}"
html_show_copyright = False
