# One of a pair of block posts on a double line; block-east is the other. It sends Down trains and accepts Up ones.
format: 1
name: West block post
rulebook: uk-railway
speed: 50km/h
vehicle: {length: 40m, braking: 1m/s2}
protection: {overlap: 45m}
timing: {release: 18s}
track:
  DownBerth: {length: 140m}
  DownAdvance: {length: 60m}
  UpApproach: {length: 100m}
  UpBerth: {length: 140m}
  UpClearing: {length: 45m}
  UpStation: {length: 90m}
  UpAdvance: {length: 60m}
links:
  - [DownBerth.b, DownAdvance.a]
  - [UpApproach.b, UpBerth.a]
  - [UpBerth.b, UpClearing.a]
  - [UpClearing.b, UpStation.a]
  - [UpStation.b, UpAdvance.a]
signals:
  Section: {at: DownBerth.b, aspects: 2, sighting: 140m}
  Distant: {at: UpApproach.b, kind: distant, repeats: [Home, Starter]}
  Home: {at: UpBerth.b, aspects: 2, sighting: 140m}
  Starter: {at: UpStation.b, aspects: 2, sighting: 130m}
blocks:
  Down: {section_signal: Section}
  Up: {home: Home}
