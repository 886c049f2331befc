# `make docs` builds the manual into site/. README.md and CONTRIBUTING.md are added by the hook.
site_name: Handrail
strict: true
use_directory_urls: false  # so that site/index.html opens without a server
theme: {name: readthedocs, highlightjs: false, navigation_depth: 2}
extra_css: [site.css]
hooks: [docs/scripts/site_hook.py]
exclude_docs: scripts/
validation: {omitted_files: warn, absolute_links: warn, unrecognized_links: warn, anchors: warn}
markdown_extensions:
  - toc:
      slugify: !!python/name:markdown.extensions.toc.slugify_unicode  # the anchors that GitHub makes

nav:
  - Handrail: index.md
  - Getting started: getting-started.md
  - Guides:
      - Describe your car: my-car.md
      - Replay your logs: logs.md
      - Read a report: report.md
      - Calibrate the sensors: calibration.md
      - Simulate a scenario: simulation.md
      - Score many cases: suite.md
      - Use a traffic data set: tracks.md
      - Run OpenSCENARIO files: openscenario.md
      - Run the ROS 2 graph: ros.md
      - Connect to CAN: can.md
      - Run beside Autoware: autoware.md
      - Drive in CARLA: carla.md
      - Install on a research car: deployment.md
  - Explanation:
      - How Handrail decides: method.md
      - Perception: perception.md
      - The driver model: driver-model.md
      - Predicting other road users: prediction.md
      - The default mode in detail: combined.md
      - The published methods: methods.md
      - Hazards, guards and tests: safety.md
  - Measurements:
      - Results: results.md
      - Speed: speed.md
  - Reference:
      - Architecture and Python interface: architecture.md
      - Settings: configuration.md
      - Mappings: mappings.md
      - Glossary: glossary.md
  - Contributing: CONTRIBUTING.md
