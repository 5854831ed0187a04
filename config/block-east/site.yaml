# One of a pair of block posts on a double line; block-west is the other. It sends Up trains and accepts Down ones.
format: 1
name: East block post
rulebook: uk-railway
speed: 50km/h
vehicle: {length: 40m, braking: 1m/s2}
protection: {overlap: 45m}
timing: {release: 18s}
track:
  UpBerth: {length: 140m}
  UpAdvance: {length: 60m}
  DownApproach: {length: 100m}
  DownBerth: {length: 140m}
  DownClearing: {length: 45m}
  DownStation: {length: 90m}
  DownAdvance: {length: 60m}
links:
  - [UpBerth.b, UpAdvance.a]
  - [DownApproach.b, DownBerth.a]
  - [DownBerth.b, DownClearing.a]
  - [DownClearing.b, DownStation.a]
  - [DownStation.b, DownAdvance.a]
signals:
  Section: {at: UpBerth.b, aspects: 2, sighting: 140m}
  Distant: {at: DownApproach.b, kind: distant, repeats: [Home, Starter]}
  Home: {at: DownBerth.b, aspects: 2, sighting: 140m}
  Starter: {at: DownStation.b, aspects: 2, sighting: 130m}
blocks:
  Up: {section_signal: Section}
  Down: {home: Home}
