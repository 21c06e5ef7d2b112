site_name: ef1
site_description: Formal verification and exhaustive search for fairness over time
use_directory_urls: false # so that the built pages also open straight from the disk
exclude_docs: |
  /site/*.py
  /site/__pycache__/
  /found.png
not_in_nav: /files/

hooks:
  - docs/site/pages.py
watch:
  - README.md
  - CONTRIBUTING.md

theme:
  name: material
  font: false # so that no page asks another host for anything
  palette:
    primary: blue grey
  features:
    - navigation.footer
    - navigation.sections
    - search.highlight
extra_css:
  - site/style.css

markdown_extensions:
  - attr_list
  - pymdownx.highlight:
      pygments_lang_class: true
  - pymdownx.superfences
  - toc:
      permalink: true

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - Certify a result:
      - A table of items: certify/items.md
      - A two-sided market: certify/markets.md
      - Publish in LaTeX and Coq: certify/publish.md
  - Search for a counterexample:
      - Items, lookahead and best factors: search/items.md
      - Your own notion or class: search/definitions.md
      - Two-sided markets: search/markets.md
  - Check an algorithm:
      - A function that divides items: check/allocators.md
      - A function that matches two sides: check/matchers.md
      - A log of matches: check/logs.md
  - What is known:
      - results.md
      - paper.md
  - Reference:
      - reference/rules.md
      - reference/commands.md
      - reference/files.md
      - Python:
          - Overview: reference/python.md
          - python/ef1.market.md
          - python/ef1.verify.md
          - python/ef1.search.md
          - python/ef1.verify.testing.md
          - python/ef1.algorithms.md
          - python/ef1.cli.report.md
          - python/ef1.cli.md
      - reference/certificates.md
      - reference/glossary.md
      - performance.md
      - upgrading.md
  - For developers:
      - contributing.md
      - architecture.md
      - checker.md
