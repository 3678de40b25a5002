# yaml-language-server: $schema=survey.schema.json
# A fixed-station survey. Its catches and lengths come from a table with one row per shark.
name: simulated fixed-station survey
about:
  design: Seven fixed stations, each visited at most once a month
  gear: Bottom longline of 80 to 120 hooks, soaked for three to five hours
  area: Coastal waters 12 to 40 m deep, from 36.6°N to 37.5°N
  season: May to October
  life_stage: Mostly juveniles
  changes:
    2003: Coverage rose from about a third of the monthly visits to nine in ten
sets:
  file: data/simulated_station_sets.csv
  year: year(date)
  month: month(date)
  latitude: latitude
  longitude: longitude
effort: {value: hooks * soak_hours, per: 100, unit: hook hours}
catch:
  file: data/simulated_station_sharks.csv
  key: [set_id]
  species: species
lengths:
  file: data/simulated_station_sharks.csv
  key: [set_id]
  species: species
  length: fork_length_cm
  sex: sex
  unit: cm
  label: fork length
area_factor: station
factors:
  station: station
  season:
    value: month(date)
    groups: {spring: [5, 6], summer: [7, 8], autumn: [9, 10]}
species:
  sandbar:
    name: sandbar shark
    scientific_name: Carcharhinus plumbeus
    catch: catch("sandbar")
    lengths: sandbar
    maturity: {female: 155, male: 150}
    previous:
      - {name: Simulated index of 2016, file: data/simulated_earlier_index.csv, year: year, index: index}
    model:
      trend_periods: [[2010, 2021]]
    variants:
      full_years:
        name: Years with fewer than 25 sets removed
        addendum: true
        model: {min_sets_per_year: 25}
  dusky:
    name: dusky shark
    scientific_name: Carcharhinus obscurus
    catch: catch("dusky")
    filters:
      - keep: 6 <= month(date) <= 9
        reason: Outside the dusky shark's season
    # Dusky sharks are rare here, and one year has none. A count model can use that year.
    factors:
      station: {value: station, as: random}
    model:
      family: [negative_binomial, tweedie, delta_gamma, delta_lognormal]
      interactions: none
