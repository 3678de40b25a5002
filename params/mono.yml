# yaml-language-server: $schema=survey.schema.json
# The two leaders were never fished in the same year, so steel.yml and mono.yml make two series of one file.
name: simulated monofilament-leader survey
sets:
  file: data/simulated_shelf_sets.csv
  year: year
  month: month
  latitude: latitude
  longitude: longitude
effort: {value: hooks, per: 100, unit: hooks}
filters:
  - keep: leader == "monofilament"
    reason: Other leader
factors:
  area: area
  depth: {value: depth_m, breaks: [20, 30], unit: m}
model:
  interactions: none
species:
  sandbar:
    name: sandbar shark
    scientific_name: Carcharhinus plumbeus
    catch: sandbar
