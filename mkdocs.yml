# The manual that ships in the ZIP. It is read from disk, so it has no scripts and no pretty URLs.
site_name: Faunascape
use_directory_urls: false
theme: { name: null, custom_dir: docs/theme }
exclude_docs: theme/
plugins: []
validation: { anchors: warn, nav: { omitted_files: ignore } }
nav:
  - Faunascape: README.md
  - Start: [first-run.md, tutorial.md, inputs.md, results.md, laws.md, evidence.md]
  - Models:
      - models/which.md
      - models/foraging.md
      - models/rangedynamics.md
      - models/trophic.md
      - models/metapopulation.md
      - models/phenology.md
      - presets.md
  - Decisions:
      - decisions/opportunity.md
      - decisions/compare.md
      - decisions/sensitivity.md
      - decisions/calibrate.md
      - decisions/validate.md
      - decisions/scale.md
  - More: [reference/README.md, chains.md, python.md, benchmarks.md, release.md, architecture.md]
