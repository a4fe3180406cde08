site_name: enspace
site_dir: build/site
strict: true
theme: readthedocs
validation:
  omitted_files: warn
  anchors: warn
nav:
  - index.md
  - Using it:
      - commands.md
      - conditions.md
      - api.md
      - formats.md
      - errors.md
      - long-searches.md
  - Applications:
      - codes.md
      - autosymmetry.md
      - keys.md
      - sboxes.md
      - normality.md
      - m-subspaces.md
      - equivalence.md
      - results.md
  - How it works:
      - symmetry.md
      - bounds.md
      - algorithms.md
      - architecture.md
      - performance.md
  - reference.md
  - licences.md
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
