"""Settings of the manual's site: `sphinx-build -W docs site`."""

import nx_mc

project = "nx_mc"
author = copyright = "The nx_mc developers"
release = nx_mc.__version__

extensions = ["sphinx.ext.autosummary", "sphinx.ext.mathjax", "myst_parser", "numpydoc"]
templates_path = ["_templates"]
default_role = "code"
autodoc_typehints = "none"  # the docstrings give the types in words
numpydoc_show_class_members = False
myst_heading_anchors = 3

html_theme = "pydata_sphinx_theme"
html_title = f"nx_mc {release}"
html_show_sourcelink = False
