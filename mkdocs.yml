site_name: enspace
site_dir: build/site
strict: true
theme: readthedocs
extra_css: [site.css]
validation:
  omitted_files: warn
  anchors: warn
nav:
  - index.md
  - tutorial.md
  - Guides:
      - guide-logic.md
      - guide-cryptography.md
      - guide-codes.md
  - Reference:
      - commands.md
      - conditions.md
      - symmetry.md
      - bounds.md
      - codes.md
      - autosymmetry.md
      - keys.md
      - sboxes.md
      - normality.md
      - m-subspaces.md
      - equivalence.md
      - long-searches.md
      - formats.md
      - stored-formats.md
      - errors.md
      - api.md
      - reference.md
      - results.md
      - glossary.md
      - licences.md
  - How it works:
      - algorithms.md
      - levels.md
      - methods.md
      - architecture.md
      - performance.md
markdown_extensions:
  - pymdownx.superfences
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            show_source: false
            extensions: [.ci/fence_examples.py]
