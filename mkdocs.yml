# `make docs` builds the manual. The built pages load nothing from the network.
site_name: fadeout
site_description: How long until an endemic infection dies out by chance?
site_dir: .build/manual
use_directory_urls: false
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
exclude_docs: |
  *.py
  __pycache__/

theme:
  name: material
  font: false
  palette: { primary: blue grey }
  features: [navigation.sections, navigation.footer]
extra_css: [site/manual.css]

hooks:
  - docs/site/front_page.py
  - docs/site/mathematics.py
markdown_extensions:
  - pymdownx.arithmatex: { generic: true, inline_syntax: [dollar], block_syntax: [dollar] }
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true }
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            separate_signature: true
            line_length: 80
            inherited_members: true
            merge_init_into_class: false
            members_order: source
            filters: ["!^_", "!^of$"]
            docstring_section_style: list
            docstring_options: { warn_missing_types: false }

nav:
  - Home: index.md
  - installing.md
  - tutorial.md
  - How to:
      - Find the critical community size: how-to/critical-community-size.md
      - Ask about elimination by a date: how-to/elimination.md
      - Draw a map for a paper: how-to/map.md
      - Write an age-structured model: how-to/age-structure.md
      - Open a model from BioModels: how-to/biomodels.md
  - Models:
      - gallery.md
      - model-files.md
      - structured-models.md
      - seasons.md
      - sbml.md
  - Methods:
      - methods.md
      - time-methods.md
      - sensitivity.md
  - Reference:
      - command-line.md
      - api.md
      - results.md
  - Formulas for your model:
      - deriving.md
      - large-deviations.md
  - The papers' formulas:
      - formulas.md
      - functions.md
      - equations.md
      - Errata: errata.md
  - About:
      - performance.md
      - architecture.md
