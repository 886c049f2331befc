# Scenes off the grid. None that is safe unassisted may end in a crash or off the road.
version: 1
families:
  - {name: random scene, layout: random_scene, count: 2000}
