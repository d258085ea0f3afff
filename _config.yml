title: Bayesian dose finding
author: the dosefinding developers
copyright: "2026"
only_build_toc_files: true

execute:
  execute_notebooks: "off"  # papermill has run them

bibtex_bibfiles:
  - book/references.bib

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

sphinx:
  config:
    # Jupyter Book's own list, less sphinx_thebe: the book has no live code, and that script fails on every page.
    extensions:
      - sphinx_togglebutton
      - sphinx_copybutton
      - myst_nb
      - jupyter_book
      - sphinx_comments
      - sphinx_external_toc
      - sphinx_design
      - sphinx_book_theme
      - sphinxcontrib.bibtex
      - sphinx-mathjax-offline
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
    autodoc_default_options: {exclude-members: "__init__, __new__, model_config"}
    autodoc_member_order: bysource
    autodoc_typehints: none
    bibtex_reference_style: author_year
    html_css_files: [book.css]
    html_show_search_summary: false  # summaries cannot be fetched from a folder on disk
    html_static_path: [book/_static]
    html_theme_options:
      navbar_persistent: []
      use_download_button: true
    myst_heading_anchors: 3
    napoleon_use_ivar: true
    napoleon_use_param: false
    nb_merge_streams: true
    nb_render_markdown_format: myst
