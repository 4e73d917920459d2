site_name: grammar_parsers
site_description: Recover the structure of conversations and texts with probabilistic grammars
use_directory_urls: false  # so that site/index.html opens without a server
exclude_docs: |
  *.py
  __pycache__/
hooks: [docs/corpora_page.py]

# With --strict, each of these fails the build.
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            # Types are in the signatures. An estimator's class describes its __init__.
            docstring_options: {warn_missing_types: false}
            merge_init_into_class: true
            filters: ["!^_"]
            inherited_members: true
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_bases: false
            show_source: false
            separate_signature: true
            docstring_section_style: list

nav:
  - index.md
  - Guides:
      - guides/community.md
      - guides/dataframes.md
      - guides/search.md
      - guides/discourse.md
      - guides/syntax.md
      - guides/teaching.md
      - guides/own-data.md
  - Reference:
      - reference/commands.md
      - reference/python.md
      - reference/api.md
      - reference/formats.md
      - reference/forums.md
      - reference/chats.md
      - reference/tables.md
      - reference/documents.md
      - reference/files.md
      - reference/summaries.md
      - reference/passages.md
      - reference/page.md
      - reference/evaluation.md
      - reference/model-card.md
      - reference/corpora.md
  - How it works:
      - how-it-works/threads.md
      - how-it-works/paper-model.md
      - how-it-works/dialogues.md
      - how-it-works/splitting.md
      - how-it-works/head-driven.md
      - how-it-works/documents.md
      - how-it-works/raw-text.md
      - how-it-works/rules.md
      - how-it-works/papers.md
      - how-it-works/sentences.md
      - how-it-works/encoders.md
      - how-it-works/scale.md
      - how-it-works/internals.md
  - glossary.md
